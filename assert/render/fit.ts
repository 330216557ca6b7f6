// Writes the sketch of a value in a given number of columns.
import type { Outline, Sketch } from "./explanation.ts";

/** Tells how many columns a text fills. */
export type TextMeasure = (text: string) => number;

const byLength: TextMeasure = (text) => text.length;
/** What a field's text gets before the other fields have had their turn. */
const SHORT_TEXT = 20;

function closingOf({ open }: Outline): string {
  return open.endsWith("[") ? "]" : "}";
}

function isRecord({ open }: Outline): boolean {
  return /(?<!\) )\{$/.test(open);
}

/** Encloses the texts of the first parts, and counts the rest. */
function enclose(outline: Outline, texts: readonly string[]): string {
  const more = outline.parts.length + outline.more - texts.length;
  if (texts.length === 0) return outline.open + (more > 0 ? "…" : "") + closingOf(outline);
  const rest = more === 0 ? [] : [isRecord(outline) ? "…" : `… ${more} more`];
  return `${outline.open} ${[...texts, ...rest].join(", ")} ${closingOf(outline)}`;
}

/** All of a sketch on one line. */
export function lineOf(sketch: Sketch): string {
  if (typeof sketch === "string") return sketch;
  return enclose(sketch, sketch.parts.map(({ label = "", value }) => label + lineOf(value)));
}

/** Cuts a text short with an ellipsis, after a whole word if it has one that is near enough. */
export function cut(text: string, room: number, measure: TextMeasure = byLength): string {
  if (measure(text) <= room) return text;
  const ending = text[0] === '"' ? '…"' : "…";
  let kept = "";
  let width = ending.length;
  for (const [piece] of text.matchAll(/\\u\{\w+\}|\\u\w{4}|\\.|.\p{M}*/gsu)) {
    if ((width += measure(piece)) > room) break;
    kept += piece;
  }
  const isInWord = /^[\p{L}\p{N}]/u.test(text.slice(kept.length));
  const whole = isInWord ? kept.replace(/(?<!\\)[\p{L}\p{N}]+$/u, "") : kept;
  return (whole.length * 3 > kept.length ? whole : kept) + ending;
}

function leastOf(sketch: Sketch, measure: TextMeasure): string {
  return typeof sketch === "string" ? fit(sketch, SHORT_TEXT, measure) : enclose(sketch, []);
}

/**
 * As much of a sketch as fits on one line. A record shows many fields before it shows any in depth,
 * and a collection shows whole items.
 */
export function fit(sketch: Sketch, room: number, measure: TextMeasure = byLength): string {
  const whole = lineOf(sketch);
  if (measure(whole) <= room) return whole;
  // Half a number or a date would mislead.
  if (typeof sketch === "string") {
    return /^-?\d\S{0,23}$/.test(whole) ? whole : cut(whole, room, measure);
  }
  const parts = [...sketch.parts].sort((a, b) => Number(!a.isFocus) - Number(!b.isFocus));
  const texts: string[] = [];
  const spare = () => room - measure(enclose(sketch, texts));
  const append = (text: string) => texts.push(text) && (spare() >= 0 || void texts.pop());
  for (const { label = "", value } of parts) {
    if (!isRecord(sketch) && append(label + lineOf(value))) continue;
    const mayBeCut = isRecord(sketch) || texts.length === 0;
    if (!mayBeCut || !append(label + leastOf(value, measure)) || !isRecord(sketch)) break;
  }
  texts.forEach((text, index) => {
    const { label = "", value } = parts[index];
    texts[index] = label + fit(value, measure(text) - measure(label) + spare(), measure);
  });
  return enclose(sketch, texts);
}

/** All of a sketch on several lines, its parts lined up under the first. Lines may be too long. */
export function fold(sketch: Sketch, room: number, measure: TextMeasure = byLength): string[] {
  const whole = lineOf(sketch);
  if (typeof sketch === "string" || measure(whole) <= room || sketch.more > 0) return [whole];
  const lines = [sketch.open];
  const indent = " ".repeat(measure(sketch.open));
  let isOpen = true;
  sketch.parts.forEach(({ label = "", value }, index) => {
    const ending = index === sketch.parts.length - 1 ? ` ${closingOf(sketch)}` : ",";
    const lead = ` ${label}`;
    const inner = fold(value, room - indent.length - measure(lead) - ending.length, measure);
    const isBeside = isOpen && inner.length === 1 &&
      measure(lines.at(-1) + lead + inner[0] + ending) <= room;
    if (index > 0 && !isBeside) lines.push(indent);
    lines[lines.length - 1] += lead + inner[0];
    lines.push(...inner.slice(1).map((line) => indent + " ".repeat(measure(lead)) + line));
    lines[lines.length - 1] += ending;
    isOpen = inner.length === 1;
  });
  return lines;
}
