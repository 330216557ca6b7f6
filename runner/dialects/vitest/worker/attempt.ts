// One try of one test: its context, its fixtures, and what is checked and called when it ends.
import type { ExpectStatic } from "@vitest/expect";
import type { Passed } from "../../../worker/engine/passed.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Teardowns } from "../../../worker/engine/teardowns.ts";
import type { Call } from "../../../worker/engine/tree.ts";
import { capture } from "../../../worker/platform/on_demand.ts";
import { checkCount, type Expects } from "./expect.ts";
import { type Fixtures, type FixtureStore, setUp } from "./fixtures.ts";
import { type ApiState, handOver } from "./api_state.ts";
import { type Callback, isThenable, type TaskContext, type TestTask } from "./tasks.ts";

/** A test's function, and the fixtures that it names. */
export interface TestBody {
  run(context: TaskContext): unknown;
  names(): readonly string[];
}

/** What the tests of a file share. */
export interface FileTools {
  readonly state: ApiState;
  readonly expects: Expects;
  readonly fileFixtures: FixtureStore;
}

/** A try, from before its first hook to after its last callback. */
export class Attempt {
  readonly task: TestTask;
  readonly context: TaskContext;
  readonly #tools: FileTools;
  readonly #scope: Scope;
  readonly #fixtures: Fixtures;
  readonly #teardowns: Teardowns;
  readonly #store: FixtureStore;
  readonly #usersCallbacks = new WeakSet<Callback>();
  #hasBodyFailed = false;
  #ownExpect: ExpectStatic | undefined;

  constructor(tools: FileTools, scope: Scope, task: TestTask, fixtures: Fixtures) {
    const { engine } = tools.state.context;
    this.#tools = tools;
    this.#scope = scope;
    this.#fixtures = fixtures;
    this.#teardowns = new engine.Teardowns();
    this.task = task;
    task.onFinished = task.onFailed = task.promises = undefined;
    task.result = {
      state: "run",
      retryCount: scope.retries,
      repeatCount: scope.round,
      startTime: Math.floor(performanceOrigin + engine.original.now()),
    };
    this.context = this.#createContext();
    Object.defineProperty(task, "context", { value: this.context, configurable: true });
    this.#store = {
      values: new Map(),
      context: this.context,
      cleanUpLater: (cleanup, label) => this.#teardowns.add(scope, cleanup, label),
    };
  }

  /** Calls a hook or the body, once the fixtures that it names are there. */
  call(act: (context: TaskContext) => unknown, names: () => readonly string[]): unknown {
    if (this.#fixtures.size === 0) return act(this.context);
    const stores = { test: this.#store, file: this.#tools.fileFixtures };
    return setUp(this.#fixtures, names(), stores).then(() => act(this.context));
  }

  /** Runs the test's function. Once it has called `skip`, from wherever, no error of its own counts. */
  runBody({ run, names }: TestBody, call: Call): unknown {
    const unlessSkipped = (error: unknown): void => {
      if (!this.#scope.skipped) throw error;
    };
    try {
      return this.#conclude(this.call(run, names), call)?.catch(unlessSkipped);
    } catch (error) {
      unlessSkipped(error);
    }
  }

  /** Takes what the body returned, and waits for the assertions that it did not wait for. */
  #conclude(result: unknown, call: Call): Promise<void> | void {
    const [{ task }, { expects, state: { config } }] = [this, this.#tools];
    const check = (): void => {
      checkCount(this.#ownExpect ?? expects.global, config.expect?.requireAssertions === true);
      if (task.result!.state !== "fail") task.result!.errors = undefined;
      // This one may be what a test that is meant to fail fails with.
      const soft = task.result!.errors?.shift();
      if (soft) call.task.fail(this.#describeSoft(soft), soft);
    };
    if (!isThenable(result) && !task.promises?.length && !task.fails) return check();
    return (async () => {
      try {
        await result;
        await Promise.all(task.promises ?? []);
      } finally {
        if (task.fails) await this.#checkAwaited();
      }
      check();
    })();
  }

  /** Tells the task how the test has fared so far, since hooks ask it. */
  updateResult(hasBodyPassed = true): void {
    // Vitest turns the verdict of `test.fails` round only at the very end.
    this.#hasBodyFailed ||= !hasBodyPassed && !this.#scope.skipped;
    const result = this.task.result!;
    for (const soft of result.errors ?? []) {
      if (!this.task.fails && !this.#scope.errors.includes(soft)) {
        this.#scope.errors.push(soft);
        this.#scope.fail(this.#describeSoft(soft));
      }
    }
    const { failed, skipped, errors } = this.#scope;
    result.state = failed || this.#hasBodyFailed ? "fail" : skipped ? "skip" : "pass";
    result.errors = failed ? [...errors] : undefined;
  }

  /** Runs what follows the `afterEach` hooks. */
  finish(): Passed {
    const { context: { engine: { andThen, Teardowns } }, traits, config } = this.#tools.state;
    const callAll = (label: string, callbacks: () => Callback[] | undefined) => (): Passed => {
      this.updateResult();
      const given = traits.callbacksTakeContext ? this.context : this.task.result;
      const calls = new Teardowns();
      for (const callback of callbacks() ?? []) {
        calls.add(this.#scope, () => callback(given), label);
      }
      return calls.run();
    };
    const onFinished = callAll("onTestFinished", () => this.task.onFinished);
    const onFailed = callAll("onTestFailed", () => {
      const callbacks = this.task.result!.state === "fail" ? this.task.onFailed : [];
      return config.sequence.hooks === "stack" ? callbacks : callbacks?.toReversed();
    });
    return andThen(this.#teardowns.run(), () => andThen(onFinished(), onFailed));
  }

  /** Calls now what the matchers would have called at the end, since `test.fails` excuses its errors. */
  async #checkAwaited(): Promise<void> {
    const all = this.task.onFinished ?? [];
    this.task.onFinished = all.filter((callback) => this.#usersCallbacks.has(callback));
    for (const callback of all) {
      if (!this.#usersCallbacks.has(callback)) await callback(this.context);
    }
  }

  #createContext(): TaskContext {
    const [{ task }, { state, expects }] = [this, this.#tools];
    const { engine, file } = state.context;
    const running = (): Call["task"] => engine.owner.getStore()!;
    const limited = (callback: Callback, timeout?: number): Callback => {
      const own = withLimit(state, callback, timeout ?? state.config.hookTimeout);
      this.#usersCallbacks.add(own);
      return own;
    };
    const context = (): never => {
      throw new Error("done() callback is deprecated, use promise instead");
    };
    Object.assign(context, {
      task,
      skip(condition?: unknown, note?: string): void {
        if (condition === false) return;
        throw running().skip(typeof condition === "string" ? condition : note);
      },
      annotate: (message: string, type?: unknown, attachment?: unknown): Promise<object> => {
        if (attachment || typeof type === "object") handOver(state, "attach files to a test");
        if (task.result!.state !== "run") {
          throw new Error("Cannot annotate tests outside of the test run.");
        }
        file.write("log", message, this.#scope.id);
        task.annotations.push({ message, type: type ?? "notice" });
        return Promise.resolve(task.annotations.at(-1)!);
      },
      onTestFinished: (callback: Callback, timeout?: number) =>
        void (task.onFinished ??= []).push(limited(callback, timeout)),
      onTestFailed: (callback: Callback, timeout?: number) =>
        void (task.onFailed ??= []).push(limited(callback, timeout)),
    });
    return Object.defineProperties(context, {
      expect: { get: () => this.#ownExpect ??= expects.create(task) },
      signal: { get: () => running().signal },
      bench: {
        get: () => handOver(state, "use bench"),
        set: (value) => Object.defineProperty(context, "bench", { value }),
        configurable: true,
      },
    }) as unknown as TaskContext;
  }

  #describeSoft(error: unknown): Parameters<Scope["fail"]>[0] {
    const { engine } = this.#tools.state.context;
    const failure = engine.describeThrown("thrown", error);
    // Vitest has turned both values into text already.
    const { actual, expected } = error as { actual: string; expected: string };
    const comparison = failure.comparison && capture().compareTexts(actual, expected);
    return { ...failure, comparison, kind: "assertion" };
  }
}

const performanceOrigin = performance.timeOrigin;

/** The engine's limit for one of Vitest's timeouts, of which 0 is none. */
export function limitOf(milliseconds: number): number {
  return milliseconds > 0 ? milliseconds : Infinity;
}

/** Gives a function that will run as cleanup a timeout. */
export function withLimit(state: ApiState, cleanup: Callback, timeout: number): Callback {
  return (...args) => {
    state.context.engine.owner.getStore()?.setLimit(limitOf(timeout));
    return cleanup(...args);
  };
}
