import { isWatched, randomBits } from "./clock.js";

const BYTES = 16;
const IDS_AT_ONCE = 128;
const TEMPLATE = "00000000-0000-4000-8000-000000000000";

const codes = /* @__PURE__ */ Array.from(TEMPLATE, (character) => character.charCodeAt(0));
let pool: Uint8Array | undefined;
let used = 0;

function refilled(): Uint8Array {
  const bytes = pool ?? new Uint8Array(BYTES * IDS_AT_ONCE);
  used = 0;
  return isWatched ? bytes.map(() => randomBits() >>> 24) : crypto.getRandomValues(bytes);
}

const hexCode = (digit: number): number => digit + (digit < 10 ? 0x30 : 0x57);

/** A UUID of version 4. That of `crypto.randomUUID` is a tree of twenty pieces, which is slow to read the first time. */
export function randomUuid(): string {
  if (pool === undefined || used === pool.length) pool = refilled();
  for (let index = 0, at = 0; index < BYTES; index++) {
    const random = pool[used++] as number;
    const byte = index === 6 ? 0x40 | (random & 0x0f) : index === 8 ? 0x80 | (random & 0x3f) : random;
    if (codes[at] === 0x2d) at++;
    codes[at++] = hexCode(byte >> 4);
    codes[at++] = hexCode(byte & 0x0f);
  }
  return String.fromCharCode(...codes);
}
