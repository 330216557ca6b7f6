// Turns live values into bounded text at the moment of a failure. Nothing here calls a getter or
// throws: a fault in a report must never hide the failure that it reports.
import type { Probe, RecordedValue, Recording } from "../recording.ts";
import { listChanges } from "./changes.ts";
import { Comparer } from "./difference.ts";
import type {
  Comparison,
  ExplainedValue,
  Explanation,
  FailedEquality,
  Operand,
} from "./explanation.ts";
import { explainSearches, fieldReadFrom } from "./findings.ts";
import { type Mismatch, readMismatch } from "./library_errors.ts";
import { compareLines } from "./lines.ts";
import { brief, type BriefOptions, type Limits, pretty, typeName } from "./print.ts";
import { isObject } from "./shape.ts";
import { sketchOf } from "./sketch.ts";
import { explainSpies, type StackOfCall } from "./spies.ts";
import { compareCharacters, countLineEnds } from "./text.ts";

export { sketchOf };

/** How the values of an assertion are turned into text. */
export interface ExplainOptions extends BriefOptions {
  readonly lineDiffThreshold?: number;
  readonly stringify?: (value: unknown) => string;
}

const READING: Limits = { depth: 6, children: 50, lines: 100, characters: 500 };
const ALIKE: Limits = { depth: 6, children: 12, lines: 20, characters: 160, padsLists: true };
const MAX_EQUALITIES = 8;
const UNREADABLE = "[Unreadable]";

function attempt<T>(action: () => T, otherwise: () => T): T {
  try {
    return action();
  } catch {
    return otherwise();
  }
}

/** Writes a value for a person to read. An error shows its fields and its cause, but no stack. */
export function inspectValue(value: unknown): string {
  return attempt(() => pretty(value, READING), () => UNREADABLE);
}

/** Compares two texts line by line, as a snapshot is compared. The lines are not quoted. */
export function compareTexts(actual: string, expected: string): Comparison {
  return attempt(() => compareLines(actual, expected), () => unsearched(actual, expected));
}

/** Shows two unequal values around their differences. */
export function compareValues(actual: unknown, expected: unknown): Comparison {
  return attempt(() => compare(actual, expected, 1), () => unsearched(actual, expected));
}

/** The diff for an error of an assertion library, if it has two values that should be equal. */
export function mismatchOf(error: Error): Mismatch | undefined {
  // Most libraries overlook classes. If there are other differences, those are the ones that count.
  const compareLoosely = (actual: unknown, expected: unknown) => {
    const difference = isObject(actual) && new Comparer(true).find(actual, expected);
    return difference
      ? listChanges(actual, expected, difference, true)
      : compare(actual, expected, 1);
  };
  return attempt(() => {
    const { code, operator } = error as { code?: unknown; operator?: unknown };
    const isStrict = code === "ERR_ASSERTION" && operator !== "deepEqual";
    return readMismatch(error, isStrict ? compareValues : compareLoosely);
  }, () => undefined);
}

function unsearched(actual: unknown, expected: unknown): Comparison {
  return {
    actual: inspectValue(actual),
    expected: inspectValue(expected),
    note: "The values could not be searched for their difference.",
  };
}

function compare(actual: unknown, expected: unknown, lineDiffThreshold: number): Comparison {
  if (typeof actual === "string" && typeof expected === "string" && actual !== expected) {
    const isLong = (text: string) => countLineEnds(text) >= lineDiffThreshold;
    return (isLong(actual) || isLong(expected) ? compareLines : compareCharacters)(
      actual,
      expected,
    );
  }
  const comparer = new Comparer();
  const difference = comparer.find(actual, expected);
  if (difference) return listChanges(actual, expected, difference, false);
  const text = pretty(actual, ALIKE);
  return { actual: text, expected: text, note: noteOnAlike(actual, expected, comparer) };
}

function noteOnAlike(actual: unknown, expected: unknown, search: Comparer): string {
  if (actual === expected) return "They are the same value.";
  if (!isObject(actual)) return "NaN is not equal to itself, except by Object.is.";
  if (search.skimmed) return "They are two different objects, too large to search in full.";
  return search.sawGetter
    ? "They are two different objects, alike apart from their getters, which were not called."
    : "They are two different objects with the same contents.";
}

/** The false `==` and `===` of a recording with their two sides, from left to right. */
export function falseEqualities(
  { values }: Recording,
): { left: RecordedValue; right: RecordedValue }[] {
  const side = ({ path }: Probe, name: string) =>
    values.find(({ probe }) => probe.path === `${path}/${name}`);
  return values
    .filter(({ probe, value }) => value === false && /^===?$/.test(probe.operator ?? ""))
    .sort((a, b) => a.probe.start - b.probe.start || b.probe.end - a.probe.end)
    .flatMap(({ probe }) => {
      const [left, right] = [side(probe, "left"), side(probe, "right")];
      return left && right ? [{ left, right }] : [];
    })
    .slice(0, MAX_EQUALITIES);
}

function drawn(values: readonly RecordedValue[]): RecordedValue[] {
  return values.filter(({ probe }) => !probe.literal);
}

function placed({ start, end, anchor }: Probe, text: string): ExplainedValue {
  return { start, end, anchor, text };
}

/** Turns the values of a failed assertion into text. */
export function explain(recording: Recording, options: ExplainOptions = {}): Explanation {
  const { file, line, column, source, indent } = recording.site;
  const { stringify, lineDiffThreshold = 5 } = options;
  const write = (value: unknown): string =>
    attempt(() => stringify ? `${stringify(value)}` : brief(value, options), () => UNREADABLE);
  const operand = ({ probe, value }: RecordedValue): Operand => ({
    source: source.slice(probe.start, probe.end),
    type: typeName(value, options.anonymous),
    text: write(value),
  });
  const equality = (sides: { left: RecordedValue; right: RecordedValue }): FailedEquality => {
    const [left, right] = [operand(sides.left), operand(sides.right)];
    const [a, b] = [sides.left.value, sides.right.value];
    const areStrings = typeof a === "string" && typeof b === "string";
    const isCut = isObject(a) && isObject(b) && /\.\.\./.test(left.text + right.text);
    if (!areStrings && !isCut && left.text !== right.text) return { left, right };
    const comparison = attempt(() => compare(a, b, lineDiffThreshold), () => unsearched(a, b));
    return { left, right, comparison };
  };
  const values = attempt(
    () => drawn(recording.values).map(({ probe, value }) => placed(probe, write(value))),
    () => [],
  );
  const equalities = attempt(() => falseEqualities(recording).map(equality), () => []);
  return { file, line, column, source, indent, values, equalities };
}

/** The `shop` of `shop.total()` tells nothing if it was imported with `*`. */
function isNamespace(value: unknown): boolean {
  const tag = () => Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value;
  return isObject(value) && attempt(tag, () => undefined) === "Module";
}

/** Adds what the runner's report shows beyond power-assert's diagram. */
export function explainInFull(
  recording: Recording,
  stackOfCall: StackOfCall = () => undefined,
): Explanation {
  const plain = explain(recording, { lineDiffThreshold: 1 });
  return attempt(() => {
    const { findings, values: inner } = explainSearches(recording);
    const values = [...drawn(recording.values), ...inner].flatMap((observed, index) => {
      const { probe, value } = observed;
      if (probe.path.endsWith("callee/object") && isNamespace(value)) return [];
      const text = plain.values[index]?.text ?? brief(value);
      const sketch = sketchOf(value, fieldReadFrom(recording, observed));
      return { ...placed(probe, text), ...(sketch !== text && { sketch }) };
    });
    const spies = attempt(() => explainSpies(recording, stackOfCall), () => []);
    return {
      ...plain,
      values,
      ...(findings.length > 0 && { findings }),
      ...(spies.length > 0 && { spies }),
    };
  }, () => plain);
}
