// C0 and C1 controls except the tab, line separators, and the marks that reorder text on screen.
const CONTROLS = /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes control characters visible, so that text can neither forge a line nor drive a terminal. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (character) =>
    character === "\n" ? "\\n" : character === "\r" ? "\\r" : unicodeEscape(character),
  );
}

/** `JSON.stringify`, also escaping the control characters that JSON allows raw. */
export function toJsonText(value: unknown): string {
  return JSON.stringify(value).replace(CONTROLS, unicodeEscape);
}

/** The length of the longest start of `text` that fits in `bytes` of UTF-8 and splits no character. */
export function fittingLength(text: string, bytes: number): number {
  let room = bytes;
  let index = 0;
  while (index < text.length) {
    const code = text.codePointAt(index) as number;
    room -= code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (room < 0) break;
    index += code < 0x10000 ? 1 : 2;
  }
  return index;
}

/** A copy that shares no memory. A slice of a string keeps the whole of it alive. */
export function ownCopy(text: string): string {
  return ` ${text}`.slice(1);
}

/** An expression with Unicode properties, made on first use: each takes up to a millisecond to parse, even as a literal. */
export function unicodeExpression(source: string, flags = ""): () => RegExp {
  let expression: RegExp | undefined;
  return () => {
    expression ??= new RegExp(source, `${flags}u`);
    return expression;
  };
}
