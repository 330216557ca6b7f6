// Turns counts of the code that ran into lines, functions and branches of the source as typed.
import { pathToFileURL } from "node:url";
import { convert } from "ast-v8-to-istanbul";
import { isGenerated } from "../../../compiler/commonjs/helpers.ts";
import { type Node, parseCompiled } from "../../../compiler/syntax.ts";
import { inlineMapOf, type SourceMap } from "../../../compiler/source_map.ts";
import { readSource } from "../../../compiler/read_text.ts";
import type { FileCoverage } from "../../protocol/events.ts";
import type { Range } from "../../protocol/coverage.ts";
import { fromIstanbul, type IstanbulFile } from "./istanbul.ts";

type Input = Parameters<typeof convert>[0];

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
    ast: parseCompiled(code, `${path}.js`).program as unknown as Input["ast"],
    ignoreNode: (node) => isGenerated(code, (node as Node).start),
    sourceMap: map === undefined ? undefined : withSource(map, path),
    coverage: {
      url: pathToFileURL(path).href,
      functions: [{ functionName: "", isBlockCoverage: true, ranges }],
    },
  }) as unknown as Record<string, IstanbulFile>;
  return Object.entries(sources).map(([file, data]) => {
    // V8 does not count default values, so they would look taken whenever their function ran.
    const counted = Object.entries(data.branchMap).filter(([, { type }]) => type !== "default-arg");
    return fromIstanbul(file, { ...data, branchMap: Object.fromEntries(counted) });
  });
}

/** Comments that leave out a stretch of lines are looked for in the source that a map holds. */
function withSource(map: SourceMap, path: string): Input["sourceMap"] {
  const isOwn = map.sources.length === 1 && map.sources[0] === pathToFileURL(path).href;
  return isOwn ? { ...map, sourcesContent: [readSource(path)] } : map;
}
