// One try of one test: its context, its fixtures, and what is checked and called when it ends.
import type { Passed } from "../../../worker/engine/passed.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Teardowns } from "../../../worker/engine/teardowns.ts";
import type { Call } from "../../../worker/engine/tree.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import { type Foreign, isThenable } from "../../shared/worker/library.ts";
import { checkCount } from "./expect.ts";
import { type Fixtures, type Keeper, setUp } from "./fixtures.ts";
import type { Config } from "./vi.ts";

/** What the tests of a file share. */
export interface Shared {
  readonly context: DialectContext;
  readonly config: Config;
  readonly expect: Foreign;
  readonly fileFixtures: Keeper;
  makeExpect(task: Foreign): Foreign;
}

/** A try, from before its first hook to after its last callback. */
export class Attempt {
  /** The test as Vitest's libraries and its users know it. */
  readonly task: Foreign;
  readonly context: Foreign;
  readonly #shared: Shared;
  readonly #scope: Scope;
  readonly #fixtures: Fixtures;
  readonly #teardowns: Teardowns;
  readonly #keeper: Keeper;
  #ownExpect: Foreign;

  constructor(shared: Shared, scope: Scope, task: Foreign, fixtures: Fixtures) {
    const { engine, file } = shared.context;
    this.#shared = shared;
    this.#scope = scope;
    this.#fixtures = fixtures;
    this.#teardowns = new engine.Teardowns();
    this.#keeper = {
      values: new Map(),
      cleanUpLater: (cleanup, label) => this.cleanUpLater(cleanup, label),
    };
    this.task = Object.assign(task, {
      onFinished: undefined,
      onFailed: undefined,
      promises: undefined,
    });
    task.result = { state: "run", retryCount: scope.retries, repeatCount: scope.round };
    const running = (): Call["task"] => engine.owner.getStore()!;
    const expect = (): Foreign => this.#ownExpect ??= shared.makeExpect(task);
    this.context = task.context = {
      task,
      get expect(): Foreign {
        return expect();
      },
      get signal(): AbortSignal {
        return running().signal;
      },
      skip(condition?: unknown, note?: string): void {
        if (condition !== false) {
          throw running().skip(typeof condition === "string" ? condition : note);
        }
      },
      annotate: (message: string) => Promise.resolve(file.write("log", message, scope.id)),
      onTestFinished: (callback: unknown) => void (task.onFinished ??= []).push(callback),
      onTestFailed: (callback: unknown) => void (task.onFailed ??= []).push(callback),
    };
  }

  cleanUpLater(cleanup: () => unknown, label: string): void {
    this.#teardowns.add(this.#scope, cleanup, label);
  }

  /** Calls a hook or the body, once the fixtures that it names are there. */
  call(act: (context: Foreign) => unknown, names: () => readonly string[]): unknown {
    if (this.#fixtures.size === 0) return act(this.context);
    const keepers = { test: this.#keeper, file: this.#shared.fileFixtures };
    return setUp(this.#fixtures, names(), this.context, keepers).then(() => act(this.context));
  }

  /** Takes what the body returned, and waits for the assertions that it did not wait for. */
  conclude(result: unknown, call: Call): unknown {
    const { task } = this;
    const check = (): void => {
      checkCount(this.#ownExpect ?? this.#shared.expect, this.#shared.config.requireAssertions);
      // This one may be what a test that is meant to fail fails with.
      const soft = task.result.errors?.shift();
      if (soft) call.task.fail(this.#describeSoft(soft), soft);
    };
    if (!isThenable(result) && !task.promises?.length) return check();
    return (async () => {
      await result;
      await Promise.all(task.promises ?? []);
      check();
    })();
  }

  /** Tells the task how the test has fared so far, since hooks ask it. */
  updateResult(): void {
    const { result, fails } = this.task;
    for (const soft of result.errors ?? []) {
      if (!fails && !this.#scope.errors.includes(soft)) {
        this.#scope.errors.push(soft);
        this.#scope.fail(this.#describeSoft(soft));
      }
    }
    const { failed, skipped, errors } = this.#scope;
    result.state = failed ? "fail" : skipped ? "skip" : "pass";
    result.errors = failed ? [...errors] : undefined;
  }

  /** Runs what follows the `afterEach` hooks. */
  finish(): Passed {
    const { andThen, Teardowns } = this.#shared.context.engine;
    const callAll = (key: string, label: string): Passed => {
      this.updateResult();
      const { [key]: callbacks = [], result } = this.task;
      const given = this.#shared.config.major < 3 ? result : this.context;
      const calls = new Teardowns();
      if (key === "onFinished" || this.#scope.failed) {
        for (const callback of callbacks) calls.add(this.#scope, () => callback(given), label);
      }
      return calls.run();
    };
    return andThen(
      this.#teardowns.run(),
      () =>
        andThen(callAll("onFinished", "onTestFinished"), () => callAll("onFailed", "onTestFailed")),
    );
  }

  #describeSoft(error: unknown): Parameters<Scope["fail"]>[0] {
    return { ...this.#shared.context.engine.describeThrown("thrown", error), kind: "assertion" };
  }
}
