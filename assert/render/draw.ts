// Draws what `capture.ts` wrote down. Every text is made printable here, whatever its origin.
import { diffArrays } from "diff";
import { drawDiagram, type DrawOptions, expressionText } from "./diagram.ts";
import type { Comparison, Explanation, FailedEquality, Operand } from "./explanation.ts";
import { plural, printable, sharedLength } from "./text.ts";
import { widthOf } from "./width.ts";

export type { DrawOptions };

/** One line of a diff. Its text has its own sign, so that it reads without colour. */
export interface DiffLine {
  kind: "same" | "actual" | "expected" | "note";
  text: string;
}

const SIGNS = { same: " ", actual: "+", expected: "-" } as const;
const CONTEXT = 5;
const LONGEST_HUNK = 30;
const LONGEST_DIFF = 100;

function note(text: string): DiffLine {
  return { kind: "note", text: printable(text) };
}

/** Keeps the ends of a long run of lines. */
function shortened(lines: DiffLine[], head: number, tail: number): DiffLine[] {
  const hidden = lines.length - head - tail;
  if (hidden < 3) return lines;
  const gap = note(`  ... ${plural(hidden, "line")}`);
  return [...lines.slice(0, head), gap, ...lines.slice(head + hidden)];
}

/** Points at the first differing character of two strings, or of two lines too long to scan. */
function caret(expected: DiffLine, actual: DiffLine, options: DrawOptions): DiffLine[] {
  const [a, b] = [actual.text.slice(2), expected.text.slice(2)];
  const shared = a.slice(0, sharedLength(a, b));
  if (!/^(\.\.\.)?"/.test(shared) && shared.trim().length < 24) return [];
  return [note(`  ${" ".repeat(widthOf(shared, options))}^`)];
}

function diffLines(comparison: Comparison, options: DrawOptions): DiffLine[] {
  const changes = diffArrays(comparison.expected.split("\n"), comparison.actual.split("\n"));
  const hunks = changes.map(({ added, removed, value }) => {
    const kind = added ? "actual" : removed ? "expected" : "same";
    return value.map((line): DiffLine => ({ kind, text: `${SIGNS[kind]} ${printable(line)}` }));
  });
  const first = changes.findIndex(({ added, removed }) => added || removed);
  const isOneLineChange = changes[first]?.removed && changes[first + 1]?.added &&
    hunks[first].length + hunks[first + 1].length === 2;
  if (isOneLineChange) {
    hunks[first + 1].push(...caret(hunks[first][0], hunks[first + 1][0], options));
  }
  const lines = hunks.flatMap((hunk, index) => {
    if (hunk[0].kind !== "same" || first === -1) return shortened(hunk, LONGEST_HUNK, 1);
    return shortened(hunk, index === 0 ? 1 : CONTEXT, index === hunks.length - 1 ? 1 : CONTEXT);
  });
  const notes = comparison.note ? [note(comparison.note)] : [];
  return [...shortened(lines, LONGEST_DIFF, 0), ...notes];
}

/** Draws a diff under a heading that explains its signs and says where the first difference is. */
export function drawComparison(comparison: Comparison, options: DrawOptions = {}): DiffLine[] {
  const place = comparison.path ? `, first at ${comparison.path}` : "";
  const heading = comparison.actual === comparison.expected
    ? `Both values print alike${comparison.path ? `, but differ at ${comparison.path}` : ""}:`
    : `Difference (- expected, + actual)${place}:`;
  return [note(heading), ...diffLines(comparison, options)];
}

function title({ type, source }: Operand): string {
  return `[${printable(type)}] ${expressionText(source)}`;
}

/** The lines that name the two sides of a string diff. */
export function drawDiffHeader({ left, right }: FailedEquality): string[] {
  return [`--- ${title(right)}`, `+++ ${title(left)}`];
}

/** Draws both sides of a false `==` or `===`, the expected one first. */
export function drawEquality(equality: FailedEquality, options: DrawOptions): string[] {
  const { left, right, comparison } = equality;
  const sides = [right, left].flatMap((side) => [title(side), `=> ${printable(side.text)}`]);
  if (!comparison) return sides;
  if (comparison.actual === comparison.expected && comparison.note) {
    return [
      ...sides,
      printable((comparison.path ? `At ${comparison.path}: ` : "") + comparison.note),
    ];
  }
  return [
    ...drawDiffHeader(equality),
    ...(comparison.path ? [`@@ ${printable(comparison.path)} @@`] : []),
    ...diffLines(comparison, options).map(({ text }) => text),
  ];
}

/** The line that names an assertion's place. */
export function drawHeader({ file, line }: Pick<Explanation, "file" | "line">): string {
  return file ? `# ${printable(file)}:${line}` : `# at line: ${line}`;
}

/** Draws the source, its values and the sides of its false equalities, without a header. */
export function drawExplanation(explanation: Explanation, options: DrawOptions = {}): string {
  return [
    ...drawDiagram(explanation, options),
    ...explanation.equalities.flatMap((equality) => ["", ...drawEquality(equality, options)]),
  ].join("\n");
}
