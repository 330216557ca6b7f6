// Source maps: how they are made, chained, and kept at the end of their code.
import { Buffer } from "node:buffer";
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";

/** A source map, version 3. */
export interface SourceMap {
  /** The version of the format. */
  version: 3;
  /** The name of the source. */
  sources: string[];
  /** The text of the source. */
  sourcesContent?: string[];
  /** The identifiers that mappings refer to. */
  names: string[];
  /** The mappings, encoded. */
  mappings: string;
}

// Only the last line counts, since the same words may stand in a string before it.
const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,\n]*;base64,([\w+/=]+)\s*$/;

/** The map of code that has one source. */
export function sourceMapOf(source: string, mappings: string): SourceMap {
  return { version: 3, sources: [source], names: [], mappings };
}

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

/**
 * Leads mappings one step further back, to where `originOf` says that each place came from. Names
 * are dropped, and so is a segment that points to the same place as the one before it on its line.
 */
export function remap(
  mappings: string,
  originOf: (line: number, column: number) => readonly [line: number, column: number] | undefined,
): string {
  return encode(
    decode(mappings).map((segments) => {
      const kept: SourceMapSegment[] = [];
      for (const segment of segments) {
        const origin = segment.length === 1 ? undefined : originOf(segment[2], segment[3]);
        const last = kept.at(-1);
        if (!origin || (last?.[2] === origin[0] && last[3] === origin[1])) continue;
        kept.push([segment[0], 0, origin[0], origin[1]]);
      }
      return kept;
    }),
  );
}
