import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { NODE_24, ROOT, start } from "./child.js";
import { BUILD_MS, recordsIn } from "./next.js";
import { scratchProject } from "./scratch.js";

export const RECIPES = join(ROOT, "test/system/recipes");

/** The files that a page shows, or one of its sections: the blocks whose first line is a comment with a name. */
export function filesIn(page: string, heading = "") {
  const sections = readFileSync(join(ROOT, page), "utf8").split(/^## /m);
  const text = sections.filter((section) => section.startsWith(heading)).join("");
  return Object.fromEntries([...text.matchAll(/^```[\w -]+\n\/\/ (\S+)\n(.*?)^```/gms)].map((match) => match.slice(1)));
}

/** What the applications call. Order 13 fails with an error that holds a password. */
export const ORDERS = `import { Logger } from "logvine/api";
  export async function loadOrder(id) {
    await new Promise((resolve) => setTimeout(resolve));
    Logger.for("orders").info("loading");
    if (id === "13") throw new RangeError("cannot reach db, password=" + "hunter2");
    return { id };
  }`;
export const FAILURE = { type: "RangeError", message: "cannot reach db, password=<secret>" };

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** An application that has logvine and the packages of the recipes installed, and runs on Node.js 24. */
export function recipeApp(files: Record<string, string>) {
  const cwd = scratchProject({ "package.json": '{ "type": "module" }', ...files }, RECIPES);
  for (const part of ["dist", "package.json"]) {
    cpSync(join(ROOT, part), join(cwd, "node_modules/logvine", part), { recursive: true });
  }
  const quiet = { CI: "1", NO_COLOR: "1", NUXT_TELEMETRY_DISABLED: "1", ASTRO_TELEMETRY_DISABLED: "1" };
  // Builds take Vitest's variables for their own.
  const unset = ["NODE_PATH", "TEST", "VITEST", "DEV", "PROD", "MODE", "SSR", "BASE_URL"];
  const plain = { ...Object.fromEntries(unset.map((name) => [name, undefined])), NODE_ENV: "production" };
  const run = (args: string[], env = {}) =>
    start(NODE_24, args, { cwd, env: { ...quiet, ...plain, ...env }, timeout: BUILD_MS });

  return {
    run,
    async build(...args: string[]) {
      const { status, stdout, stderr } = await run(args).done;
      expect(status, stdout + stderr).toBe(0);
    },
    async serve(args: string[], env = {}) {
      const port = await freePort();
      const { child, output, done } = run(args, { HOST: "127.0.0.1", PORT: String(port), ...env });
      onTestFinished(async () => {
        child.kill("SIGKILL");
        await done;
      });
      const printed = () => output.stdout + output.stderr;
      await vi.waitFor(
        () => once(connect(port, "127.0.0.1").end(), "connect").catch(() => expect.unreachable(printed())),
        60_000,
      );

      /** Makes a request, and returns its records once it is complete. */
      async function visit(path: string, headers = {}) {
        const response = await fetch(`http://127.0.0.1:${port}${path}`, { redirect: "manual", headers });
        await response.text().catch(() => {});
        const own = () =>
          recordsIn(output.stdout).filter((one) => one["request.id"] === response.headers.get("x-request-id"));
        await vi.waitFor(
          () =>
            expect(
              own().map((one) => one.message),
              printed(),
            ).toContain("request completed"),
          10_000,
        );
        return own();
      }
      return { output, visit };
    },
  };
}
