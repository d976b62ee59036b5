import { once } from "node:events";
import { wantsColor } from "../../handlers/terminal.js";
import { clearProgress } from "./status.js";

export type Paint = (style: string, text: string) => string;

export const BOLD = "1";
export const DIM = "2";
export const RED = "31";
export const YELLOW = "33";
export const BLUE = "34";
export const CYAN = "36";

export const color: boolean = wantsColor(process.stdout.isTTY === true);

export const paint: Paint = (style, text) => (color && text !== "" ? `\x1b[${style}m${text}\x1b[0m` : text);

/** Writes to stdout, and waits for a slow reader so that memory stays bounded. */
export async function write(text: string): Promise<void> {
  if (text === "") return;
  if (process.stdout.isTTY) clearProgress();
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}
