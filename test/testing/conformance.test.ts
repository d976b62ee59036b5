import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { filterHandler, Logger, multiplex, noopHandler, originalError, prettyFormat, samplingHandler } from "logvine";
import { fileHandler } from "logvine/file";
import * as formats from "logvine/formats";
import { checkHandler, memoryHandler } from "logvine/testing";
import { expect, test } from "vitest";
import { RULES } from "../../src/testing/rules.js";
import { runScript } from "../support/child.js";
import { jsonOutput } from "../support/record.js";
import { scratchFolder } from "../support/scratch.js";

function onStream(options, wrap = (handler) => handler) {
  const output = jsonOutput(options);
  return { handler: wrap(output.handler), read: () => output.text.split(/\n(?! )/).slice(0, -1) };
}

function onFile(options) {
  const path = join(scratchFolder(), "app.log");
  return {
    handler: fileHandler({ path, ...options }),
    read: () => readFileSync(path, "utf8").split("\n").slice(0, -1),
  };
}

function inMemory() {
  const handler = memoryHandler();
  return { handler, read: () => handler.events.map((event) => JSON.stringify(event)) };
}

test.each([
  ["a stream", () => onStream({})],
  ["a buffered stream", () => onStream({ buffered: true })],
  ["a pretty stream with a level", () => onStream({ format: prettyFormat(), level: "warning" })],
  ["a file", () => onFile({})],
  ["a buffered file", () => onFile({ buffered: true })],
  ["memory", inMemory],
  ["a rotating file", () => onFile({ buffered: true, rotate: { daily: true, gzip: true } })],
  ["a filter", () => onStream({ buffered: true }, (handler) => filterHandler(handler, { level: "info" }))],
  ...Object.entries(formats).map(([name, format]) => [name, () => onStream({ format: format() })]),
  [
    "sampling within its rate",
    () => onStream({ buffered: true }, (handler) => samplingHandler(handler, { first: 100 })),
  ],
  ["multiplex beside noop", () => onStream({ buffered: true }, (handler) => multiplex(noopHandler, handler))],
])("%s keeps every rule", async (_, subject) => {
  await expect(checkHandler(subject)).resolves.toBeUndefined();
});

const json = JSON.stringify;

/** For each rule, what a handler that breaks it does with its list of records. */
const BROKEN = {
  delivery: (out) => ({ log: (event) => out.length < 30 && out.push(json(event)) }),
  order: (out) => ({ log: (event) => out.unshift(json(event)) }),
  levels: (out) => ({ log: (event) => event.level !== "notice" && out.push(json(event)) }),
  fields: (out) => ({ log: (event) => out.push(json(event, (key, value) => (key === "outer" ? `${value}` : value))) }),
  errors: (out) => ({ log: (event) => out.push(json({ ...event, error: undefined })) }),
  privacy: (out) => ({ log: (event) => out.push(json(event) + json(inspect(originalError(event)))) }),
  "event-only": (out) => ({ log: (event) => out.push(json([event, Logger.current.get("request.id")])) }),
  "read-only": (out) => ({ log: (event) => out.push(json(Object.assign(event, { sent: true }))) }),
  text: (out) => ({ log: (event) => out.push(...`${event.message} ${json({ ...event, message: "" })}`.split("\n")) }),
  "odd-values": (out) => ({
    log: (event) => out.push(json(event) + Object.keys(event.metadata).map((key) => key[0].trim())),
  }),
  flush: (out) => ({ log: (event) => out.push(json(event)), flush: () => out.length > 0 || new Promise(() => {}) }),
  close: (out) => {
    const held: string[] = [];
    return { log: (event) => held.push(json(event)), flush: () => out.push(...held.splice(0)), close() {} };
  },
};

test.each(Object.keys(RULES))("a handler that breaks the rule %s is told so, and no more", async (name) => {
  const subject = () => {
    const out: string[] = [];
    return { handler: BROKEN[name](out), read: () => out };
  };
  const failure = await checkHandler(subject, { timeoutMs: 500 }).catch((error) => error);
  expect(failure.message.match(/rule "[^"]+"/g)).toEqual([`rule "${name}"`]);
  await checkHandler(subject, { skip: [name] });
});

test("the kit needs no test runner", async () => {
  const { status, stderr } = await runScript(`
    import { checkHandler } from "logvine/testing";
    await checkHandler(() => ({ handler: noopHandler, read: () => [] }));`);
  expect(status).toBe(1);
  expect(stderr).toContain('rule "delivery": a handler must have delivered each record exactly once');
});
