// Moves V8's counts from the code that ran to the source as typed, for tools that read no map.
import { fileURLToPath } from "node:url";
import { decode } from "@jridgewell/sourcemap-codec";
import type { CountedScript, Range } from "../../protocol/coverage.ts";
import { inlineMapOf } from "../../../compiler/source_map.ts";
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
  const pointsUpTo = (offset: number): number => {
    let [low, high] = [0, points.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (points[middle].from <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const move = (offset: number): number => {
    if (offset === 0 || offset >= code.length) return offset && source.length;
    const at = pointsUpTo(offset);
    const { from, to } = points[at - 1] ?? { from: offset, to: 0 };
    return Math.min(to + offset - from, Math.max(to, points[at]?.to ?? source.length));
  };
  // Functions and blocks that the compiler put in are no part of the source.
  const moved = ({ startOffset: start, endOffset: end, count }: Range): Range | undefined => {
    const [startOffset, endOffset] = [move(start), move(end)];
    const isTyped = pointsUpTo(start - 1) < pointsUpTo(end - 1) ||
      code.slice(start, end) === source.slice(startOffset, endOffset);
    return isTyped && startOffset < endOffset ? { startOffset, endOffset, count } : undefined;
  };
  const functions = script.functions.flatMap((one) => {
    const ranges = one.ranges.map(moved);
    return ranges[0] ? { ...one, ranges: ranges.filter((range) => !!range) } : [];
  });
  return { url: script.url, functions };
}

function lineStarts(text: string): number[] {
  return [
    0,
    ...Array.from(text.matchAll(/\r\n?|[\n\u2028\u2029]/g), (end) => end.index + end[0].length),
  ];
}
