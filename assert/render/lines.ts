// Compares two texts line by line.
import { align, type Hunk } from "./align.ts";
import type { Comparison } from "./explanation.ts";
import { Listing } from "./listing.ts";
import { clip, countLineEnds, noteOnCharacters, sharedLength } from "./text.ts";

const LINE_LENGTH = 160;
const CHARACTERS_BEFORE = 24;
const MAX_PAIRED = 8;

/** Writes a line. `other` is the line that took its place, or is empty. */
export type WriteLine = (line: string, other: string, isLast: boolean) => string;

function plainLine(line: string, other: string): string {
  const offset = sharedLength(line, other);
  return clip(line, LINE_LENGTH, offset < LINE_LENGTH - 20 ? 0 : offset - CHARACTERS_BEFORE);
}

/** A few lines that were each changed are easier to compare when each stands by its counterpart. */
function lineByLine(hunk: Hunk): Hunk[] {
  if (hunk.added !== hunk.removed || hunk.added > MAX_PAIRED) return [hunk];
  return Array.from({ length: hunk.added }, (_, at) => (
    { actual: hunk.actual + at, added: 1, expected: hunk.expected + at, removed: 1 }
  ));
}

/** Adds the lines in which two sequences of lines differ, with their neighbours. */
export function listLines(
  listing: Listing,
  actual: readonly string[],
  expected: readonly string[],
  write: WriteLine = plainLine,
): void {
  const line = (lines: readonly string[], index: number, other = "") =>
    write(lines[index], other, index === lines.length - 1);
  const changes = align(actual, expected).flatMap(lineByLine).map((hunk) => ({
    start: hunk.actual,
    length: hunk.added,
    write() {
      const [a, b] = [hunk.actual, hunk.expected];
      const other = (lines: readonly string[], start: number, at: number) =>
        at < hunk.added && at < hunk.removed ? lines[start + at] : undefined;
      listing.addRun("-", hunk.removed, (at) => line(expected, b + at, other(actual, a, at)));
      listing.addRun("+", hunk.added, (at) => line(actual, a + at, other(expected, b, at)));
    },
  }));
  listing.addChanges(changes, {
    size: actual.length,
    noun: "line",
    text: (at) => line(actual, at),
  });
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

/** Shows two strings as plain lines, cut down to those around their differences. */
export function compareLines(actual: string, expected: string): Comparison {
  const listing = new Listing();
  listLines(listing, actual.split("\n"), expected.split("\n"));
  if (actual === expected) return { ...listing.sides(), note: "The strings are equal." };
  const offset = sharedLength(actual, expected);
  const column = offset === 0 ? 1 : offset - actual.lastIndexOf("\n", offset - 1);
  const note = noteOnLines(actual, expected, offset);
  const path = `line ${countLineEnds(actual, offset) + 1}, column ${column}`;
  return { ...listing.sides(), path, ...(note && { note }) };
}
