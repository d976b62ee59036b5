export type Hasher = (text: string) => string;

const BLOCK = 64;
const DIGEST = 32;
const LONGEST_IN_PLACE = 256;

type Crypto = typeof import("node:crypto");

/**
 * HMAC-SHA-256 in hex. Setting up `createHmac` costs more than hashing a short text twice, so for those the
 * padded key (RFC 2104) is kept, and goes straight to the platform's SHA-256. Tests hold the two equal.
 */
export function keyedHash(crypto: Crypto, key: string | Uint8Array): Hasher {
  const whole: Hasher = (text) => crypto.createHmac("sha256", key).update(text).digest("hex");
  if (crypto.hash === undefined || globalThis.Buffer === undefined || Buffer.byteLength(key) > BLOCK) return whole;
  const inner = Buffer.alloc(BLOCK + 3 * LONGEST_IN_PLACE);
  const outer = Buffer.alloc(BLOCK + DIGEST);
  const bytes = Buffer.from(key);
  for (let index = 0; index < BLOCK; index++) {
    inner[index] = (bytes[index] ?? 0) ^ 0x36;
    outer[index] = (bytes[index] ?? 0) ^ 0x5c;
  }
  const byLength: Uint8Array[] = [];
  // `watchWork` can interrupt one hash with another.
  let isBusy = false;
  return (text) => {
    if (text.length > LONGEST_IN_PLACE || isBusy) return whole(text);
    isBusy = true;
    const length = inner.write(text, BLOCK);
    byLength[length] ??= inner.subarray(0, BLOCK + length);
    const digest = crypto.hash("sha256", byLength[length], "binary");
    for (let index = 0; index < DIGEST; index++) outer[BLOCK + index] = digest.charCodeAt(index);
    const hash = crypto.hash("sha256", outer, "hex");
    isBusy = false;
    return hash;
  };
}
