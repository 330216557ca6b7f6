// Moves V8's counts from the code that ran to the source as typed, for tools that read no map.
import { fileURLToPath } from "node:url";
import { decode } from "@jridgewell/sourcemap-codec";
import type { CountedScript } from "../../protocol/coverage.ts";
import { inlineMapOf } from "../compile/inline_map.ts";
import { textIfAny } from "../project/files.ts";

/** Nothing for a module that is gone. */
export async function asTyped(
  script: CountedScript,
  codeOf: (url: string) => Promise<string>,
): Promise<CountedScript | undefined> {
  const source = textIfAny(fileURLToPath(script.url));
  if (source === undefined) return undefined;
  const code = await codeOf(script.url);
  const map = code === source ? undefined : inlineMapOf(code);
  if (!map) return script;
  const [ran, typed] = [lineStarts(code), lineStarts(source)];
  const points = decode(map.mappings).flatMap((segments, line) =>
    segments.filter(({ length }) => length > 1).map(([column, , typedLine, typedColumn]) => ({
      from: ran[line] + column,
      to: typed[typedLine!] + typedColumn!,
    }))
  );
  const move = (offset: number): number => {
    if (offset === 0 || offset >= code.length) return offset && source.length;
    let [low, high] = [0, points.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (points[middle].from <= offset) low = middle + 1;
      else high = middle;
    }
    const { from, to } = points[low - 1] ?? { from: offset, to: 0 };
    // Text that the compiler put in has no length in the source.
    return Math.min(to + offset - from, Math.max(to, points[low]?.to ?? source.length));
  };
  const functions = script.functions.map((one) => ({
    ...one,
    ranges: one.ranges.map(({ startOffset, endOffset, count }) => ({
      startOffset: move(startOffset),
      endOffset: move(endOffset),
      count,
    })),
  }));
  return { url: script.url, functions };
}

function lineStarts(text: string): number[] {
  return [
    0,
    ...Array.from(text.matchAll(/\r\n?|[\n\u2028\u2029]/g), (end) => end.index + end[0].length),
  ];
}
