// The members of `t.assert` that are about mock functions, as Node 24.23 has them.
import { builtin } from "../../../worker/platform/node_modules.ts";

interface Call {
  readonly arguments: readonly unknown[];
}

function callsOf(fn: unknown): readonly Call[] {
  const calls = (fn as { mock?: { calls?: unknown } } | undefined)?.mock?.calls;
  if (Array.isArray(calls)) return calls;
  throw new TypeError("This assertion needs a function that mock.fn() or mock.method() made.");
}

function checkCount(count: number, least: number): void {
  if (Number.isInteger(count) && count >= least) return;
  throw new TypeError(`This assertion needs a whole number of at least ${least}.`);
}

function nthCalledWith(fn: unknown, nth: number, ...args: unknown[]): void {
  checkCount(nth, 1);
  const calls = callsOf(fn);
  if (calls.length < nth) {
    builtin("node:assert").fail(`The mock has no call ${nth}: it had ${calls.length}.`);
  }
  const assert: typeof import("node:assert") = builtin("node:assert");
  assert.deepStrictEqual(calls[nth - 1].arguments, args);
}

/** By their names. */
export const MOCK_ASSERTIONS = {
  called(fn: unknown, message = "The mock was never called."): void {
    if (callsOf(fn).length === 0) builtin("node:assert").fail(message);
  },
  callCount(fn: unknown, times: number, message?: string): void {
    checkCount(times, 0);
    const { length } = callsOf(fn);
    if (length === times) return;
    builtin("node:assert").fail(message ?? `The mock's count of calls is ${length}, not ${times}.`);
  },
  nthCalledWith,
  lastCalledWith: (fn: unknown, ...args: unknown[]): void =>
    nthCalledWith(fn, callsOf(fn).length || 1, ...args),
} as const;
