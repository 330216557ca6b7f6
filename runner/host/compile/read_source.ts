import * as files from "../../../compiler/read_text.ts";

/** A file's text without its byte-order mark. */
export function readSource(path: string): { text: string } {
  return { text: files.readSource(path) };
}
