import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as full from "logvine";
import * as api from "logvine/api";
import { expect, test } from "vitest";
import { forwardingTests, runBeforeLoad } from "../support/api.js";
import { ROOT } from "../support/child.js";
import { compile } from "../support/types.js";

test.each(["esm", "cjs"])("the %s build is one file of at most 2 KB gzipped", (format) => {
  const text = readFileSync(join(ROOT, "dist", format, "api/index.js"), "utf8");
  expect(gzipSync(text).length).toBeLessThanOrEqual(2000);
  expect(text).not.toMatch(/\b(import|require)\b/);
});

test("with no logvine it writes nothing, evaluates nothing, leaves no global, and runs callbacks", async () => {
  const { records, result } = await runBeforeLoad(`
    const globals = Reflect.ownKeys(globalThis).length;
    const log = Logger.for("library").with({ get broken() { throw new Error("no"); } });
    for (const one of [log, Logger.current]) one.critical(() => process.exit(3), () => process.exit(4));
    const promise = Promise.resolve();
    const bound = log.bind(function (a, b) { return this.base + a + b; });
    return [
      log.isEnabled("critical"), log.fields(), withLogger({ a: 1 }, (inner) => inner instanceof Logger),
      withLogger(log, () => promise) === promise, bound.length, bound.call({ base: 1 }, 2, 3),
      Reflect.ownKeys(globalThis).length - globals,
    ];`);
  expect([records, result]).toEqual([[], [false, {}, true, true, 2, 6, 0]]);
});

test("with no logvine a mark still hides its value", async () => {
  const { result } = await runBeforeLoad(`
    const { inspect } = await import("node:util");
    const marks = [privacy.private("ann"), privacy.hash("ann"), privacy.secret("ann"), privacy.public({ key: "ann" }),
      msg\`\${privacy.public(1)} of \${2} for \${privacy.private("ann")}, \${{ password: "ann" }}\`];
    const log = Logger.current.with({ name: "ann" });
    return [marks.map(String), inspect([marks, log, marks.map((one) => ({ ...one }))]) + JSON.stringify([marks, log])];`);
  expect(result[0]).toEqual(["<private>", "<private>", "<secret>", "<private>", "1 of 2 for <private>, <private>"]);
  expect(result[1]).not.toContain("ann");
});

test("an early logger has every method of a full one", async () => {
  const { result } = await runBeforeLoad("return Object.keys(Logger.current);");
  const methods = Object.getOwnPropertyNames(full.Logger.prototype).filter((name) => name !== "constructor");
  expect(result).toEqual(expect.arrayContaining(methods));
});

test("once logvine is loaded, a mark shows itself as that of logvine does", () => {
  const marks = ({ privacy, msg }) => [
    ...[null, undefined, 1, { password: "x" }].flatMap((value) => Object.values(privacy).map((mark) => mark(value))),
    msg`token=${"Zq7Planted9x"} in C:\users ${[privacy.hash(1)]}`,
  ];
  expect(marks(api).map(String)).toEqual(marks(full).map(String));
  expect(JSON.stringify(marks(api))).toBe(JSON.stringify(marks(full)));
});

test("withLogger refuses what is not a function, by name", () => {
  expect(() => api.withLogger({})).toThrow("the second argument of withLogger() must be a function");
});

test("a framework's next gets no logger from withLogger", async () => {
  const { result } = await runBeforeLoad(`
    const [{ default: express }, { requestLogger }] = await Promise.all([import("express"), import("logvine/express")]);
    const app = express().use(requestLogger({ skip: () => true }));
    app.use((request, response, next) => withLogger({ user: 7 }, next));
    app.use((request, response) => response.json(Logger.current.get("user")));
    const server = await new Promise((resolve) => { const made = app.listen(0, "127.0.0.1", () => resolve(made)); });
    const text = await (await fetch("http://127.0.0.1:" + server.address().port)).text();
    server.close();
    return text;`);
  expect(result).toBe("7");
});

test("its types are those of logvine, by import and by require", async () => {
  const source = `import * as full from "logvine";
    import { type Level, Logger, type Masked, msg, privacy, withLogger } from "logvine/api";
    declare module "logvine" { interface LogFields { "user.id": number } }
    const log: full.Logger = Logger.for("library", { exposure: "warning" });
    const back: Logger = new full.Logger();
    const same: [typeof full.privacy, typeof full.msg, typeof full.withLogger] = [privacy, msg, withLogger];
    const email: Masked<string> = full.privacy.hash("ann");
    export const level = (given: unknown, name: Level) => given instanceof Logger && given.isEnabled(name);
    // @ts-expect-error
    Logger.current.info("signed in", { "user.id": "7" });
    // @ts-expect-error
    new Logger();`;
  expect((await compile({ "a.mts": source, "b.cts": source })).problems).toBe("");
});

forwardingTests(() => ROOT);
