import { fittingLength, ownCopy } from "../core/text.js";

export const CIRCULAR = "<circular>";
export const UNREADABLE = "<unreadable>";
export const TOO_DEEP = "<truncated: too deep>";

/** The key that ends a summary; its value names the fields that were left out. */
export const OMITTED = "<omitted>";

/** The key that ends a cut object; its value is the number of entries left out. */
export const TRUNCATED = "<truncated>";

export function moreItems(count: number): string {
  return `<truncated: ${count} more items>`;
}

/** The count in a placeholder made by `moreItems`. */
export function countedItems(item: unknown): number | undefined {
  const match = typeof item === "string" ? item.match(/^<truncated: (\d+) more items>$/) : null;
  return match === null ? undefined : Number(match[1]);
}

/** Where the placeholder of a cut text starts, or the text's length if it is whole. */
export function cutIndex(text: string): number {
  // One character rules out nearly every text, and is far cheaper to read.
  const isCut = text.length > 0 && text.charCodeAt(text.length - 1) === 0x3e && text.endsWith(" more characters>");
  return isCut ? text.lastIndexOf("<truncated: ") >>> 0 : text.length;
}

/** The first `length` characters and a placeholder. A text that was cut before keeps one placeholder, with the total. */
export function cutTextAt(text: string, length: number): string {
  const end = Math.min(cutIndex(text), text.length);
  const earlier = Number(text.slice(end, end + 40).match(/\d+/)?.[0] ?? 0);
  const kept = Math.min(length, end);
  return ownCopy(`${text.slice(0, kept)}<truncated: ${end - kept + earlier} more characters>`);
}

export function cutText(text: string, bytes: number): string {
  // No character takes more than three bytes for each of its UTF-16 units.
  if (text.length * 3 <= bytes) return text;
  const length = fittingLength(text, bytes);
  return length === text.length ? text : cutTextAt(text, length);
}
