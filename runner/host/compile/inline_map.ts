// The source map that stands at the end of compiled code.
import { Buffer } from "node:buffer";
import type { SourceMap } from "../../../compiler/source_map.ts";

// Only the last line counts, since the same words may stand in a string before it.
const INLINE_MAP = /\n\/\/# sourceMappingURL=data:application\/json;base64,([\w+/=]+)$/;

/** Code with its map. The comment is in two pieces, or tools would take it for this file's. */
export function withInlineMap(code: string, map: object): string {
  const base64 = Buffer.from(JSON.stringify(map)).toString("base64");
  return `${code}\n//# source${"MappingURL"}=data:application/json;base64,${base64}`;
}

/** The map, or undefined for code that is as it was written. */
export function inlineMapOf(code: string): SourceMap | undefined {
  const base64 = INLINE_MAP.exec(code)?.[1];
  return base64 === undefined ? undefined : JSON.parse(Buffer.from(base64, "base64").toString());
}
