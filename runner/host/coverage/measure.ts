// Turns counts of the code that ran into lines, functions and branches of the source as typed.
import { pathToFileURL } from "node:url";
import { convert } from "ast-v8-to-istanbul";
import { isWiring } from "../../../compiler/commonjs/helpers.ts";
import { type Node, parseSource } from "../../../compiler/syntax.ts";
import type { SourceMap } from "../../../compiler/source_map.ts";
import { inlineMapOf } from "../compile/inline_map.ts";
import { readSource } from "../compile/read_source.ts";
import type { FileCoverage } from "../../protocol/events.ts";
import type { Range } from "../../protocol/coverage.ts";

type Input = Parameters<typeof convert>[0];

/** The part of Istanbul's format that lcov needs. */
interface Istanbul {
  readonly statementMap: Record<string, { start: { line: number } }>;
  readonly fnMap: Record<string, { name: string; decl: { start: { line: number } } }>;
  readonly branchMap: Record<string, { type: string; line: number }>;
  readonly s: Record<string, number>;
  readonly f: Record<string, number>;
  readonly b: Record<string, number[]>;
}

/** Measures the sources of a module. It has several if it is a bundle. `file` is absolute here. */
export async function measure(
  path: string,
  code: string,
  ranges: Range[],
): Promise<FileCoverage[]> {
  // The library would take the first comment of this kind, which may stand in a string.
  const map = inlineMapOf(code);
  const sources = await convert({
    code,
    ast: parseSource(code, `${path}.js`).program as unknown as Input["ast"],
    ignoreNode: (node) => isWiring(code, (node as Node).start),
    sourceMap: map === undefined ? undefined : withSource(map, path),
    coverage: {
      url: pathToFileURL(path).href,
      functions: [{ functionName: "", isBlockCoverage: true, ranges }],
    },
  }) as unknown as Record<string, Istanbul>;
  return Object.entries(sources).map(([file, data]) => fromIstanbul(file, data));
}

/** Comments that leave out a stretch of lines are looked for in the source that a map holds. */
function withSource(map: SourceMap, path: string): Input["sourceMap"] {
  const isOwn = map.sources.length === 1 && map.sources[0] === pathToFileURL(path).href;
  return isOwn ? { ...map, sourcesContent: [readSource(path).text] } : map;
}

function fromIstanbul(file: string, data: Istanbul): FileCoverage {
  const lines = new Map<number, number>();
  for (const [id, { start: { line } }] of Object.entries(data.statementMap)) {
    lines.set(line, Math.max(lines.get(line) ?? 0, data.s[id]));
  }
  return {
    file,
    lines: [...lines].sort(([a], [b]) => a - b).map(([line, count]) => ({ line, count })),
    functions: Object.entries(data.fnMap)
      .map(([id, { name, decl }]) => ({ name, line: decl.start.line, count: data.f[id] })),
    branches: Object.entries(data.branchMap)
      // V8 does not count default values, so they would look taken whenever their function ran.
      .filter(([, { type }]) => type !== "default-arg")
      // An `else` that is not written is a difference of counts, which a throw can put below zero.
      .map(([id, { line }]) => ({ line, counts: data.b[id].map((count) => Math.max(0, count)) })),
  };
}
