// The enhanced assert, without its weight. A file that only calls `assert(value)`, and passes,
// loads neither `node:assert` nor anything that draws.
import { takeRecording } from "./recorder.ts";
import type { Recording } from "./recording.ts";
import type { Assert, CustomizeOptions } from "./types.ts";

/** Any function of an assertion library. */
export type Method = (...args: unknown[]) => unknown;

/** `node:assert`, or the portable stand-in for it. */
export type BaseAssert = Method & Record<string, unknown>;

/** A call of an assertion that threw. */
export interface FailedCall {
  readonly error: unknown;
  readonly args: readonly unknown[];
  /** Present if the call was rewritten. */
  readonly recording: Recording | undefined;
  /** The function that the test called. */
  readonly callee: Method;
}

/** The heavy half of the enhanced assert. The module `renderer.ts` has this shape. */
export interface Renderer {
  /** The stand-in for a runtime without `node:assert`. */
  readonly portableAssert: BaseAssert;
  /** Gives the error its diagram, and the stack that it would have without a wrapper. */
  amend(call: FailedCall): void;
  /** Builds an assert with the user's options. */
  customize(base: BaseAssert, options?: CustomizeOptions): Assert;
}

/** The methods that get diagrams unless the user names others, besides `ok`. */
export const EQUALITY_METHODS: readonly string[] = [
  "equal",
  "notEqual",
  "strictEqual",
  "notStrictEqual",
  "deepEqual",
  "notDeepEqual",
  "deepStrictEqual",
  "notDeepStrictEqual",
];

const OTHER_MEMBERS = [
  "AssertionError",
  "fail",
  "ifError",
  "match",
  "doesNotMatch",
  "throws",
  "doesNotThrow",
  "rejects",
  "doesNotReject",
];
/** Only some runtimes have these, so they are not listed among the keys until they are used. */
const OPTIONAL_MEMBERS = ["partialDeepStrictEqual", "Assert", "CallTracker"];

const { apply, defineProperty } = Reflect;

/** A built-in module, on a runtime that has it. */
export function builtinModule<T>(name: string): T | undefined {
  const host = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return host.process?.getBuiltinModule?.(name) as T | undefined;
}

function defineLazily(target: object, key: string, enumerable: boolean, load: () => unknown): void {
  const set = (value: unknown) => {
    defineProperty(target, key, { value, writable: true, enumerable: value !== undefined });
    return value;
  };
  defineProperty(target, key, { configurable: true, enumerable, get: () => set(load()), set });
}

/** Builds the enhanced assert. `loadRenderer` is called at the first failure, not before. */
export function createAssert(loadRenderer: () => Renderer): Assert {
  let loose: BaseAssert | undefined;
  const loadLoose = () => loose ??= builtinModule("node:assert") ?? loadRenderer().portableAssert;
  const loadStrict = () => loadLoose().strict as BaseAssert;

  function amended(call: FailedCall): unknown {
    try {
      loadRenderer().amend(call);
    } catch {
      // The failure matters more than its diagram.
    }
    return call.error;
  }

  function createOk(): Method {
    return function ok(...args: unknown[]): void {
      const recording = takeRecording(args);
      if (args[0]) return;
      try {
        apply(loadLoose(), undefined, args);
      } catch (error) {
        throw amended({ error, args, recording, callee: ok });
      }
    };
  }

  function wrap(original: Method): Method {
    function method(...args: unknown[]): unknown {
      const recording = takeRecording(args);
      try {
        return apply(original, undefined, args);
      } catch (error) {
        throw amended({ error, args, recording, callee: method });
      }
    }
    defineProperty(method, "name", { value: original.name });
    return method;
  }

  const assert = createOk();
  const strict = createOk();
  for (const [form, load] of [[assert, loadLoose], [strict, loadStrict]] as const) {
    const customize = (options?: CustomizeOptions) => loadRenderer().customize(load(), options);
    Object.assign(form, { ok: assert, strict, customize });
    for (const key of EQUALITY_METHODS) {
      defineLazily(form, key, true, () => wrap(load()[key] as Method));
    }
    for (const key of OTHER_MEMBERS) defineLazily(form, key, true, () => load()[key]);
    for (const key of OPTIONAL_MEMBERS) defineLazily(form, key, false, () => load()[key]);
  }
  return assert as Assert;
}
