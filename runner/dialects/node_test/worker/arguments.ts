// Reads the arguments of `test`, `describe` and the hooks.

/** A function of the user's. */
export type NodeTestBody = (
  this: unknown,
  context: unknown,
  done?: (error?: unknown) => void,
) => unknown;

/** What a test, a suite or a hook may be told. */
export interface Options {
  readonly concurrency?: number | boolean | null;
  readonly only?: unknown;
  readonly skip?: unknown;
  readonly todo?: unknown;
  readonly expectFailure?: unknown;
  readonly signal?: AbortSignal;
  readonly timeout?: number | null;
  readonly plan?: number;
  readonly tags?: readonly string[];
}

/** A test or a suite as it was declared. */
export interface Declaration extends Options {
  readonly name: string;
  readonly fn: NodeTestBody;
  /** Whether it is a suite that runs as a subtest. */
  readonly isSuite?: boolean;
}

function nothing(): void {}

/** Reads `(name, options, fn)`, of which each may be left out. */
export function readDeclaration(
  [first, second, third]: readonly unknown[],
  forced: Options,
): Declaration {
  const isOptions = (value: unknown): value is object =>
    typeof value === "object" && value !== null;
  const given = {
    name: first,
    fn: [first, second, third].find((value) => typeof value === "function"),
    ...[first, second].find(isOptions),
    ...forced,
  };
  checkOptions(given);
  const fn = typeof given.fn === "function" ? given.fn as NodeTestBody : undefined;
  const name = typeof given.name === "string" && given.name || fn?.name || "<anonymous>";
  return { ...given, name, fn: fn ?? nothing };
}

/** Throws for the options that Node throws for. */
export function checkOptions({ concurrency, timeout, signal }: Options): void {
  const isCount = Number.isInteger(concurrency) && Number(concurrency) > 0;
  if (!isCount && typeof (concurrency ?? true) !== "boolean") {
    throw new TypeError('The option "concurrency" must be true, false or a whole number above 0.');
  }
  if (typeof (timeout ?? 0) !== "number" || !((timeout ?? 0) >= 0)) {
    throw new TypeError('The option "timeout" must be a number that is not negative.');
  }
  if (signal !== undefined && !("aborted" in Object(signal))) {
    throw new TypeError('The option "signal" must be an AbortSignal.');
  }
}

/** A `skip` or a `todo` as the engine takes it: its reason, or whether it is set at all. */
export function markOf(value: unknown): boolean | string {
  return typeof value === "string" && value || (value !== undefined && value !== false);
}

/** What `expectFailure` says of the error, in any form that `assert.throws` takes. */
export function expectedErrorOf({ expectFailure: given }: Options): unknown {
  if (typeof given !== "function" && typeof given !== "object") return undefined;
  const keys = Object.keys(given ?? {});
  const isWrapped = keys.length > 0 && keys.every((key) => key === "match" || key === "label");
  return isWrapped ? (given as { match?: unknown }).match : given;
}

/** Calls a function, with a callback if it has room for one, and returns what to wait for. */
export function callBody(fn: NodeTestBody, context: unknown): PromiseLike<unknown> | undefined {
  if (fn.length !== 2) return thenable(fn.call(context, context));
  let calls = 0;
  let done!: (error?: unknown) => void;
  const called = new Promise<void>((resolve, reject) => {
    done = (error) => {
      if (++calls === 2) throw new Error("The callback was called more than once.");
      if (error) reject(error);
      else resolve();
    };
  });
  called.catch(nothing);
  const result = thenable(fn.call(context, context, done));
  if (!result) return called;
  return result.then(() => {
    throw new Error("It takes a callback and also returns a promise. Do just one of the two.");
  });
}

function thenable(value: unknown): PromiseLike<unknown> | undefined {
  const result = value as PromiseLike<unknown> | undefined;
  return typeof result?.then === "function" ? result : undefined;
}
