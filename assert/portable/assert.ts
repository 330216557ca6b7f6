// A stand-in for `node:assert` in browsers. Verdicts and error fields are Node's; messages are shorter.
import type { BaseAssert } from "../enhanced.ts";
import { inspectValue } from "../render/capture.ts";
import type { AssertionErrorOptions, Message } from "../types.ts";
import { isDeepEqual, isLooselyEqual } from "./equal.ts";

type ValueCheck = (actual: unknown, expected: unknown) => boolean;
type CallOutcome = { thrown: unknown } | undefined;

class AssertionError extends Error {
  generatedMessage: boolean;
  code = "ERR_ASSERTION";
  actual: unknown;
  expected: unknown;
  operator: string | undefined;

  static {
    Object.defineProperty(this.prototype, "name", { value: "AssertionError", writable: true });
  }

  constructor({ message, actual, expected, operator }: AssertionErrorOptions) {
    super(message ?? `${inspectValue(actual)} ${operator} ${inspectValue(expected)}`);
    this.generatedMessage = message === undefined;
    this.actual = actual;
    this.expected = expected;
    this.operator = operator;
  }
}

/** `details.message` is used when the caller gave none. */
function raise(message: Message | undefined, details: AssertionErrorOptions): never {
  if (message instanceof Error) throw message;
  const error = new AssertionError({ ...details, message: message ?? details.message });
  error.generatedMessage = message === undefined;
  throw error;
}

function comparison(operator: string, test: ValueCheck, wanted: boolean) {
  return (...args: [unknown, unknown, Message?]): void => {
    if (args.length < 2) throw new TypeError("Pass both the actual and the expected value.");
    const [actual, expected, message] = args;
    if (test(actual, expected) !== wanted) raise(message, { actual, expected, operator });
  };
}

function matching(operator: string, wanted: boolean) {
  return (actual: unknown, expected: unknown, message?: Message): void => {
    if (!(expected instanceof RegExp)) {
      throw new TypeError(`${operator} needs a RegExp to test with.`);
    }
    if (typeof actual === "string" && expected.test(actual) === wanted) return;
    raise(message, { actual, expected, operator });
  };
}

function fits(thrown: unknown, expected: unknown): boolean {
  if (expected === undefined || expected === null) return true;
  if (expected instanceof RegExp) return expected.test(String(thrown));
  if (typeof expected === "function") {
    if (expected.prototype !== undefined && thrown instanceof expected) return true;
    const isErrorClass = expected === Error || expected.prototype instanceof Error;
    return !isErrorClass && expected.call({}, thrown) === true;
  }
  const keys = [...Object.keys(expected), ...expected instanceof Error ? ["name", "message"] : []];
  if (keys.length === 0) {
    throw new TypeError("Describe the error with a class, a RegExp, a function or some fields.");
  }
  return typeof thrown === "object" && thrown !== null && keys.every((key) => {
    const [found, wanted] = [Reflect.get(thrown, key), Reflect.get(expected, key)];
    if (typeof found === "string" && wanted instanceof RegExp) return wanted.test(found);
    return key in thrown && isDeepEqual(found, wanted, true);
  });
}

function outcomeOf(action: () => unknown): CallOutcome {
  if (typeof action !== "function") throw new TypeError("Pass a function to call, not its result.");
  try {
    action();
  } catch (thrown) {
    return { thrown };
  }
  return undefined;
}

async function eventualOutcomeOf(action: unknown): Promise<CallOutcome> {
  const promise = typeof action === "function" ? action() : action;
  if (typeof promise?.then !== "function") {
    throw new TypeError("Pass a promise, or a function that returns one.");
  }
  try {
    await promise;
  } catch (thrown) {
    return { thrown };
  }
  return undefined;
}

function expectThrown(
  operator: string,
  outcome: CallOutcome,
  expected: unknown,
  message?: Message,
): void {
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  if (!outcome) {
    raise(message, { expected, operator, message: "An error was expected, but there was none." });
  }
  if (!fits(outcome.thrown, expected)) {
    raise(message, { actual: outcome.thrown, expected, operator });
  }
}

function expectNone(
  operator: string,
  outcome: CallOutcome,
  expected: unknown,
  message?: Message,
): void {
  if (!outcome) return;
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  const actual = outcome.thrown;
  if (!fits(actual, expected)) throw actual;
  raise(message, {
    actual,
    expected,
    operator,
    message: `Unwanted error: ${inspectValue(actual)}`,
  });
}

function ok(actual: unknown, message?: Message): void {
  if (!actual) raise(message, { actual, expected: true, operator: "==" });
}

const isDeepLoose: ValueCheck = (a, b) => isDeepEqual(a, b, false);
const isDeepStrict: ValueCheck = (a, b) => isDeepEqual(a, b, true);

const members = {
  AssertionError,
  ok,
  equal: comparison("==", isLooselyEqual, true),
  notEqual: comparison("!=", isLooselyEqual, false),
  strictEqual: comparison("strictEqual", Object.is, true),
  notStrictEqual: comparison("notStrictEqual", Object.is, false),
  deepEqual: comparison("deepEqual", isDeepLoose, true),
  notDeepEqual: comparison("notDeepEqual", isDeepLoose, false),
  deepStrictEqual: comparison("deepStrictEqual", isDeepStrict, true),
  notDeepStrictEqual: comparison("notDeepStrictEqual", isDeepStrict, false),
  match: matching("match", true),
  doesNotMatch: matching("doesNotMatch", false),
  fail: (message?: Message) => raise(message, { operator: "fail", message: "Failed" }),
  ifError(actual: unknown): void {
    if (actual === undefined || actual === null) return;
    raise(`Unwanted error: ${inspectValue(actual)}`, {
      actual,
      expected: null,
      operator: "ifError",
    });
  },
  throws: (action: () => unknown, expected?: unknown, message?: Message) =>
    expectThrown("throws", outcomeOf(action), expected, message),
  doesNotThrow: (action: () => unknown, expected?: unknown, message?: Message) =>
    expectNone("doesNotThrow", outcomeOf(action), expected, message),
  rejects: async (action: unknown, expected?: unknown, message?: Message) =>
    expectThrown("rejects", await eventualOutcomeOf(action), expected, message),
  doesNotReject: async (action: unknown, expected?: unknown, message?: Message) =>
    expectNone("doesNotReject", await eventualOutcomeOf(action), expected, message),
};

const strict = Object.assign(ok.bind(undefined), members, {
  equal: members.strictEqual,
  notEqual: members.notStrictEqual,
  deepEqual: members.deepStrictEqual,
  notDeepEqual: members.notDeepStrictEqual,
});
Object.assign(strict, { strict });

/** The members of `node:assert` that every version of Node has, without Node. */
export const portableAssert = Object.assign(ok, members, { strict }) as unknown as BaseAssert;
