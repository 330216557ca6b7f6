// Reads the errors of other assertion libraries, so that each gets our diff in place of its own.
import type { Comparison } from "./explanation.ts";
import { compareLines } from "./lines.ts";

/** An assertion error's diff, and what its message says besides. */
export interface Mismatch {
  readonly comparison: Comparison;
  readonly gist: string;
}

/** The fields that node:assert, chai, Vitest and Jest's `matcherResult` have among them. */
interface LibraryError {
  readonly actual?: unknown;
  readonly expected?: unknown;
  readonly operator?: unknown;
  readonly showDiff?: unknown;
  readonly pass?: unknown;
  readonly generatedMessage?: unknown;
  readonly matcherResult?: LibraryError;
}

const { toString } = Object.prototype;
// deno-lint-ignore no-control-regex
const COLOR_CODE = /\x1b\[[\d;:]*m/g;
/** These set `actual` and `expected` too, but not to two values that should have been equal. */
const OTHER_OPERATORS = /^(not|!=|doesNot|match|throws|rejects|ifError|partial)/;
const OTHER_CLAIMS =
  /\bto (be|have an? \w+) (truthy|falsy|above|below|at least|at most|within|close to)\b|' to (contain|include) '/;
const NEGATED = /\b(to not|not to)\b/;
const OWN_DIFF =
  /\n+(\+ actual - expected|actual expected\n|- Expected\b|Expected( \w+)?: |Received: |If it should pass|.* !== .*\n?$)/;
/** The heading of a diff in a message, the sign of its actual lines, and the width of its signs. */
const WRITTEN_DIFFS: readonly [heading: RegExp, actualSign: string, margin: number][] = [
  [/\n+ +\[Diff\] Actual \/ Expected\n+/, "-", 4],
  [/\n+- Expected +- \d+\n\+ Received +\+ \d+\n+/, "+", 2],
  [/\n+\+ actual - expected\n(?:\.\.\. Skipped lines\n)?\n/, "+", 2],
];

/** Reads the two values back from a diff that ends a message, as in @std/assert, which keeps none. */
function readWrittenDiff(message: string): Mismatch | undefined {
  for (const [heading, actualSign, margin] of WRITTEN_DIFFS) {
    const [gist, diff] = message.split(heading);
    const lines = diff?.trimEnd().replace(/^(@@ .*|\.\.\.)$/gm, "  ...").split("\n");
    if (!lines?.every((line) => /^[-+ ]( |$)/.test(line))) continue;
    const side = (isActual: boolean) =>
      lines.filter((line) => line[0] === " " || (line[0] === actualSign) === isActual)
        .map((line) => line.slice(margin).replace(/\\n$/, "")).join("\n");
    const { actual, expected, signs } = compareLines(side(true), side(false));
    if (actual === expected) return undefined;
    return { comparison: { actual, expected, signs }, gist: gist.replace(/:$/, ".") };
  }
}

function summaryOf(message: string, { generatedMessage, operator }: LibraryError): string {
  if (generatedMessage === true && operator === "==") return "The values are not equal.";
  const end = generatedMessage === true ? message.indexOf("\n") : message.search(OWN_DIFF);
  return end === -1 ? message : message.slice(0, end).replace(/:$/, ".");
}

/** Whether a verdict's `actual` and `expected` are two values that should have been equal. */
function wantsEquality(verdict: LibraryError, message: string): boolean {
  const { actual, expected, operator } = verdict;
  const isTruthiness = operator === "==" && expected === true;
  const isPattern = typeof actual === "string" && toString.call(expected) === "[object RegExp]";
  const isOther = OTHER_OPERATORS.test(`${operator}`) || OTHER_CLAIMS.test(message);
  const isSame = actual === expected && Object.is(actual, expected);
  return "actual" in verdict && "expected" in verdict && verdict.showDiff !== false &&
    verdict.pass !== true && !isTruthiness && !isPattern && !isOther && !isSame;
}

/** The diff for an error that tells of two values that should have been equal. */
export function readMismatch(
  error: Error,
  compare: (actual: unknown, expected: unknown) => Comparison,
): Mismatch | undefined {
  const message = error.message.replace(COLOR_CODE, "");
  const verdict = (error as LibraryError).matcherResult ?? error as LibraryError;
  if (!wantsEquality(verdict, message)) return readWrittenDiff(message);
  const mismatch = {
    comparison: compare(verdict.actual, verdict.expected),
    gist: summaryOf(message, verdict),
  };
  if (mismatch.comparison.actual !== mismatch.comparison.expected) return mismatch;
  // The library wanted a difference, or has seen one that we cannot, such as behind a getter.
  return NEGATED.test(message) ? undefined : readWrittenDiff(message) ?? mismatch;
}
