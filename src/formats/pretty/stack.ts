import { escapeControls } from "../../core/text.js";
import { DIM, type Look } from "./look.js";
import { behindGutter, linesOf } from "./text.js";

const FRAME = /^\s+at /;
const PACKAGE = /^.*\bnode_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;
const RUNTIME = /[( ]node:|\((?:<anonymous>|native|index \d+)\)$/;

/** The working directory, as a path and as a URL start. */
function roots(): string[] {
  try {
    // Not through `core/runtime.ts`, which would bring Node.js into the page of the command.
    const { process: host } = globalThis as { process?: { cwd(): string } };
    const path = host?.cwd() ?? "";
    const url = `file:///${encodeURI(path.replaceAll("\\", "/").replace(/^\//, ""))}/`;
    return path.length > 1 ? [url, path + (path.startsWith("/") ? "/" : "\\")] : [];
  } catch {
    // It may have been removed, and Deno asks for a permission.
    return [];
  }
}

/** Shortens the path in `text` if it lies in the working directory. */
export function relative(text: string, from: readonly string[] = roots()): string {
  return from.reduce((shorter, root) => shorter.replace(`(${root}`, "(").replace(` ${root}`, " "), text);
}

/** Who a frame belongs to, if not to the application. */
function ownerOf(frame: string): string | undefined {
  return frame.match(PACKAGE)?.[1] ?? (RUNTIME.test(frame) ? "Node.js" : undefined);
}

/** V8 starts a stack with the type and the message, which are shown already and may hold lines like frames. */
function withoutHeading(stack: string, message: string): string {
  const start = stack.indexOf(message);
  const repeated = start >= 0 && !stack.slice(0, start).includes("\n");
  if (!repeated || FRAME.test(stack) || /^\S*@/.test(stack)) return stack;
  return stack.slice(start + message.length).replace(/^.*/, "");
}

/** The rows of a stack. Frames of packages and of the runtime become one row for each run of them. */
export function stackRows(stack: string, message: string, newRow: string, { paint, verbose }: Look): string {
  const from = verbose ? [] : roots();
  const lines = linesOf(withoutHeading(stack, message)).filter(Boolean);
  const frames = lines.map((line) => (FRAME.test(line) ? escapeControls(relative(line.trim(), from)) : undefined));
  const owners = frames.map((frame) => frame && ownerOf(frame));
  const hasOwn = frames.some((frame, index) => frame && !owners[index]);
  // With no frame of the application's, the place of the throw is all that there is to go on.
  const kept = hasOwn ? -1 : frames.findIndex(Boolean);
  let text = "";
  let folded: string[] = [];
  for (const [index, frame] of frames.entries()) {
    const owner = owners[index];
    if (frame === undefined) text += behindGutter([lines[index] as string], newRow, paint);
    else if (owner === undefined) text += newRow + frame;
    else if (verbose || index === kept) text += newRow + paint(DIM, frame);
    else {
      folded.push(owner);
      if (owners[index + 1] !== undefined) continue;
      const count = `${folded.length} frame${folded.length > 1 ? "s" : ""}`;
      text += newRow + paint(DIM, `… ${count} in ${[...new Set(folded)].join(", ")}`);
      folded = [];
    }
  }
  return text;
}
