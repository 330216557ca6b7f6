// Draws the source around a failure, with an assertion's values under the tokens that gave them.
import type { Explanation } from "../../../assert/render/explanation.ts";
import { cut } from "../../../assert/render/fit.ts";
import type { Failure } from "../../protocol/events.ts";
import { drawLine, type Piece, type Shown, valuesToShow } from "./diagram.ts";
import { type Look, measure, type Paragraph } from "./look.ts";
import { count, printableLines } from "./text.ts";

/** A line of source, with its indentation, and the values under it. */
interface Line {
  readonly text: string;
  readonly values: readonly Shown[];
  /** Whether it is only there for context, and so is cut and not broken. */
  readonly isContext: boolean;
  /** Where the assertion starts, on its first line. */
  readonly opening?: number;
}

/** More lines than this in a row that have no value, such as a long literal, are abridged. */
const LONGEST_BARE_RUN = 6;
const LONGEST_LEAD = 16;
const LONGEST_CONTEXT = 240;

function shownValues({ explanation, comparison }: Failure): Shown[] {
  if (!explanation) return [];
  const diffs = [comparison, ...explanation.equalities.map((equality) => equality.comparison)];
  const hasLongDiff = diffs.some((it) =>
    it && it.actual !== it.expected && it.actual.includes("\n")
  );
  return valuesToShow(explanation, hasLongDiff);
}

/** The lines of a text that holds the assertion at `offset`, each with its values. */
function linesOf(text: string, offset: number, values: readonly Shown[]): Line[] {
  let next = 0;
  return text.split("\n").map((line) => {
    const start = next - offset;
    next += line.length + 1;
    const own = values.filter(({ anchor }) => anchor >= start && anchor < next - offset)
      .map((value) => ({ ...value, anchor: value.anchor - start }));
    return { text: line, values: own, isContext: next <= offset, opening: Math.max(0, -start) };
  });
}

/** A line with some other text in place of its first characters. */
function withStart(line: Line, length: number, start = ""): Line {
  const shift = start.length - length;
  return {
    ...line,
    text: start + line.text.slice(length),
    values: line.values.map((value) => ({ ...value, anchor: value.anchor + shift })),
    opening: line.opening && Math.max(0, line.opening + shift),
  };
}

function dedented(lines: readonly Line[]): Line[] {
  const indents = lines.filter(({ text }) => text.trim()).map(({ text }) => text.search(/\S/));
  const margin = Math.min(...indents);
  return lines.map((line) => withStart(line, margin));
}

/** Before a line is broken, it loses what precedes the assertion, such as the title of a test. */
function piecesOf(line: Line, room: number): Piece[] {
  const pieces = drawLine(line.text, line.values, room);
  const { opening = 0 } = line;
  if (pieces.length === 1 || line.text.slice(0, opening).trim().length < LONGEST_LEAD) {
    return pieces;
  }
  const { text, values } = withStart(line, opening, "… ");
  return drawLine(text, values, room);
}

/** Draws lines behind a gutter. `label` gives it for a line's first row, and for its others. */
function drawLines(
  lines: readonly Line[],
  { paint, columns }: Look,
  gutter: { width: number; label(index: number, isFirst: boolean): string },
): Paragraph {
  const room = Math.max(20, columns - gutter.width);
  const margin = " ".repeat(gutter.width);
  const drawn: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const { text, isContext } = lines[index];
    if (isContext) {
      const line = printableLines(text.slice(0, LONGEST_CONTEXT)).join(" ").trimEnd();
      drawn.push((gutter.label(index, true) + paint("dim", cut(line, room, measure))).trimEnd());
      continue;
    }
    piecesOf(lines[index], room).forEach(({ code, rows }, piece) => {
      drawn.push((gutter.label(index, piece === 0) + code).trimEnd());
      drawn.push(...rows.map((row) => margin + paint("cyan", row)));
    });
    const next = lines.findIndex((line, at) => at > index && line.values.length > 0);
    const bare = (next === -1 ? lines.length : next) - index - 1;
    if (bare <= LONGEST_BARE_RUN) continue;
    drawn.push(gutter.label(index + 1, false) + paint("dim", `… ${count(bare - 1, "line")}`));
    index += bare - 1;
  }
  return drawn;
}

/** The assertion and its values, with no gutter. Empty when there are none. */
export function drawDiagram(failure: Failure, look: Look): Paragraph {
  const values = shownValues(failure);
  if (values.length === 0) return [];
  const { indent, source } = failure.explanation!;
  const lines = dedented(linesOf(indent + source, indent.length, values));
  return drawLines(lines, look, { width: 0, label: () => "" });
}

/** The excerpt up to the end of the assertion, if it holds all of that as it was when it ran. */
function withinExcerpt(
  { firstLine, lines }: NonNullable<Failure["excerpt"]>,
  { line, column, source }: Explanation,
  values: readonly Shown[],
): Line[] | undefined {
  const before = lines.slice(0, Math.max(0, line - firstLine));
  const offset = before.reduce((sum, text) => sum + text.length + 1, column);
  const text = lines.slice(0, before.length + source.split("\n").length).join("\n");
  return line >= firstLine && text.startsWith(source, offset)
    ? linesOf(text, offset, values)
    : undefined;
}

/** The line that failed. Of a very long one, the part from the call at `column` on. */
function markedLine(text: string, column: number): Line {
  if (text.length <= LONGEST_CONTEXT) return { text, values: [], isContext: false };
  const start = text.slice(0, column - 1).search(/[\w$.]{0,40}$/);
  const lead = /^\s*/.exec(text)![0];
  const rest = start < LONGEST_LEAD + lead.length ? text : `${lead}… ${text.slice(start)}`;
  return { text: cut(rest, LONGEST_CONTEXT), values: [], isContext: false };
}

/** The numbered source around a failure. The diagram is part of it, or else follows it. */
export function drawSource(failure: Failure, look: Look): Paragraph[] {
  const { excerpt, explanation, frames } = failure;
  if (!excerpt) return [drawDiagram(failure, look)];
  const { paint } = look;
  const place = (frames[0]?.line ?? 0) - excerpt.firstLine;
  const merged = explanation && withinExcerpt(excerpt, explanation, shownValues(failure));
  const lines = merged ?? excerpt.lines.map((text, index) => (
    index === place ? markedLine(text, frames[0].column) : { text, values: [], isContext: true }
  ));
  // An empty line is no context.
  const skipped = lines[0]?.text.trim() === "" && place > 0 ? 1 : 0;
  const end = lines.length - (lines.at(-1)?.text.trim() === "" && lines.length - 1 > place ? 1 : 0);
  const digits = String(excerpt.firstLine + end - 1).length;
  const label = (index: number, isFirst: boolean) => {
    const number = String(isFirst ? excerpt.firstLine + skipped + index : "").padStart(digits);
    return isFirst && index + skipped === place
      ? `${paint("red", `› ${number}`)} ${paint("dim", "│")} `
      : `${paint("dim", `  ${number} │`)} `;
  };
  const drawn = drawLines(dedented(lines.slice(skipped, end)), look, { width: digits + 5, label });
  return merged ? [drawn] : [drawn, drawDiagram(failure, look)];
}

/** Whether a text is drawn whole as one of the diagram's values, or is written in its source. */
export function isInDiagram(failure: Failure, text: string): boolean {
  return failure.explanation?.source.includes(text) === true ||
    (text.length <= 32 && shownValues(failure).some(({ sketch }) => sketch === text));
}

/** Whether the diagram has any value. */
export function hasDiagram(failure: Failure): boolean {
  return shownValues(failure).length > 0;
}
