// One file's tests. jest-circus says what runs when, and what has failed. Each call of the user's
// code is a task of the engine, which times it, hears its output and can break it off.
import type { Circus } from "../types.ts";
import { NO_TIMEOUT, type RawFailure } from "../../../protocol/messages.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Place, Scope } from "../../../worker/engine/scope.ts";
import type { Test } from "../../../worker/engine/tree.ts";
import { call, type CallTools, type TestFunction } from "./call.ts";
import { mirror, pathOfBlock, select, testsIn } from "./selection.ts";

type Callable = Circus.TestEntry | Circus.Hook;

/** A selected test. */
interface Progress {
  readonly place: Place;
  /** That of its latest try. */
  scope?: Scope;
  /** Its errors as they were thrown. As a test ends, jest-circus turns those of node:assert into text. */
  thrown: readonly unknown[];
  tries: number;
  hasFailed?: boolean;
  bodyRan?: boolean;
}

/** Where `jest.retryTimes()` keeps its count. */
export const RETRY_TIMES: symbol = Symbol.for("RETRY_TIMES");

/** Follows the events of jest-circus. */
export class CircusRun {
  readonly #context: DialectContext;
  readonly #global: object;
  readonly #tools: CallTools;
  readonly #stacks = new Map<Circus.DescribeBlock, string | undefined>();
  readonly #tests = new Map<Circus.TestEntry, Progress>();
  /** The places of the `afterAll` hooks that have been announced as pending. */
  readonly #pendingHooks = new Map<Circus.Hook, Place>();
  /** How the engine described what was thrown. `null` if it has been reported. */
  readonly #failures = new Map<unknown, RawFailure | null>();
  /** Each makes a call that is under way fail. */
  readonly #aborts = new Set<() => void>();
  #state!: Circus.State;
  #declared!: ReadonlyMap<Test, Circus.TestEntry>;

  /** `global` is the environment's. */
  constructor(context: DialectContext, global: object, drive: CallTools["drive"]) {
    this.#tools = { engine: context.engine, drive };
    this.#context = context;
    this.#global = global;
  }

  /** Takes an event before the environment's own handler does. */
  before(event: Circus.Event, state: Circus.State): void {
    this.#state = state;
    if (event.name === "start_describe_definition" && this.#context.tree.keepsStacks) {
      this.#stacks.set(state.currentDescribeBlock, event.asyncError.stack);
    }
    const progress = event.name === "test_done" && this.#tests.get(event.test);
    if (!progress) return;
    progress.thrown.forEach((thrown, at) => {
      const error = event.test.errors[at];
      if (error !== thrown) this.#failures.set(error, this.#failureOf(thrown));
    });
  }

  /** Takes it afterwards, with whatever that handler has changed. */
  after(event: Circus.Event): void {
    switch (event.name) {
      case "run_describe_start":
        return this.#enterBlock(event.describeBlock);
      case "test_start":
        if (this.#context.file.stopped()) event.test.mode = "skip";
        return;
      case "test_skip":
      case "test_todo":
        return this.#skip(event.test, event.name === "test_todo" ? "todo" : "skipped");
      case "hook_start":
        return this.#takeOver(event.hook);
      case "test_fn_start":
        this.#noteErrors(event.test);
        if (event.test.errors.length === 0) this.#takeOver(event.test);
        return;
      case "hook_success":
      case "hook_failure":
      case "test_fn_success":
      case "test_fn_failure":
        return event.test && this.#noteErrors(event.test);
      case "test_done":
        return this.#endTry(event.test);
    }
  }

  /** Declares the tests to the engine, once the file has loaded. */
  declare(): void {
    this.#declared = mirror(this.#state, this.#stacks, this.#context);
  }

  /** Tells the host of the selected tests. */
  plan(): void {
    const { file } = this.#context;
    const { tests, declared, leftOutByOnly } = select(this.#state, this.#declared, this.#context);
    const { policy } = file;
    const paths = [...tests.values()];
    const { moreTime } = policy;
    let id = file.plan({ type: "plan", paths, declared, leftOutByOnly, moreTime });
    for (const [test, path] of tests) {
      this.#tests.set(test, { place: { id: id++, path, policy }, thrown: [], tries: 0 });
    }
  }

  /** Gives the verdicts that were held back, and reports what has failed outside any test. */
  finish(): void {
    for (const [test, progress] of this.#tests) {
      if (!progress.scope) continue;
      // Work that a test left behind can fail it after its end.
      for (const error of test.errors.slice(progress.thrown.length)) {
        this.#fail(progress.scope, error);
      }
      if (!progress.scope.ended) this.#conclude(test, progress);
    }
    for (const error of this.#state.unhandledErrors) {
      const failure = this.#failureOf(error);
      if (failure) this.#context.file.fail(failure);
    }
  }

  /** Lets jest-circus go on to the cleanup, when the engine has abandoned the running calls. */
  abort(): void {
    for (const abort of this.#aborts) abort();
  }

  #enterBlock(block: Circus.DescribeBlock): void {
    const { file } = this.#context;
    if (file.stopped()) block.mode = "skip";
    const hooks = block.hooks.filter(({ type }) => type === "afterAll");
    const runs = (test: Circus.TestEntry): boolean => test.mode !== "skip";
    if (hooks.length === 0 || block.mode === "skip" || !testsIn(block).some(runs)) return;
    for (const hook of hooks) {
      const place = this.#planHook(hook);
      this.#pendingHooks.set(hook, place);
      file.host.queue({ type: "cleanup", scope: place.id, label: hook.type });
    }
  }

  #planHook({ parent, type }: Circus.Hook): Place {
    const { file } = this.#context;
    const path = [...pathOfBlock(parent), type];
    return { id: file.plan({ type: "scope", path }), path, policy: file.policy };
  }

  #skip(test: Circus.TestEntry, outcome: "skipped" | "todo"): void {
    const { file, engine } = this.#context;
    const progress = this.#tests.get(test);
    if (!progress || progress.scope || file.stopCause) return;
    new engine.Scope(file, progress.place).conclude(outcome);
  }

  /** The scope of a test's present try. The first call in a try makes it. */
  #scopeOf(test: Circus.TestEntry): Scope {
    const { file, engine } = this.#context;
    const progress = this.#progressOf(test);
    if (progress.tries === test.invocations) return progress.scope!;
    const { place } = progress;
    if (progress.scope) {
      progress.scope.ended = true;
      file.host.queue({ type: "retry", scope: place.id });
    }
    const scope = progress.scope = new engine.Scope(file, place);
    Object.assign(progress, { tries: test.invocations, thrown: [], bodyRan: false });
    scope.overlapped = test.concurrent;
    scope.mayRetry = () => this.#mayRunAgain(test, true);
    for (
      let block: Circus.DescribeBlock | undefined = test.parent;
      block && !test.concurrent;
      block = block.parent
    ) {
      for (const { type } of block.hooks) {
        if (type === "afterEach") {
          file.host.queue({ type: "cleanup", scope: place.id, label: type });
        }
      }
    }
    return scope;
  }

  /** An environment's handler may add a test, or bring back one that was left out. */
  #progressOf(test: Circus.TestEntry): Progress {
    if (!this.#tests.has(test)) {
      const { file } = this.#context;
      const [path, { policy }] = [[...pathOfBlock(test.parent), test.name], file];
      const id = file.plan({ type: "plan", paths: [path], moreTime: policy.moreTime });
      this.#tests.set(test, { place: { id, path, policy }, thrown: [], tries: 0 });
    }
    return this.#tests.get(test)!;
  }

  #mayRunAgain(test: Circus.TestEntry, hasFailed: boolean): boolean {
    const ofBlocks = Reflect.get(this.#state, "describeRetryOptions") as
      | WeakMap<object, unknown>
      | undefined;
    for (let block: Circus.DescribeBlock | undefined = test.parent; block; block = block.parent) {
      if (ofBlocks?.has(block)) return true;
    }
    return hasFailed && test.invocations <= parseInt(Reflect.get(this.#global, RETRY_TIMES));
  }

  /** Puts a function that starts a task in the place of the one that jest-circus is about to call. */
  #takeOver(callable: Callable): void {
    const { fn, timeout } = callable;
    const running = callable.type === "test"
      ? callable
      : callable.type.endsWith("Each")
      ? this.#state.currentlyRunningTest!
      : undefined;
    const limit = timeout || this.#state.testTimeout;
    const start = (self: unknown): Promise<void> => {
      Object.assign(callable, { fn, timeout });
      return this.#run(callable, running, self, limit);
    };
    callable.timeout = NO_TIMEOUT;
    callable.fn = function (this: unknown): Promise<void> {
      return start(this);
    };
  }

  #run(
    callable: Callable,
    test: Circus.TestEntry | undefined,
    self: unknown,
    limit: number,
  ): Promise<void> {
    const { file, engine } = this.#context;
    const { type } = callable;
    const isCleanup = type.startsWith("after");
    if (!isCleanup && (test ? file.interrupted() : file.stopped())) return Promise.resolve();
    const hook = callable as Circus.Hook;
    const scope = test
      ? this.#scopeOf(test)
      : new engine.Scope(file, this.#pendingHooks.get(hook) ?? this.#planHook(hook));
    this.#pendingHooks.delete(hook);
    if (type === "test") this.#progressOf(callable).bodyRan = true;

    return new Promise((resolve, reject) => {
      let failure: RawFailure | null = null;
      let thrown: unknown;
      const end = (hasPassed: boolean): void => {
        this.#aborts.delete(abort);
        // Nothing else would name the hook: jest-circus counts its error as the file's.
        if (failure && type === "afterAll") {
          scope.fail(failure);
          failure = null;
        }
        if (!test) engine.concludeHook(scope);
        if (hasPassed) return resolve();
        const error = Object(thrown) === thrown ? thrown : new Error(failure?.message);
        this.#failures.set(error, failure);
        reject(error);
      };
      const abort = (): void => end(false);
      this.#aborts.add(abort);
      const task = new engine.Task(scope, {
        label: type === "test" ? undefined : type,
        isCleanup,
        absorb: (...absorbed) => void ([failure, thrown] = absorbed),
      });
      // Breaking off a busy loop empties the stack and the queue of microtasks. Two steps on,
      // jest-circus is in neither: awaiting a promise of another realm takes it one.
      Promise.resolve().then().then(() => {
        const body = (): unknown =>
          call(callable.fn as TestFunction, self, task, type === "test", this.#tools);
        engine.andThen(task.run(body, limit), (hasPassed) => (end(hasPassed), hasPassed));
      });
    });
  }

  #noteErrors(test: Circus.TestEntry): void {
    this.#scopeOf(test);
    this.#progressOf(test).thrown = [...test.errors];
  }

  #endTry(test: Circus.TestEntry): void {
    this.#noteErrors(test);
    const progress = this.#progressOf(test);
    for (const error of test.errors) this.#fail(progress.scope!, error);
    const hasFailed = test.errors.length > 0;
    progress.hasFailed ||= hasFailed;
    if (!this.#mayRunAgain(test, hasFailed)) this.#conclude(test, progress);
  }

  #conclude({ failing }: Circus.TestEntry, { scope, hasFailed, bodyRan }: Progress): void {
    const { file } = this.#context;
    if (scope!.failed) file.noteFailure();
    if (scope!.failed) scope!.conclude("failed");
    else if (!bodyRan && file.stopCause) scope!.conclude("not-run");
    else scope!.conclude(hasFailed ? "flaky" : failing ? "known-failure" : "passed");
  }

  #fail(scope: Scope, error: unknown): void {
    const failure = this.#failureOf(error);
    if (failure) scope.fail(failure);
    else scope.failed = true;
  }

  /** jest-circus keeps an error alone, or paired with one that shows where its test was declared. */
  #failureOf(kept: unknown): RawFailure | null {
    const error = Array.isArray(kept) ? kept[0] : kept;
    const known = this.#failures.get(error);
    return known === undefined ? this.#context.engine.describeThrown("thrown", error) : known;
  }
}
