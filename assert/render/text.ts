// Strings: making them safe to print, and showing where two of them differ.
import type { Comparison } from "./explanation.ts";

// Joiners and tag characters are spared, because emoji are built from them.
const UNPRINTABLE = /(?![\u200d\u{e0020}-\u{e007f}])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\f": "\\f",
  "\r": "\\r",
};
const LINES_BEFORE = 5;
const LINES_SHOWN = 40;
const LINE_LENGTH = 160;
const CHARACTERS_BEFORE = 24;
const CHARACTERS_SHOWN = 60;

function hex(character: string): string {
  return character.codePointAt(0)!.toString(16).padStart(4, "0");
}

/** Replaces control and invisible characters, line ends included, with their escapes. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (found) =>
      SHORT_ESCAPES[found] ?? (found.length > 1 ? `\\u{${hex(found)}}` : `\\u${hex(found)}`),
  );
}

/** Moves an offset back, if need be, so that it does not split a surrogate pair. */
function boundary(text: string, offset: number): number {
  return offset > 0 && (text.codePointAt(offset - 1) ?? 0) > 0xffff ? offset - 1 : offset;
}

/** Keeps `length` characters from `start`, with dots where something was left out. */
export function clip(text: string, length: number, start = 0): string {
  const end = start + length;
  const kept = text.slice(boundary(text, start), boundary(text, end));
  return (start > 0 ? "..." : "") + kept + (end < text.length ? "..." : "");
}

/** A string literal for `length` characters from `start`. A partial one states the whole length. */
export function quote(text: string, length = Infinity, start = 0): string {
  const end = Math.min(text.length, start + length);
  const kept = text.slice(boundary(text, start), boundary(text, end));
  const literal = `"${printable(kept.replace(/["\\]/g, "\\$&"))}"`;
  if (kept.length === text.length) return literal;
  const tail = end < text.length ? "..." : "";
  return `${start > 0 ? "..." : ""}${literal}${tail} (${text.length} characters)`;
}

/** A count and its noun. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The offset of the first character that two strings do not share. */
export function sharedLength(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  let offset = 0;
  const block = 4096;
  while (
    offset + block <= length && a.slice(offset, offset + block) === b.slice(offset, offset + block)
  ) {
    offset += block;
  }
  while (offset < length && a.charCodeAt(offset) === b.charCodeAt(offset)) offset++;
  return Math.min(boundary(a, offset), boundary(b, offset));
}

/** A string literal for the part of a string that surrounds an offset. */
export function quoteAround(text: string, offset: number): string {
  const start = offset < CHARACTERS_SHOWN - 10 ? 0 : offset - CHARACTERS_BEFORE;
  return quote(text, CHARACTERS_SHOWN, start);
}

/** The number of line ends before an offset. */
export function countLineEnds(text: string, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at !== -1 && at < end; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

function characterAt(text: string, offset: number): string {
  return /^./su.exec(text.slice(offset, offset + 2))?.[0] ?? "";
}

/** Names the first differing characters of two strings, if the eye could miss them. */
export function noteOnCharacters(actual: string, expected: string): string | undefined {
  const offset = sharedLength(actual, expected);
  const [a, b] = [characterAt(actual, offset), characterAt(expected, offset)];
  if (/^[ -~\n\p{Emoji_Presentation}\p{Unified_Ideograph}]*$/u.test(a + b)) return undefined;
  const name = (found: string) => found ? `U+${hex(found).toUpperCase()}` : "nothing";
  const facts = `The actual string has ${name(a)} where the expected one has ${name(b)}.`;
  const isAlike = actual.length < 1e5 && actual.normalize() === expected.normalize();
  return isAlike ? `${facts} They are equal once normalized.` : facts;
}

function noteOnLines(actual: string, expected: string, offset: number): string | undefined {
  const [a, b] = [actual, expected].map((text) => text.slice(offset, offset + LINE_LENGTH));
  if (a + b === "\n") return `Only the ${a ? "actual" : "expected"} string has a last line end.`;
  for (const [one, other, side] of [[a, b, "actual"], [b, a, "expected"]]) {
    if (one.startsWith("\r\n") && other.startsWith("\n")) {
      return `The line ends with \\r\\n in the ${side} string and with \\n in the other.`;
    }
  }
  const blankTail = /^[ \t]*(\n|$)/;
  if (blankTail.test(a) && blankTail.test(b) && /^[ \t]/m.test(`${a[0]}\n${b[0]}`)) {
    return "The lines differ in trailing white space.";
  }
  return noteOnCharacters(actual, expected);
}

/** Shows two strings as literals, cut down to the part around their first difference. */
export function compareCharacters(actual: string, expected: string): Comparison {
  const offset = sharedLength(actual, expected);
  const note = noteOnCharacters(actual, expected);
  return {
    actual: quoteAround(actual, offset),
    expected: quoteAround(expected, offset),
    path: `index ${offset}`,
    ...(note && { note }),
  };
}

function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** Reads a bounded number of lines from an offset, and tells whether more follow. */
function readLines(text: string, start: number): { lines: string[]; isCut: boolean } {
  const lines = text.slice(start).split("\n", LINES_SHOWN + 1);
  return { lines: lines.slice(0, LINES_SHOWN), isCut: lines.length > LINES_SHOWN };
}

/** Shows two strings as plain lines, cut down to those around their first difference. */
export function compareLines(actual: string, expected: string): Comparison {
  const offset = sharedLength(actual, expected);
  const line = countLineEnds(actual, offset);
  let start = lineStart(actual, offset);
  const column = offset - start;
  const before = Math.min(line, LINES_BEFORE);
  for (let step = 0; step < before; step++) start = lineStart(actual, start - 1);

  const sides = [readLines(actual, start), readLines(expected, start)];
  if (sides[0].isCut && sides[1].isCut) endOnSameLine(sides[0].lines, sides[1].lines, before);
  const skipped = column < LINE_LENGTH - 20 ? 0 : column - CHARACTERS_BEFORE;
  const [shownActual, shownExpected] = sides.map(({ lines, isCut }) => {
    const shown = lines.map((text, index) =>
      index === before && skipped > 0
        ? clip(text, CHARACTERS_SHOWN, skipped)
        : clip(text, LINE_LENGTH)
    );
    if (line > before) shown.unshift(`... ${plural(line - before, "line")}`);
    if (isCut) shown.push("...");
    return shown.join("\n");
  });
  const note = actual === expected
    ? "The strings are equal."
    : noteOnLines(actual, expected, offset);
  return {
    actual: shownActual,
    expected: shownExpected,
    ...(actual !== expected && { path: `line ${line + 1}, column ${column + 1}` }),
    ...(note && { note }),
  };
}

/** After an inserted line, windows of equal length would end with a difference that is not real. */
function endOnSameLine(a: string[], b: string[], firstDifferent: number): void {
  for (let dropped = 0; dropped < LINES_SHOWN / 2 - firstDifferent; dropped++) {
    for (const [longer, other] of [[a, b], [b, a]]) {
      const agree = (back: number) => longer.at(-back - dropped) === other.at(-back);
      if (!agree(1) || !agree(2) || !agree(3)) continue;
      longer.length -= dropped;
      return;
    }
  }
}
