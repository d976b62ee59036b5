/* A URL inside a URL, or JSON inside a page, hides from the rules behind its escaped punctuation. */

// A space stays escaped, as it would end a value early.
const ESCAPE = /(?:%|\\u00)(2[1-9a-f]|3[a-f]|40|[57][b-f])|\\\/|&quot;|&#0?3[49];/gi;

export interface Unescaped {
  readonly text: string;
  /** For each position in `text`, and for its end, the position in the original. */
  readonly origins: Int32Array;
}

/** Undefined for a text with no such escape. */
export function unescaped(original: string): Unescaped | undefined {
  const mayHold = original.includes("%") || original.includes("\\") || original.includes("&");
  if (!mayHold || original.search(ESCAPE) < 0) return undefined;
  const origins = new Int32Array(original.length + 1);
  let [read, written] = [0, 0];
  const keepUpTo = (last: number): void => {
    while (read <= last) origins[written++] = read++;
  };
  const text = original.replace(ESCAPE, (found: string, hex: string | undefined, at: number) => {
    keepUpTo(at);
    read = at + found.length;
    if (hex !== undefined) return String.fromCharCode(Number.parseInt(hex, 16));
    return found === "\\/" ? "/" : found.includes("9") ? "'" : '"';
  });
  keepUpTo(original.length);
  return { text, origins };
}
