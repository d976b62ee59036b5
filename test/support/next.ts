import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { ROOT, start } from "./child.js";

const PLATFORMS = join(ROOT, "test/system/platforms");
const NEXT = join(PLATFORMS, "node_modules/next/dist/bin/next");

/** A build on a busy machine. */
export const BUILD_MS = 400_000;

// `next dev` asks the registry for newer versions of itself, so it is given a closed port.
const env = {
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  npm_config_registry: "http://127.0.0.1:1/",
  NODE_ENV: undefined,
};

/** The records among the lines, some of which are Next.js's own. */
export const recordsIn = (text: string) => (text.match(/^\{"time".*\n/gm) ?? []).map((line) => JSON.parse(line));

/** A Next.js application with logvine installed. `parts` maps paths in the repository to paths in it. */
export function nextApp(parts: Record<string, string>, config: object) {
  mkdirSync(join(PLATFORMS, ".scratch"), { recursive: true });
  const cwd = mkdtempSync(join(PLATFORMS, ".scratch/next-"));
  const installed = { dist: "node_modules/logvine/dist", "package.json": "node_modules/logvine/package.json" };
  // Someone may have run the example where it is.
  const filter = (path: string) => !/^examples\/next\/(\.next|node_modules)$/.test(path.slice(ROOT.length));
  writeFileSync(join(cwd, "package.json"), "{}");
  for (const [from, to] of Object.entries({ ...parts, ...installed })) {
    cpSync(join(ROOT, from), join(cwd, to), { recursive: true, filter });
  }
  const experimental = { turbopackFileSystemCacheForBuild: false, turbopackFileSystemCacheForDev: false };
  const whole = { outputFileTracingRoot: PLATFORMS, experimental, ...config };
  writeFileSync(join(cwd, "next.config.js"), `module.exports = ${JSON.stringify(whole)};`);
  const run = (...args: string[]) => start(process.execPath, [NEXT, ...args], { cwd, env, timeout: 2 * BUILD_MS });
  let server: ReturnType<typeof run> | undefined;

  return {
    /** Returns all that the build printed. */
    async build(...flags: string[]) {
      const { status, stdout, stderr } = await run("build", ...flags).done;
      expect(status, stdout + stderr).toBe(0);
      return stdout + stderr;
    },
    async serve(command: "start" | "dev") {
      server = run(command, "--hostname", "127.0.0.1", "--port", "0");
      const { output } = server;
      const found = () => /http:\/\/127\S+/.exec(output.stdout)?.[0] ?? expect.unreachable(output.stderr);
      const url = await vi.waitFor(found, BUILD_MS);
      // It takes requests before it has run `register`, and answers them after.
      await (await fetch(`${url}/_next/static/none`)).text();
      const records = () => recordsIn(output.stdout);

      /** Makes a request, and returns its records once `last` is among them. */
      async function visit(path: string, init: RequestInit = {}, last = "request completed") {
        const response = await fetch(url + path, { redirect: "manual", ...init });
        const own = () => records().filter((one) => one["request.id"] === response.headers.get("x-request-id"));
        await response.text();
        await vi.waitFor(() => expect(own().map((one) => one.message)).toContain(last), 30_000);
        expect(own().find((one) => one.message === "request completed")["http.response.status_code"]).toBe(
          response.status,
        );
        return own();
      }
      return { url, output, records, visit };
    },
    async remove() {
      server?.child.kill();
      await server?.done;
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
