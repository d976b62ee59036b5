import { join } from "node:path";
import { expect, test } from "vitest";
import { parseLines, ROOT, start } from "./child.js";
import { scratchProject } from "./scratch.js";

/**
 * Runs the body of an async function in a process that has loaded `logvine/api` alone. In it, `load()` loads the copy of
 * logvine that is built in `folder`. The body starts on line 2.
 */
export async function runBeforeLoad(body: string, folder = ROOT, format = "esm") {
  const entry = JSON.stringify(join(folder, "dist", format, "index.js"));
  const [name, get] = format === "esm" ? ["main.mjs", "await import"] : ["main.cjs", "require"];
  const head = `const { Logger, msg, privacy, withLogger } = ${get}("logvine/api"), load = async () => ${get}(${entry});`;
  const source = `${head} async function main() {\n${body}\n}
    main().then((result) => process.stderr.write(JSON.stringify(result ?? null)));`;
  const cwd = scratchProject({ [name]: source });
  const { status, stdout, stderr } = await start(process.execPath, [name], { cwd }).done;
  expect(status, stderr).toBe(0);
  return { records: parseLines(stdout).map(({ time, ...record }) => record), result: JSON.parse(stderr) };
}

const MAKE = `
  const cart = { items: [1] };
  cart.self = cart;
  const log = Logger.for("library");
  const derived = log.with({ cart, user: privacy.private("ann"), gone: 1 }).without("gone").withLevel("debug").withLabel("own");
  const quiet = Logger.for("quiet", { exposure: "error" });
  const root = Logger.current.with({ fixed: true });
  const bound = derived.bind(() => Logger.current.info("bound"));
  const message = msg\`for \${privacy.hash("ann")} at \${{ password: "x" }}\`;
  cart.items.push(2);`;

const USE = `
  full.configure({ privacy: { hashKey: "0123456789abcdef0123456789abcdef" } });
  await full.withLogger({ request: 1 }, async () => {
    root.info("first used in a scope");
    bound();
    await withLogger({ step: privacy.secret(2) }, async (own) => {
      await null;
      for (const one of [log, derived, quiet, own, Logger.current, full.Logger.current]) {
        one.debug("detail", () => ({ lazy: true }));
        one.log("notice", message, { enabled: one.isEnabled("debug"), user: one.get("user") });
      }
    });
  });
  log.warn("more", { a: 1 }, 2);
  for (const open of [withLogger, full.withLogger]) {
    for (const scope of [derived, root]) open(scope, () => Logger.for("inner").info("bound whole"));
  }
  await withLogger({ order: 7 }, async () => { throw Object.assign(new Error("no"), { stack: "" }); })
    .catch((error) => log.error("failed", error));
  return [log instanceof full.Logger, full.Logger.current instanceof Logger, String(message)];`;

/** What holds with every release, given the folder in which one is built. */
export function forwardingTests(folder: () => string) {
  test.each(["esm", "cjs"])(
    "in %s, what was made before or after loading writes as the copy's own does",
    async (format) => {
      const load = "const full = await load();";
      const [own, before, after] = await Promise.all(
        [
          `${load} { const { Logger, msg, privacy, withLogger } = full; ${MAKE}${USE} }`,
          MAKE + load + USE,
          load + MAKE + USE,
        ].map((body) => runBeforeLoad(body, folder(), format)),
      );
      expect(own.records).toHaveLength(14);
      expect(before).toEqual(own);
      expect(after).toEqual(own);
    },
  );

  test("sourceLocation names the caller, also of a method that was passed on before loading", async () => {
    const { records } = await runBeforeLoad(
      `const log = Logger.for("library"), { info } = log;
      (await load()).configure({ sourceLocation: true });
      log.info("4");
      log.log("error", "5");
      info("6", { a: 1 }, 2);
      Logger.for("late").info("7");
      withLogger({}, function inner(own) { own.info("8"); });`,
      folder(),
    );
    expect(records.map((one) => one["code.line.number"])).toEqual([4, 5, 6, 7, 8]);
    for (const record of records) expect(record["code.file.path"]).toMatch(/main\.mjs$/);
    expect(records.map(({ source, args }) => [source, args]).slice(0, 3)).toEqual([
      ["library", undefined],
      ["library", undefined],
      ["library", [2]],
    ]);
  });

  test("a bad argument from before loading is logged once, and costs no record", async () => {
    const body = 'const log = Logger.for("library").withLevel("loud"); await load(); log.info("a"); log.info("b");';
    expect((await runBeforeLoad(body, folder())).records).toMatchObject([
      { level: "error", source: "library", message: expect.stringContaining('unknown level "loud"') },
      { message: "a", source: "library" },
      { message: "b" },
    ]);
  });
}
