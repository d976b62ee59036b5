import { privacy } from "../../privacy/marks.js";
import { maskText } from "../../privacy/mask.js";
import type { Policy } from "../../privacy/policy.js";
import { fieldsOf } from "../interop/shapes.js";
import type { Adapter } from "../interop/write.js";

/** Nest's logger has no placeholders. After the message, only a plain object is fields. */
export const NEST: Adapter = {
  loose: true,
  literal: true,
  fieldsOf(value, isFirst) {
    const fields = fieldsOf(value);
    return fields && (isFirst || [Object.prototype, null].includes(Object.getPrototypeOf(value))) ? fields : undefined;
  },
};

const LONGEST_CONTEXT = 100;
const WORD = /^[@[]?[\p{L}_$][\p{L}\p{N}_$.:/#()[\]<>-]*$/u;

/** Whether a text reads as a class or a module is named: `OrdersService`, `db` or `Order Service`. */
function isName(text: string, { open }: Policy): boolean {
  if (text.length > LONGEST_CONTEXT || text.includes("//")) return false;
  const words = text.split(" ");
  if (!words.every((word) => WORD.test(word))) return false;
  // Where text is private unless it is marked, nothing but the name of a class gets the benefit of the doubt.
  if (!open) return words.length === 1 && /^\p{Lu}/u.test(text);
  return words.length === 1 || words.every((word) => /^\p{Lu}/u.test(word));
}

/** As in `log("password:", value)`, where the value alone gives nothing away. */
function follows(name: unknown, value: unknown, policy: Policy): boolean {
  if (typeof name !== "string" || typeof value !== "string" || !/[:=] ?$/.test(name.slice(-2))) return false;
  const ending = maskText(name.slice(-64), policy);
  return maskText(ending + value.slice(0, 256), policy).startsWith(`${ending}<secret>`);
}

/**
 * Nest adds a logger's context as a last argument, where a logger that has none leaves the caller's own text. A source
 * is never masked, so only a name that the policy would show is taken for the context.
 */
export function splitContext(given: unknown[], policy: Policy): [context: string | undefined, args: unknown[]] {
  const args = given.map((value, index) => (follows(given[index - 1], value, policy) ? privacy.secret(value) : value));
  const last = args.length > 1 ? args.at(-1) : undefined;
  if (last === "") return [undefined, args.slice(0, -1)];
  const isContext = typeof last === "string" && isName(last, policy) && maskText(last, policy) === last;
  return isContext ? [last, args.slice(0, -1)] : [undefined, args];
}
