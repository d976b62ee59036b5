import { escapeControls, unicodeExpression } from "../../core/text.js";
import { DIM, type Paint } from "./look.js";

const letterOrDigit = /* @__PURE__ */ unicodeExpression(String.raw`[\p{L}\p{N}]`);

export function linesOf(text: string): string[] {
  return text
    .trimEnd()
    .replace(/^\s*\n/, "")
    .split(/\r?\n/);
}

/** Lines of logged text, each on a row of its own and behind a gutter. */
export function behindGutter(lines: readonly string[], newRow: string, paint: Paint): string {
  return lines.map((line) => `${newRow}${paint(DIM, "│")} ${escapeControls(line)}`).join("");
}

/** Splits a message into what heads a row, and the lines below. A line such as `[` heads nothing. */
export function splitMessage(message: string): [title: string, rest: readonly string[]] {
  if (!message.includes("\n")) return [escapeControls(message), []];
  const lines = linesOf(message);
  const [first = "", ...rest] = lines;
  return letterOrDigit().test(first) || rest.length === 0 ? [escapeControls(first), rest] : ["", lines];
}
