// Reads a source file as people save them.
import { readFileSync } from "node:fs";

/** A file's text without its byte-order mark, and whether it was UTF-16, which Node cannot load. */
export function readSource(path: string): { readonly text: string; readonly isUtf16: boolean } {
  const bytes = readFileSync(path);
  // Source code opens with ASCII, so a zero byte gives UTF-16 away even without a mark.
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0);
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) ||
    (bytes[0] > 0 && bytes[1] === 0);
  const isUtf16 = (isBigEndian || isLittleEndian) && bytes.length % 2 === 0;
  if (isUtf16 && isBigEndian) bytes.swap16();
  return { text: bytes.toString(isUtf16 ? "utf16le" : "utf8").replace(/^\ufeff/, ""), isUtf16 };
}
