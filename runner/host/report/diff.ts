// Draws what follows a diagram: the items that decided a search, differences, and a spy's calls.
import { expressionText } from "../../../assert/render/diagram.ts";
import { drawComparison } from "../../../assert/render/draw.ts";
import type {
  Comparison,
  FailedEquality,
  Finding,
  SpyCalls,
} from "../../../assert/render/explanation.ts";
import { cut } from "../../../assert/render/fit.ts";
import type { Failure } from "../../protocol/events.ts";
import { drawValue } from "./diagram.ts";
import { widthOptions } from "./locale.ts";
import { type Look, measure, narrowed, type Paragraph, wrap } from "./look.ts";
import { count, printable, type Style } from "./text.ts";

const STYLES = { actual: "red", expected: "green" } as const;
/** The eye finds the difference between two strings that are no longer than this. */
const SHORT_STRING = 24;
const CARET = /^ +\^$/;

/** A changed line on as many rows as it needs, each with its sign, and the caret under its row. */
function drawChange(text: string, style: Style, caret: string | undefined, look: Look): Paragraph {
  let rest = text.slice(2);
  let column = caret === undefined ? -1 : caret.indexOf("^") - 2;
  return wrap(rest, narrowed(look, 2), 2).flatMap((row, index) => {
    const words = index === 0 ? row : row.trimStart();
    const next = rest.slice(words.length).trimStart();
    const width = measure(rest.slice(0, rest.length - next.length));
    const isHere = column >= 0 && (column < width || next === "");
    const pointer = isHere ? [`  ${" ".repeat(column + row.length - words.length)}^`] : [];
    [rest, column] = [next, column - width];
    return [`${text[0]} ${row}`, ...pointer].map((line) => look.paint(style, line));
  });
}

function drawChanges(comparison: Comparison, look: Look): Paragraph {
  const { paint, columns, wraps } = look;
  const lines = drawComparison(comparison, widthOptions());
  return lines.flatMap(({ kind, text: unsafe }, index) => {
    const text = printable(unsafe);
    if (kind === "same") return [(wraps ? cut(text, columns, measure) : text).trimEnd()];
    if (kind === "note") {
      return CARET.test(text) ? [] : wrap(text, look).map((row) => paint("dim", row));
    }
    const next = lines[index + 1];
    const caret = next?.kind === "note" && CARET.test(next.text) ? next.text : undefined;
    return drawChange(text, STYLES[kind], caret, look);
  });
}

/** The diagram has both sides, so only a difference that is hard to see is worth more. */
function drawEquality({ left, right, comparison }: FailedEquality, look: Look): Paragraph {
  if (!comparison) return [];
  const { actual, expected, note } = comparison;
  if (actual === expected) {
    const sides = [left, right].map(({ source }) => expressionText(source)).join(" and ");
    return wrap(printable(`${sides} print alike. ${note ?? ""}`), look);
  }
  const isShort = [left, right].every(({ text }) => text.length <= SHORT_STRING);
  const isPlain = left.type === "string" && isShort && !note && !/\n/.test(actual + expected);
  return isPlain ? [] : drawChanges(comparison, look);
}

function drawFinding({ text, value }: Finding, look: Look): Paragraph {
  const sentence = printable(text);
  const rows = value === undefined ? [] : drawValue(value, look.columns - 2);
  const painted = rows.map((row) => look.paint("cyan", row));
  return rows.length === 1 && measure(`${sentence} ${rows[0]}`) <= look.columns
    ? [`${sentence} ${painted[0]}`]
    : [...wrap(sentence, look), ...painted.map((row) => `  ${row}`)];
}

/** What decided each search in the assertion, and each false equality that needs a closer look. */
export function drawFindings({ explanation, comparison }: Failure, look: Look): Paragraph[] {
  const findings = (explanation?.findings ?? []).map((finding) => drawFinding(finding, look));
  const equalities = comparison ? [] : explanation?.equalities ?? [];
  return [...findings, ...equalities.map((equality) => drawEquality(equality, look))];
}

function drawSpy({ spy, count: total, calls }: SpyCalls, look: Look): Paragraph {
  const lines = calls.flatMap(({ args, place }, index) => {
    const number = `  ${index + 1}. `;
    const rows = drawValue(args, look.columns - number.length).join("\n")
      .replace(/^\[ ?([^]*?) ?\]$/, "($1)").split("\n");
    const at = place ? `at ${printable(place)}` : "";
    const fits = measure(`${number}${rows.at(-1)}  ${at}`) <= look.columns;
    const drawn = rows.map((row) => look.paint("cyan", row));
    if (at) drawn.push((fits ? `${drawn.pop()}  ` : "") + look.paint("dim", at));
    return drawn.map((row, at) => (at === 0 ? number : " ".repeat(number.length)) + row);
  });
  const more = total > calls.length ? [`  and ${total - calls.length} more`] : [];
  return [`${printable(expressionText(spy))} had ${count(total, "call")}:`, ...lines, ...more];
}

/** The calls of each spy in the assertion. */
export function drawSpies({ explanation }: Failure, look: Look): Paragraph[] {
  return (explanation?.spies ?? []).map((spy) => drawSpy(spy, look));
}

/** The difference between two values, under its legend. Empty when there is none. */
export function drawDiff({ comparison }: Failure, look: Look): Paragraph {
  return comparison ? drawChanges(comparison, look) : [];
}
