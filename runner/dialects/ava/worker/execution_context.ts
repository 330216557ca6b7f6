// Builds the `t` that a test, a hook or an attempt receives, and runs a body with it.
import { assertions } from "./assertions/assertions.ts";
import { isObject, original } from "../../../worker/platform/builtins.ts";
import { runAttempt } from "./attempt.ts";
import { clock, spy, stub } from "./doubles.ts";
import type { Body } from "./declaration.ts";
import { describeHere, describeThrown, show } from "../../../worker/engine/failures.ts";
import type { Task } from "../../../worker/engine/task.ts";
import type { Score } from "./score.ts";
import type { AnyImplementation, Setting } from "./setting.ts";

const ASSERTIONS = Object.entries(assertions) as [string, (...args: unknown[]) => unknown][];

/** Calls a function with a `t` of its own, as the body of the task that `score` keeps. */
export function callWithContext(
  { body, args, cb }: AnyImplementation,
  score: Score,
  setting: Setting,
): unknown {
  const { task, sink } = score;
  const needsAssertion = sink !== undefined && task.scope.file.job.failWithoutAssertions;
  task.verify = () => score.verify(needsAssertion);
  if (cb) task.awaitedCall = "t.end()";
  const t = ignoresArguments(body) ? undefined : createContext(score, setting, cb);
  return original.apply(body, undefined, [t, ...args]);
}

const { toString: sourceOf } = Function.prototype;

/** An arrow function without parameters cannot see `t`, which takes longer to build than many a test. */
function ignoresArguments(body: Body): boolean {
  const source: string = body.length === 0 ? original.apply(sourceOf, body, []) : "";
  return source[0] === "(" && source[1] === ")";
}

function nothing(): void {}

function withSkip<Method extends object>(method: Method, skip: () => void): Method {
  (method as { skip?: unknown }).skip = skip;
  return method;
}

/** The members of `t` that are not methods. A getter in an object literal is slow to make. */
export class Context {
  readonly title: string;
  readonly #task: Task;
  readonly #setting: Setting;
  [method: string]: unknown;

  constructor(task: Task, setting: Setting) {
    this.title = setting.title;
    this.#task = task;
    this.#setting = setting;
  }

  get context(): unknown {
    return this.#setting.context().value;
  }

  set context(value: unknown) {
    this.#setting.context().value = value;
  }

  get passed(): boolean | undefined {
    return this.#setting.passed();
  }

  get signal(): AbortSignal {
    return this.#task.signal;
  }
}

function createContext(score: Score, setting: Setting, cb: boolean): object {
  const t = new Context(score.task, setting);
  const timeout = (milliseconds: number, message?: string): void =>
    setLimit(score, milliseconds, message);
  timeout.clear = (): void => score.task.setLimit(undefined);
  t.timeout = timeout;
  t.log = withSkip((...values: unknown[]) => {
    if (values.length === 0) return;
    setting.log(values.map((value) => typeof value === "string" ? value : show(value)).join(" "));
  }, nothing);
  t.plan = withSkip((count: number) => score.plan(count), nothing);
  t.teardown = (cleanup: unknown) => setting.addTeardown(teardownOf(score, cleanup));
  t.spy = spy.bind(undefined, score);
  t.stub = stub.bind(undefined, score, setting);
  t.clock = clock.bind(undefined, score, setting);
  t.try = (...given: unknown[]) => runAttempt(score, setting, given, callWithContext);
  t.end = cb ? ending(score) : () => {
    throw score.misuse("t.end() only ends a test.cb().", "Use test.cb(), or return a promise.");
  };
  const skip = (): void => score.pass();
  for (let index = 0; index < ASSERTIONS.length; index++) {
    const { 0: name, 1: assertion } = ASSERTIONS[index];
    t[name] = withSkip(assertion.bind(undefined, score), skip);
  }
  withSkip(t.snapshot as object, () => {
    const complaint = score.snapshot({ value: undefined, skip: true });
    if (complaint) throw score.fail(complaint);
    score.pass();
  });
  return t;
}

function setLimit(score: Score, milliseconds: number, message: string | undefined): void {
  if (typeof milliseconds !== "number" || !(milliseconds >= 0)) {
    throw score.misuse("t.timeout() needs a number of milliseconds.");
  }
  if (message !== undefined && typeof message !== "string") {
    throw score.misuse("The message of t.timeout() must be a string.");
  }
  const reason = `Timed out after ${milliseconds} ms.`;
  const overrun = describeHere("timeout", message ? `${message}\n${reason}` : reason);
  score.task.setLimit(milliseconds, overrun);
}

function teardownOf(score: Score, cleanup: unknown): () => unknown {
  if (typeof cleanup === "function") return cleanup as () => unknown;
  const methods = cleanup as Record<symbol, unknown>;
  const dispose = isObject(cleanup) && (methods[Symbol.asyncDispose] ?? methods[Symbol.dispose]);
  if (typeof dispose === "function") return () => dispose.call(cleanup);
  throw score.misuse("t.teardown() needs a function or a disposable object.");
}

function ending(score: Score): (error?: unknown) => void {
  let called = false;
  return (error) => {
    if (error) score.task.fail(describeThrown("thrown", error), error);
    else if (called) score.misuse("t.end() was called more than once.");
    called = true;
    score.task.end();
  };
}
