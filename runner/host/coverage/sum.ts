// Adds up the coverage of the same files, as measured by several shards or in several bundles.
import { compareNaturally } from "../discover/names.ts";
import type { FileCoverage } from "../../protocol/events.ts";

/** One entry for each file, in the order of their names. */
export function sumCoverage(parts: readonly FileCoverage[]): FileCoverage[] {
  const sums = new Map<string, FileCoverage>();
  const addCounts = <Item extends { count: number }>(a: Item, b: Item): Item => ({
    ...a,
    count: a.count + b.count,
  });
  for (const part of parts) {
    const sum = sums.get(part.file);
    sums.set(
      part.file,
      !sum ? part : {
        file: part.file,
        lines: pairUp(sum.lines, part.lines, addCounts),
        functions: pairUp(sum.functions, part.functions, addCounts),
        branches: pairUp(sum.branches, part.branches, (a, b) => ({
          ...a,
          counts: a.counts.map((count, index) => count + (b.counts[index] ?? 0)),
        })),
      },
    );
  }
  return [...sums.values()].sort((a, b) => compareNaturally(a.file, b.file));
}

/** The second item on a line of one list is the second on that line of the other. */
function pairUp<Item extends { line: number }>(
  left: readonly Item[],
  right: readonly Item[],
  add: (a: Item, b: Item) => Item,
): Item[] {
  const sums = new Map<string, Item>();
  for (const items of [left, right]) {
    const seen = new Map<number, number>();
    for (const item of items) {
      seen.set(item.line, (seen.get(item.line) ?? 0) + 1);
      const key = `${item.line} ${seen.get(item.line)}`;
      sums.set(key, sums.has(key) ? add(sums.get(key)!, item) : item);
    }
  }
  return [...sums.values()].sort((a, b) => a.line - b.line);
}
