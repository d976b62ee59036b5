/*
 * An interruption may land at the start of a regular expression, where V8 holds a bare pointer to the thread's stack
 * for backtracking. Another expression on that thread can free the stack, and the process then crashes. Nothing shows
 * such a landing, so every interruption has its expressions run by the watchdog's thread.
 *
 * `exec` is left alone: replacing it even once slows the application's `replace` and `split` tenfold for good. So the
 * code that writes a record never calls it, which a test checks.
 */
import type { MessagePort } from "node:worker_threads";
import { builtin } from "../../core/runtime.js";

/** The other thread's half. It needs a `port`. */
export const MATCHER_SOURCE = `
port.on("message", ([ticket, name, text, expression, lastIndex, rest]) => {
  expression.lastIndex = lastIndex;
  const result = name === "test" ? expression.test(text) : text[name](expression, ...rest);
  port.postMessage([ticket, name === "matchAll" ? [...result] : result, expression.lastIndex]);
});
`;

// Some seconds. They are counted, and not timed, because the process may be suspended meanwhile.
const MOST_POLLS = 100_000_000;
const TAKE_AN_EXPRESSION = ["match", "matchAll", "replace", "replaceAll", "search", "split"];

type Method = (this: unknown, ...args: unknown[]) => unknown;
/** Calls a method there, and waits for its result. */
type Ask = (name: string, text: string, expression: RegExp, rest?: unknown[]) => unknown;
type Answer = [ticket: number, result: unknown, lastIndex: number];
type StandIn = [owner: object, name: string, original: Method, standIn: Method];

function asking(port: MessagePort): Ask {
  const threads = builtin("node:worker_threads");
  let tickets = 0;
  return (name, text, expression, rest = []) => {
    port.postMessage([++tickets, name, text, expression, expression.lastIndex, rest]);
    // `Atomics.wait` cannot be nested, and may be what was interrupted.
    for (let polls = 0; polls < MOST_POLLS; polls++) {
      const answer = threads?.receiveMessageOnPort(port)?.message as Answer | undefined;
      if (answer?.[0] !== tickets) continue;
      const [, result, lastIndex] = answer;
      if (name === "test") expression.lastIndex = lastIndex;
      return result;
    }
    throw new Error("its thread does not answer");
  };
}

/** A function cannot be sent, so only the matches are asked for. */
function replaceEach(ask: Ask, text: string, expression: RegExp, replace: Method): string {
  const found = expression.global ? ask("matchAll", text, expression) : [ask("match", text, expression)];
  let result = "";
  let position = 0;
  for (const match of found as (RegExpExecArray | null)[]) {
    if (match === null) break;
    result += text.slice(position, match.index) + replace(...match, match.index, text, match.groups);
    position = match.index + match[0].length;
  }
  return result + text.slice(position);
}

function standIns(ask: Ask): StandIn[] {
  function test(this: unknown, text: unknown): unknown {
    return ask("test", String(text), this as RegExp);
  }
  const ofTexts = TAKE_AN_EXPRESSION.map((name): StandIn => {
    const original = Reflect.get(String.prototype, name) as Method;
    function standIn(this: unknown, sought: unknown, ...rest: unknown[]): unknown {
      if (!(sought instanceof RegExp)) return original.call(this, sought, ...rest);
      if (typeof rest[0] === "function") return replaceEach(ask, String(this), sought, rest[0] as Method);
      const result = ask(name, String(this), sought, rest);
      return name === "matchAll" ? (result as unknown[]).values() : result;
    }
    return [String.prototype, name, original, standIn];
  });
  return [[RegExp.prototype, "test", RegExp.prototype.test as Method, test], ...ofTexts];
}

/** Returns a function that runs `run` with its expressions matched at the other end of `port`. */
export function matchingThrough(port: MessagePort): (run: () => void) => void {
  if (Object.isFrozen(RegExp.prototype)) throw new Error("the built-in objects are frozen");
  const ask = asking(port);
  return (run) => {
    const all = standIns(ask);
    try {
      if (all.every(([owner, name, , standIn]) => Reflect.set(owner, name, standIn))) run();
    } finally {
      for (const [owner, name, original] of all) Reflect.set(owner, name, original);
    }
  };
}
