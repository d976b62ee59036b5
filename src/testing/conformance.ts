import { anArrayOf, anInteger, checkOptions, oneOf } from "../core/validate.js";
import { type HandlerSubject, RULES } from "./rules.js";

export type HandlerRuleName = keyof typeof RULES;
type MakeSubject = () => HandlerSubject | Promise<HandlerSubject>;

export interface CheckHandlerOptions {
  /** Rules that the handler breaks on purpose, as an error tracker does `privacy`. */
  skip?: readonly HandlerRuleName[] | undefined;
  /** How long one rule may take. Default: 5,000. */
  timeoutMs?: number | undefined;
}

async function tryRule(name: HandlerRuleName, subject: HandlerSubject): Promise<void> {
  try {
    await RULES[name].check(subject);
  } finally {
    if (name !== "close") await subject.handler.close?.();
  }
}

async function withinTime(work: Promise<void>, timeoutMs: number): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`it did not settle within ${timeoutMs} ms`)), timeoutMs);
  });
  await Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/**
 * Holds a handler to the contract, calling `makeSubject` afresh for each rule. It needs no test runner: it
 * resolves, or rejects with an error that names every broken rule.
 */
export async function checkHandler(makeSubject: MakeSubject, options: CheckHandlerOptions = {}): Promise<void> {
  const names = Object.keys(RULES) as HandlerRuleName[];
  checkOptions("checkHandler()", options, { skip: anArrayOf(oneOf(names)), timeoutMs: anInteger(1) });
  const broken: Error[] = [];
  for (const name of names) {
    if (options.skip?.includes(name)) continue;
    const subject = await makeSubject();
    try {
      await withinTime(tryRule(name, subject), options.timeoutMs ?? 5000);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      broken.push(new Error(`rule "${name}": a handler must ${RULES[name].demand}, but ${reason}`, { cause }));
    }
  }
  if (broken.length === 0) return;
  const list = broken.map((error) => `\n  ${error.message}`).join("");
  throw new AggregateError(broken, `logvine: the handler breaks its contract:${list}`);
}
