// Hashes that stand for inputs in the record.
import { createHash } from "node:crypto";

/** A word of 96 bits. It holds no space. */
export function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("base64url").slice(0, 16);
}
