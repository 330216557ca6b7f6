// Lays out an assertion's source with each value under the token that produced it.
import type { Explanation } from "./explanation.ts";
import { clip, plural, printable } from "./text.ts";
import { widthOf, type WidthOptions } from "./width.ts";

/** How a failure is laid out. */
export interface DrawOptions extends WidthOptions {
  /** The width of the terminal. A wider diagram becomes a list. */
  readonly columns?: number;
}

const TAB_SIZE = 4;
const LONGEST_LINE = 400;
const LONGEST_EXPRESSION = 60;
const LONGEST_BARE_RUN = 12;

/** A value, and the column of its token. */
export interface Label {
  readonly column: number;
  readonly text: string;
  /** Its further lines. */
  readonly below?: readonly string[];
}

/** A line of the source, and the rows that are drawn under it. */
interface DiagramBlock {
  readonly line: string;
  readonly rows: readonly string[];
}

/** A terminal sets its own tab stops, so only spaces can be trusted to line up. */
export function displayed(text: string, options: WidthOptions): string {
  return text.split("\t").map(printable).reduce((done, next) =>
    done + " ".repeat(TAB_SIZE - widthOf(done, options) % TAB_SIZE) + next
  );
}

/** An expression on one short line. */
export function expressionText(source: string): string {
  const joined = source.slice(0, LONGEST_LINE).replace(/\s*\n\s*(?=\??\.\w)/g, "");
  return printable(clip(joined.replace(/\s*\n\s*|\t/g, " "), LONGEST_EXPRESSION));
}

/** Goes from right to left, and starts a new row when a value would touch its neighbour. */
export function rowsOf(labels: readonly Label[], options: WidthOptions): string[] {
  if (labels.length === 0) return [];
  const rows: Label[][] = [[], []];
  let previous = Infinity;
  // Of two values under one token the outer one, which was evaluated later, is drawn first.
  for (const label of [...labels].reverse().sort((a, b) => b.column - a.column)) {
    if (label.column + widthOf(label.text, options) >= previous) rows.push([]);
    for (const row of rows.slice(0, -1)) {
      if (row[0]?.column !== label.column) row.unshift({ column: label.column, text: "|" });
    }
    rows.at(-1)!.unshift(label);
    for (const text of label.below ?? []) rows.push([{ column: label.column, text }]);
    previous = label.column;
  }
  return rows.map((row) => {
    let width = 0;
    return row.map(({ column, text }) => {
      const gap = " ".repeat(Math.max(0, column - width));
      width = column + widthOf(text, options);
      return gap + text;
    }).join("");
  });
}

function blocksOf({ source, indent, values }: Explanation, options: DrawOptions): DiagramBlock[] {
  let next = 0;
  return source.split("\n").map((typed, index) => {
    const margin = index > 0 && typed.startsWith(indent) ? indent.length : 0;
    const start = next + margin;
    next += typed.length + 1;
    const line = clip(typed.slice(margin), LONGEST_LINE);
    const labels = values
      .filter(({ anchor }) => anchor >= start && anchor < Math.min(next, start + LONGEST_LINE))
      .map(({ anchor, text }) => ({
        column: widthOf(displayed(line.slice(0, anchor - start), options), options),
        text: printable(text),
      }));
    return { line: displayed(line, options).trimEnd(), rows: rowsOf(labels, options) };
  });
}

/** Shortens long stretches that have no values, such as the body of a callback. */
function truncated(blocks: readonly DiagramBlock[]): DiagramBlock[] {
  const runs: DiagramBlock[][] = [[]];
  for (const block of blocks) {
    if (block.rows.length > 0) runs.push([block], []);
    else runs.at(-1)!.push(block);
  }
  return runs.flatMap((run) => {
    if (run.length <= LONGEST_BARE_RUN) return run;
    const gap = { line: `... ${plural(run.length - 8, "line")}`, rows: [] };
    return [...run.slice(0, 4), gap, ...run.slice(-4)];
  });
}

/** The lines of the source with the values under them, or after them as a list if that is too wide. */
export function drawDiagram(explanation: Explanation, options: DrawOptions): string[] {
  const { source, values } = explanation;
  const blocks = truncated(blocksOf(explanation, options));
  const columns = options.columns || Infinity;
  const isTooWide = source.split("\n").some((line) => line.length > LONGEST_LINE) ||
    blocks.some(({ line, rows }) =>
      rows.length > 0 && [line, ...rows].some((row) => widthOf(row, options) > columns)
    );
  if (isTooWide && values.length > 0) {
    const list = values.map(({ start, end, text }) =>
      `${expressionText(source.slice(start, end))} => ${printable(text)}`
    );
    return [...blocks.map(({ line }) => line), "", ...new Set(list)];
  }
  return blocks.flatMap(({ line, rows }) => [line, ...rows]);
}
