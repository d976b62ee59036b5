import { expect, test } from "vitest";
import { compile } from "../support/types.js";

// A line under @ts-expect-error that compiles is itself an error.
const UNTYPED = `
  import { Logger, msg, withLogger } from "logvine";
  interface Order { id: number }
  declare const order: Order;
  declare const caught: unknown;
  const log = Logger.current;
  log.info("a", order);
  log.info(() => msg\`a \${1}\`, () => order);
  log.with(order).with({ order, call: 1, length: 2 }).log("debug", "a", { any: Symbol() });
  log.error("a", caught);
  log.error(caught);
  log.error(new Error("a"), { a: 1 });
  export const sync: number = withLogger(order, () => 1);
  export const later: Promise<string> = withLogger(log, async () => "a");
  export const bound: (a: number) => string = log.bind((a: number) => String(a));
  // @ts-expect-error
  log.info("a", 1);
  // @ts-expect-error
  log.info(order, "a");
  // @ts-expect-error
  log.withLevel("loud");
  // @ts-expect-error
  log._scope;
`;

test("with no declared fields any metadata compiles, from ESM and from CommonJS", async () => {
  const { problems } = await compile({ "a.mts": UNTYPED, "b.cts": UNTYPED }, { exactOptionalPropertyTypes: true });
  expect(problems).toBe("");
});

test("declared fields are checked wherever metadata goes", async () => {
  const source = `
    import { configure, Logger, type Masked, privacy, withLogger } from "logvine";
    declare module "logvine" {
      interface LogFields { "user.id": number; email: Masked<string> }
    }
    interface Order { id: number }
    declare const order: Order;
    const log = Logger.current;
    log.info("a", { "user.id": 1, email: privacy.hash("a"), other: true });
    log.info("a", { "user.id": privacy.private(1) });
    log.info("a", order);
    ${[
      'log.info("a", { "user.id": "1" })',
      'log.info("a", { "user.id": privacy.private("1") })',
      'log.info("a", () => ({ "user.id": "1" }))',
      'log.info("a", { email: "a" })',
      'log.info("a", { email: privacy.public("a") })',
      'log.with({ email: "a" })',
      'withLogger({ email: "a" }, () => {})',
      'configure({ providers: [() => ({ email: "a" })] })',
    ]
      .map((line) => `// @ts-expect-error\n${line};`)
      .join("\n")}`;
  expect((await compile({ "a.ts": source })).problems).toBe("");
});
