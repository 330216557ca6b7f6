// Calls a test's or a hook's function, by the rules of `callAsyncCircusFn` in jest-circus.
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Task } from "../../../worker/engine/task.ts";

/** A test's or a hook's function. */
export type TestFunction = (this: unknown, done?: (reason?: unknown) => void) => unknown;

/** What a call needs. */
export interface CallTools extends Pick<DialectContext, "engine"> {
  /** Runs a generator as a function that awaits what it yields. */
  drive(generator: Generator): Promise<unknown>;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** The body of the task that runs a function. */
export function call(
  fn: TestFunction,
  self: unknown,
  task: Task,
  isTest: boolean,
  { engine, drive }: CallTools,
): unknown {
  if (fn.length > 0) return callWithDone(fn, self, task, engine);
  const returned = fn.call(self);
  const result = Object(returned)[Symbol.toStringTag] === "Generator"
    ? drive(returned as Generator)
    : returned;
  if (isThenable(result)) {
    return new Promise((resolve, reject) => result.then(() => resolve(undefined), reject));
  }
  if (result === undefined || !isTest) return undefined;
  throw new Error(
    `test functions can only return Promise or undefined. Returned value: ${engine.show(result)}`,
  );
}

function callWithDone(
  fn: TestFunction,
  self: unknown,
  task: Task,
  engine: DialectContext["engine"],
): undefined {
  let calls = 0;
  const done = (reason?: unknown): void => {
    const { message, stack } = Object(reason) as Partial<Error>;
    const error = calls++ > 0 && !task.ended
      ? new Error("Expected done to be called once, but it was called multiple times.")
      : reason && !(message && stack)
      ? new Error(`Failed: ${engine.show(reason)}`)
      : reason;
    // After the end, jest-circus throws it into a promise that nothing handles.
    if (error && task.ended) return void Promise.reject(error);
    if (error) task.fail(engine.describeThrown("thrown", error), error);
    engine.original.queueMicrotask(() => task.end());
  };
  task.awaitedCall = "done()";
  const result = fn.call(self, done);
  if (result === undefined) return;
  if (isThenable(result)) result.then(undefined, () => {});
  throw new Error(
    "Test functions cannot both take a 'done' callback and return something. Either use a 'done' callback, or return a promise.",
  );
}
