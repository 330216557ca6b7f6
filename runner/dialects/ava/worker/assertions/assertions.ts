// The assertions of `t`. Each one judges its arguments and tells the ledger; none draws a value.
import { isObject, isRegExp, matches, messageMisuse, misuse, original } from "../expect/basics.ts";
import { isDeepEqual, isSelector, select } from "../expect/equality.ts";
import type { Complaint, Ledger } from "../expect/ledger.ts";
import { notThrows, notThrowsAsync, throws, throwsAsync } from "./throws.ts";
import type { Assertions } from "./types.ts";

function checkMessage(ledger: Ledger, assertion: string, message: unknown): void {
  const complaint = messageMisuse(assertion, message);
  if (complaint) throw ledger.fail(complaint);
}

function pass(ledger: Ledger): true {
  ledger.pass();
  return true;
}

function fail(ledger: Ledger, message?: string): never {
  checkMessage(ledger, "t.fail", message);
  throw ledger.fail({ assertion: "t.fail", reason: "The test called t.fail().", message });
}

/** Ends an assertion whose failure shows one value. */
function conclude(
  ledger: Ledger,
  assertion: string,
  holds: boolean,
  reason: string,
  value: unknown,
  message: string | undefined,
): true {
  checkMessage(ledger, assertion, message);
  if (holds) return pass(ledger);
  throw ledger.fail({ assertion, reason, message, values: [{ label: "Value", value }] });
}

function assert(ledger: Ledger, actual: unknown, message?: string): true {
  return conclude(ledger, "t.assert", !!actual, "The value is not truthy.", actual, message);
}

function truthy(ledger: Ledger, actual: unknown, message?: string): true {
  return conclude(ledger, "t.truthy", !!actual, "The value is not truthy.", actual, message);
}

function falsy(ledger: Ledger, actual: unknown, message?: string): true {
  return conclude(ledger, "t.falsy", !actual, "The value is not falsy.", actual, message);
}

function isTrue(ledger: Ledger, actual: unknown, message?: string): true {
  return conclude(ledger, "t.true", actual === true, "The value is not true.", actual, message);
}

function isFalse(ledger: Ledger, actual: unknown, message?: string): true {
  return conclude(ledger, "t.false", actual === false, "The value is not false.", actual, message);
}

function is(ledger: Ledger, actual: unknown, expected: unknown, message?: string): true {
  const assertion = "t.is";
  checkMessage(ledger, assertion, message);
  if (original.is(actual, expected)) return pass(ledger);
  if (looksAlike(actual, expected)) {
    throw ledger.fail({
      assertion,
      reason: "The values are deeply equal, but they are not the same object.",
      message,
      values: [{ label: "Value", value: actual }],
      hint: "To compare their contents, use t.deepEqual().",
    });
  }
  const reason = "The values are not the same.";
  throw ledger.fail({ assertion, reason, message, compared: { actual, expected } });
}

/** Only words a failure, which a getter that throws must not replace. */
function looksAlike(actual: unknown, expected: unknown): boolean {
  // An iterator would be used up by the look, and may never end.
  if (!isObject(actual) || "next" in actual) return false;
  try {
    return isDeepEqual(actual, expected);
  } catch {
    return false;
  }
}

function not(ledger: Ledger, actual: unknown, expected: unknown, message?: string): true {
  const differ = !original.is(actual, expected);
  return conclude(ledger, "t.not", differ, "The values are the same.", actual, message);
}

/** Ends an assertion that needs two values to be deeply equal. */
function compare(ledger: Ledger, complaint: Complaint, actual: unknown, expected: unknown): true {
  let hint: string | undefined;
  const explain = (reason: string) =>
    hint = `${reason}, so it equals only itself. Compare the part that matters, as plain data.`;
  if (isDeepEqual(actual, expected, explain)) return pass(ledger);
  throw ledger.fail({ ...complaint, compared: { actual, expected }, hint });
}

function deepEqual(ledger: Ledger, actual: unknown, expected: unknown, message?: string): true {
  const assertion = "t.deepEqual";
  checkMessage(ledger, assertion, message);
  const reason = "The values are not deeply equal.";
  return compare(ledger, { assertion, reason, message }, actual, expected);
}

function notDeepEqual(ledger: Ledger, actual: unknown, expected: unknown, message?: string): true {
  const differ = !isDeepEqual(actual, expected);
  const reason = "The values are deeply equal.";
  return conclude(ledger, "t.notDeepEqual", differ, reason, actual, message);
}

function like(ledger: Ledger, actual: unknown, selector: unknown, message?: string): true {
  const assertion = "t.like";
  checkMessage(ledger, assertion, message);
  const selected = isSelector(selector) ? select(actual, selector) : undefined;
  if (!selected) {
    const reason = isSelector(selector)
      ? "The selector must not be circular."
      : "The selector must be a plain object or an array, and not empty.";
    const hint = "List the properties to compare, or compare whole values with t.deepEqual().";
    throw ledger.fail(misuse(assertion, reason, selector, hint));
  }
  const reason = "The value is not like the selector.";
  return compare(ledger, { assertion, reason, message }, selected.part, selector);
}

const { abs, max } = Math;
// Far above the error of a sum of floats, and far below a cent in a million.
const RELATIVE_TOLERANCE = 1e-9;
// Without it nothing but zero would be close to zero.
const LEAST_TOLERANCE = 1e-12;

function closeTo(
  ledger: Ledger,
  actual: number,
  expected: number,
  given?: number,
  message?: string,
): true {
  const assertion = "t.closeTo";
  checkMessage(ledger, assertion, message);
  const hint = "Write t.closeTo(actual, expected), or t.closeTo(actual, expected, 0.01).";
  for (const value of [actual, expected]) {
    if (typeof value === "number") continue;
    throw ledger.fail(misuse(assertion, "Both values must be numbers.", value, hint));
  }
  if (given !== undefined && !(typeof given === "number" && given >= 0)) {
    throw ledger.fail(
      misuse(assertion, "The tolerance must be a number that is not negative.", given, hint),
    );
  }
  const tolerance = given ??
    max(RELATIVE_TOLERANCE * max(abs(actual), abs(expected)), LEAST_TOLERANCE);
  const difference = abs(actual - expected);
  if (actual === expected || (difference <= tolerance && difference < Infinity)) {
    return pass(ledger);
  }
  throw ledger.fail({
    assertion,
    reason: `The numbers differ by ${difference}, which is more than the tolerance.`,
    message,
    values: [{ label: "Actual", value: actual }, { label: "Expected", value: expected }, {
      label: "Tolerance",
      value: tolerance,
    }],
  });
}

function checkMatch(
  ledger: Ledger,
  wanted: boolean,
  text: unknown,
  pattern: unknown,
  message: string | undefined,
): true {
  const assertion = wanted ? "t.regex" : "t.notRegex";
  checkMessage(ledger, assertion, message);
  if (typeof text !== "string" || !isRegExp(pattern)) {
    const hint = `Write ${assertion}(string, /pattern/).`;
    throw ledger.fail(
      typeof text !== "string"
        ? misuse(assertion, "The first argument must be a string.", text, hint)
        : misuse(assertion, "The second argument must be a regular expression.", pattern, hint),
    );
  }
  if (matches(pattern, text) === wanted) return pass(ledger);
  throw ledger.fail({
    assertion,
    reason: wanted ? "The string does not match the pattern." : "The string matches the pattern.",
    message,
    values: [{ label: "String", value: text }, { label: "Pattern", value: pattern }],
  });
}

function regex(ledger: Ledger, text: unknown, pattern: unknown, message?: string): true {
  return checkMatch(ledger, true, text, pattern, message);
}

function notRegex(ledger: Ledger, text: unknown, pattern: unknown, message?: string): true {
  return checkMatch(ledger, false, text, pattern, message);
}

function snapshotOptionsMisuse(value: unknown, options: unknown): Complaint | undefined {
  const hint = 'Write t.snapshot(string, { formatAsCodeBlock: true }), or name a language: "css".';
  const refuse = (reason: string, shown: unknown) => misuse("t.snapshot", reason, shown, hint);
  if (!isObject(options) || original.ownKeys(options).length !== 1) {
    return refuse("The options must hold formatAsCodeBlock and nothing else.", options);
  }
  const format = options.formatAsCodeBlock;
  if (format !== true && !(typeof format === "string" && matches(/^[^\n\r`]+$/, format))) {
    return refuse("The option formatAsCodeBlock must be true or the name of a language.", options);
  }
  if (typeof value !== "string") return refuse("Only a string can be a code block.", value);
}

function snapshot(ledger: Ledger, value: unknown, second?: unknown, third?: unknown): true {
  const assertion = "t.snapshot";
  const hasOptions = typeof second === "object";
  const label = (hasOptions ? third : second) as string | undefined;
  const refusal = hasOptions ? snapshotOptionsMisuse(value, second) : undefined;
  if (refusal) throw ledger.fail(refusal);
  checkMessage(ledger, assertion, label);
  if (label === "") {
    const hint = "Give the snapshot a label, or leave the argument out.";
    throw ledger.fail(misuse(assertion, "The label must not be empty.", label, hint));
  }
  const options = hasOptions ? second as { formatAsCodeBlock: true | string } : undefined;
  const complaint = ledger.snapshot({
    value,
    label,
    formatAsCodeBlock: options?.formatAsCodeBlock,
  });
  if (complaint) throw ledger.fail({ message: label, ...complaint });
  return pass(ledger);
}

function inlineSnapshot(ledger: Ledger, value: unknown, stored?: unknown): true {
  if (stored !== undefined && typeof stored !== "string") {
    const hint = "Leave the second argument out, and avow writes it.";
    throw ledger.fail(misuse("t.inlineSnapshot", "The snapshot must be a string.", stored, hint));
  }
  const complaint = ledger.snapshot({ value, inline: { stored } });
  if (complaint) throw ledger.fail(complaint);
  return pass(ledger);
}

/** An assertion before it is bound to a test. It checks its arguments itself. */
// deno-lint-ignore no-explicit-any
export type UnboundAssertion = (ledger: Ledger, ...args: any[]) => unknown;

/** Every assertion, by its name on `t`. */
export const assertions: Readonly<Record<keyof Assertions, UnboundAssertion>> = {
  assert,
  closeTo,
  deepEqual,
  fail,
  false: isFalse,
  falsy,
  inlineSnapshot,
  is,
  like,
  not,
  notDeepEqual,
  notRegex,
  notThrows,
  notThrowsAsync,
  pass,
  regex,
  snapshot,
  throws,
  throwsAsync,
  true: isTrue,
  truthy,
};
