import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { aName, checkOptions } from "../../core/validate.js";
import { type MetadataProvider, privacy } from "../../index.js";

export interface HostProviderOptions {
  /** Default: the name in the `package.json` nearest to the main script. */
  name?: string | undefined;
  /** Default: the version in that file. */
  version?: string | undefined;
  /** Default: `NODE_ENV`. */
  environment?: string | undefined;
}

function nearestManifest(folder: string): { name?: unknown; version?: unknown } {
  try {
    const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\ufeff/, ""));
    if (manifest.name !== undefined) return manifest;
  } catch {
    // None here, or none that can be read: look further up.
  }
  return dirname(folder) === folder ? {} : nearestManifest(dirname(folder));
}

/** Adds facts about the host and the application, read once, under OpenTelemetry's names. */
export function hostProvider(options: HostProviderOptions = {}): MetadataProvider {
  checkOptions("hostProvider()", options, { name: aName, version: aName, environment: aName });
  const manifest = nearestManifest(resolve(process.argv[1] ?? "."));
  const facts = Object.entries({
    "service.name": options.name ?? manifest.name,
    "service.version": options.version ?? manifest.version,
    "deployment.environment.name": options.environment ?? process.env.NODE_ENV,
    "host.name": hostname(),
    "host.arch": process.arch,
    "os.type": process.platform,
    "process.pid": process.pid,
    "process.runtime.version": process.versions.node,
  });
  const fields = Object.fromEntries(facts.map(([name, value]) => [name, privacy.public(value)]));
  return () => fields;
}
