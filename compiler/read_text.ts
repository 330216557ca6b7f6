// From bytes to text. Both functions drop a byte-order mark.
import { readFileSync } from "node:fs";

/** For a source or a config. Throws unless it is UTF-8, since any two bad bytes would read alike. */
export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error("This file is not UTF-8. Save it as UTF-8.", { cause });
  }
}

/** A file as a runtime reads it, with U+FFFD for a bad byte. For what is only searched or shown. */
export function readSource(path: string): string {
  return new TextDecoder().decode(readFileSync(path));
}
