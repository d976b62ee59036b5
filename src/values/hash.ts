import { report } from "../core/report.js";
import { builtin } from "../core/runtime.js";
import { state } from "../core/state.js";

const HASHED = /^<hash:[0-9a-f]{16}>$/;

/** The first 64 bits of HMAC-SHA-256, as `<hash:…>`. Hashing a hash changes nothing. */
export function hashText(text: string, key: string | Uint8Array | undefined): string {
  if (HASHED.test(text)) return text;
  const crypto = builtin("node:crypto");
  if (crypto === undefined) {
    report(new Error("logvine: this runtime has no node:crypto, so hashed values are written as <private>"), "hashing");
    return "<private>";
  }
  if (key === undefined) state.randomHashKey ??= crypto.randomBytes(32);
  const hmac = crypto.createHmac("sha256", key ?? (state.randomHashKey as Uint8Array));
  return `<hash:${hmac.update(text).digest("hex").slice(0, 16)}>`;
}
