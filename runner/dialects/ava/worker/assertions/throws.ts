// The four assertions about exceptions and rejections.
import { type Indexable, isError, isObject, isRegExp, matches } from "../expect/basics.ts";
import { messageMisuse, misuse, original } from "../expect/basics.ts";
import type { Complaint, Ledger } from "../expect/ledger.ts";

const { hasOwn, keys } = original;

/** A complaint that still lacks the assertion's name and the caller's message. */
type Finding = Pick<Complaint, "reason" | "values" | "hint">;
/** How a function or a promise ended. */
type Outcome = { readonly threw: boolean; readonly value: unknown };

/** What each expectation may be, in words and as a check. */
const EXPECTATIONS: Record<string, readonly [string, (value: unknown) => boolean]> = {
  any: ["a boolean", (value) => typeof value === "boolean"],
  code: ["a string or a number", (value) => typeof value === "string" || typeof value === "number"],
  instanceOf: ["a class", (value) => typeof value === "function"],
  is: ["anything", () => true],
  message: [
    "a string, a regular expression or a function",
    (value) => typeof value === "string" || typeof value === "function" || isRegExp(value),
  ],
  name: ["a string", (value) => typeof value === "string"],
};

function finding(reason: string, label: string, value: unknown, hint?: string): Finding {
  return { reason, values: [{ label, value }], hint };
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value.then === "function";
}

function attempt(fn: unknown): Outcome {
  try {
    return { threw: false, value: (fn as () => unknown)() };
  } catch (value) {
    return { threw: true, value };
  }
}

/** Never rejects, so it also keeps a misplaced promise from being reported a second time. */
async function outcomeOf(promise: unknown): Promise<Outcome> {
  try {
    return { threw: false, value: await promise };
  } catch (value) {
    return { threw: true, value };
  }
}

function expectationMisuse(assertion: string, expected: unknown): Complaint | undefined {
  if (expected === undefined) return undefined;
  const refuse = (reason: string, hint: string) => misuse(assertion, reason, expected, hint);
  const notAnObject = "The second argument must be an object of expectations, or undefined.";
  if (typeof expected === "function") return refuse(notAnObject, "Write { instanceOf: TheClass }.");
  if (typeof expected === "string" || isRegExp(expected)) {
    return refuse(notAnObject, "To check the error's message, write { message: ... }.");
  }
  const known = `The expectations are ${keys(EXPECTATIONS).join(", ")}.`;
  if (!isObject(expected) || original.isArray(expected) || keys(expected).length === 0) {
    return refuse(notAnObject, `${known} To accept any error, pass undefined.`);
  }
  for (const key of keys(expected)) {
    if (!hasOwn(EXPECTATIONS, key)) return refuse(`There is no expectation "${key}".`, known);
    const [kind, accepts] = EXPECTATIONS[key];
    if (!accepts(expected[key])) {
      return refuse(`The expectation "${key}" must be ${kind}.`, "Correct it, or leave it out.");
    }
  }
  return undefined;
}

function functionMisuse(assertion: string, fn: unknown): Complaint | undefined {
  if (typeof fn === "function") return undefined;
  let hint = `${assertion}(fn()) calls fn too early, and passes only its result. ` +
    `Wrap the call in a function: ${assertion}(() => fn()).`;
  if (isThenable(fn)) {
    outcomeOf(fn);
    hint = `This is a promise. Write: await ${assertion}Async(promise).`;
  }
  return misuse(assertion, `${assertion}() must be called with a function.`, fn, hint);
}

/** The first expectation that a thrown value misses. */
function judge(thrown: unknown, expectations: unknown, label: string): Finding | undefined {
  const expected = (expectations ?? {}) as Indexable;
  const miss = (reason: string, wanted: string, value: unknown): Finding => ({
    reason,
    values: [{ label, value: thrown }, { label: wanted, value }],
  });
  // Reading the error, `instanceof` and the predicate all run the user's code.
  const checked = attempt(() => {
    if (expected.any !== true && !isError(thrown)) {
      const hint = "To accept values that are not errors, pass { any: true }.";
      return finding("The exception is not an error.", label, thrown, hint);
    }
    const error = (thrown ?? {}) as Indexable;
    const { instanceOf, name, message, code } = expected;
    if (hasOwn(expected, "is") && thrown !== expected.is) {
      return miss("The exception is not the expected one.", "Expected to be", expected.is);
    }
    if (typeof instanceOf === "function" && !(thrown instanceof instanceOf)) {
      return miss("The exception has the wrong class.", "Expected an instance of", instanceOf);
    }
    if (name !== undefined && error.name !== name) {
      return miss("The exception has the wrong name.", "Expected name", name);
    }
    if (message !== undefined && !acceptsMessage(message, error.message)) {
      const wanted = typeof message === "string" ? "Expected message" : "Expected message to match";
      return miss("The exception has the wrong message.", wanted, message);
    }
    if (code !== undefined && error.code !== code) {
      return miss("The exception has the wrong code.", "Expected code", code);
    }
  });
  return checked.threw
    ? miss("The expectations could not be checked.", "Checking threw", checked.value)
    : checked.value as Finding | undefined;
}

function acceptsMessage(expected: unknown, message: unknown): boolean {
  // As in AVA, a predicate may assert for itself and return nothing.
  if (typeof expected === "function") return expected(message) !== false;
  if (isRegExp(expected)) return typeof message === "string" && matches(expected, message);
  return message === expected;
}

/** `t.throws`: returns what the function threw. */
export function throws(ledger: Ledger, fn: unknown, expected?: unknown, message?: string): unknown {
  const assertion = "t.throws";
  const refusal = functionMisuse(assertion, fn) ?? messageMisuse(assertion, message) ??
    expectationMisuse(assertion, expected);
  if (refusal) throw ledger.fail(refusal);

  const { threw, value } = attempt(fn);
  let found: Finding | undefined;
  if (threw) {
    found = judge(value, expected, "Function threw");
  } else if (isThenable(value)) {
    outcomeOf(value);
    const hint = "For an asynchronous function, write: await t.throwsAsync(fn).";
    found = finding("The function returned a promise.", "Function returned", value, hint);
  } else {
    found = finding("The function did not throw.", "Function returned", value);
  }
  if (found) throw ledger.fail({ assertion, message, ...found });
  ledger.pass();
  return value;
}

/** `t.notThrows`. */
export function notThrows(ledger: Ledger, fn: unknown, message?: string): true {
  const assertion = "t.notThrows";
  const refusal = functionMisuse(assertion, fn) ?? messageMisuse(assertion, message);
  if (refusal) throw ledger.fail(refusal);
  const { threw, value } = attempt(fn);
  if (threw) {
    const found = finding("The function threw.", "Function threw", value);
    throw ledger.fail({ assertion, message, ...found });
  }
  ledger.pass();
  return true;
}

/** `t.throwsAsync`: resolves to the reason for the rejection. */
export function throwsAsync(
  ledger: Ledger,
  subject: unknown,
  expected?: unknown,
  message?: string,
): Promise<unknown> {
  return assertLater(ledger, "t.throws", subject, expected, message);
}

/** `t.notThrowsAsync`. */
export function notThrowsAsync(ledger: Ledger, subject: unknown, message?: string): Promise<true> {
  return assertLater(ledger, "t.notThrows", subject, undefined, message) as Promise<true>;
}

/** The asynchronous form of the assertion `sibling`. */
function assertLater(
  ledger: Ledger,
  sibling: "t.throws" | "t.notThrows",
  subject: unknown,
  expected: unknown,
  message: string | undefined,
): Promise<unknown> {
  const assertion = `${sibling}Async`;
  const origin = new original.Error();
  let recorded = false;
  function fail(found: Finding): Error {
    const shown = typeof message === "string" ? message : undefined;
    const error = ledger.fail({ assertion, message: shown, origin, ...found });
    recorded = true;
    return error;
  }

  async function run(): Promise<unknown> {
    const refusal = messageMisuse(assertion, message) ?? expectationMisuse(assertion, expected);
    if (refusal) {
      outcomeOf(subject);
      throw fail(refusal);
    }
    const started = start(subject, sibling);
    if ("reason" in started) throw fail(started);
    const settle = ledger.defer();
    const { threw, value } = await started.outcome;
    settle();

    let found: Finding | undefined;
    if (sibling === "t.notThrows") {
      if (threw) found = finding("The promise rejected.", "Promise rejected with", value);
    } else if (threw) found = judge(value, expected, "Promise rejected with");
    else found = finding("The promise did not reject.", "Promise resolved with", value);
    if (found) throw fail(found);
    ledger.pass();
    return sibling === "t.throws" ? value : true;
  }

  const result = run();
  // The ledger has the failure, so a caller who does not await it must not cause a second one.
  original.then(result, undefined, (error: unknown) => {
    if (!recorded) throw error;
  });
  return result;
}

/** Gets the promise to judge, or says why there is none. */
function start(subject: unknown, sibling: string): { outcome: Promise<Outcome> } | Finding {
  if (isThenable(subject)) return { outcome: outcomeOf(subject) };
  if (typeof subject !== "function") {
    const reason = `${sibling}Async() must be called with a function or a promise.`;
    const hint = `Pass the promise itself, not its result: await ${sibling}Async(fn()).`;
    return finding(reason, "Called with", subject, hint);
  }
  const { threw, value } = attempt(subject);
  if (!threw && isThenable(value)) return { outcome: outcomeOf(value) };
  const hint = `For a synchronous function, write: ${sibling}(fn).`;
  return threw
    ? finding("The function threw before it returned a promise.", "Function threw", value, hint)
    : finding("The function did not return a promise.", "Function returned", value, hint);
}
