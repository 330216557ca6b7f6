// The life of one piece of the user's code: a test's body, a hook, a teardown or a part of one.
import { AWAIT_FRAME } from "../../protocol/failure_words.ts";
import { type Job, NO_TIMEOUT, type RawFailure } from "../../protocol/messages.ts";
import { type AsyncContext, createAsyncContext } from "../platform/async_context.ts";
import { isObject, original, type Timer } from "../platform/builtins.ts";
import { describeThrown, explanationOf, variablesOf } from "./failures.ts";
import type { Scope } from "./scope.ts";
import type { Passed } from "./passed.ts";
import { awaitableOf } from "./awaitable.ts";

const { min, max } = Math;

/** The task that started the code that is now running, however indirectly. */
export const owner: AsyncContext<Task> = createAsyncContext();

/** What sets one task apart from another. */
export interface TaskOptions {
  /** The hook's or the teardown's name. Absent for a test's body. */
  readonly label?: string;
  /** Cleanup outlives an interrupt and has its own allowance of time. */
  readonly isCleanup?: boolean;
  /** Takes the task's own failure, which otherwise fails the scope. */
  readonly absorb?: (failure: RawFailure, error: unknown) => void;
}

// Errors that the runner threw to unwind the user's code. Their failures are already on record.
const unwinding = new WeakMap<object, Task | undefined>();

/** Marks an error as already reported. If nothing catches it, it ends `task`. */
export function markReported<Thrown extends object>(error: Thrown, task?: Task): Thrown {
  unwinding.set(error, task);
  return error;
}

/** Whether an error was already reported. If so, the task that it came from stops waiting. */
export function settleReported(error: unknown): boolean {
  if (!isObject(error) || !unwinding.has(error)) return false;
  unwinding.get(error)?.giveUp();
  return true;
}

/** Runs a body, waits for it, and ends exactly once, whatever the body does. */
export class Task {
  readonly scope: Scope;
  readonly label: string | undefined;
  readonly isCleanup: boolean;
  /** Whether it has failed, even if that is absorbed. */
  failed = false;
  ended = false;
  /** Whether it has called an assertion of any library that the rewrite knows. */
  hasAsserted = false;
  /** Its own limit in milliseconds, which replaces `--timeout`. */
  limit: number | undefined;
  /** The tasks that it has started. None outlives it. */
  dependents: Task[] | undefined;
  /** Its body sets this, as to `done()`, to end at {@link Task.end} and not when it returns. */
  awaitedCall: string | undefined;
  /** The last `await` that its own function has reached, as a URL from the root with a line and a column. */
  lastAwait: string | undefined;
  /** Its body may set this, to say what is wrong once it has ended without a failure. */
  verify: (() => RawFailure | undefined) | undefined;
  readonly #options: TaskOptions;
  #id = 0;
  #inBody = false;
  #endsAfterBody = false;
  #givenUp = false;
  #startedWithLimit = false;
  #unreported: { failure: RawFailure; error: unknown } | undefined;
  #timer: Timer | undefined;
  #deadline = Infinity;
  #overrun: RawFailure | undefined;
  #abort: AbortController | undefined;
  #resolve: ((passed: boolean) => void) | undefined;

  constructor(scope: Scope, options: TaskOptions) {
    this.scope = scope;
    this.label = options.label;
    this.isCleanup = options.isCleanup ?? false;
    this.#options = options;
  }

  /** Runs the body. The result is there at once if the body needed no waiting. */
  run(body: () => unknown, limit?: number): Passed {
    const { file, id: scope } = this.scope;
    this.#startedWithLimit = limit !== undefined;
    this.#limitTo(limit);
    this.#id = file.begin(this);
    this.scope.running.add(this);
    const cleanup = this.isCleanup || undefined;
    const { label } = this;
    const task = this.#id;
    const start = { type: "start", task, scope, label, cleanup, limit: this.allowance() } as const;
    // While others run, the host must know of this one, or it would give them its raw output.
    // It must also know of cleanup, which it waits for and allows more time.
    if (file.running.size > 1 || cleanup) file.host.send(start);
    else file.host.deposit(start);
    this.#inBody = true;
    const waits = owner.run(this, () => this.#start(body));
    this.#inBody = false;
    if (!waits || this.#endsAfterBody) this.end();
    if (this.ended) return !this.failed;
    file.host.wait(task);
    this.#watchDeadline();
    return new original.Promise((resolve) => this.#resolve = resolve);
  }

  /** Records the task's first failure. One that comes after its end goes to the scope. */
  fail(failure: RawFailure, error?: unknown): void {
    if (this.#givenUp || (this.failed && !this.ended)) return;
    this.failed = true;
    this.#unreported = { failure, error };
    if (error !== undefined) this.scope.errors.push(error);
    // The diagram is only drawn as the error leaves the assertion.
    original.queueMicrotask(() => this.#report());
  }

  /**
   * Stops waiting for the task, and aborts its signal. The failure is the task's own, which
   * `absorb` takes, only if `own` says so.
   */
  giveUp(failure?: RawFailure, own = false): void {
    if (this.ended) return;
    if (failure && own) this.fail(failure);
    this.#report();
    if (failure && !own) this.scope.fail({ ...failure, hook: this.label });
    this.failed = this.#givenUp = this.scope.file.gaveUp = true;
    owner.run(this, () => this.#abort?.abort(this.#abortReason(failure)));
    this.end();
  }

  /** Ends the task, or if its body is still on the stack, as soon as that returns. */
  end(): void {
    if (this.#inBody) this.#endsAfterBody = true;
    if (this.ended || this.#inBody) return;
    this.#checkDeadline();
    const flaw = this.failed ? undefined : this.verify?.();
    if (flaw) this.fail(flaw);
    this.#report();
    this.ended = true;
    original.clearTimeout(this.#timer);
    this.scope.running.delete(this);
    this.scope.file.end(this);
    this.scope.file.host.end(this.#id);
    this.dependents?.forEach((dependent) => dependent.giveUp());
    this.#resolve?.(!this.failed);
  }

  /** Ends the task without a verdict, and never resumes the code that waits for it. */
  abandon(): void {
    this.#resolve = this.verify = this.dependents = undefined;
    this.#inBody = false;
    this.giveUp();
  }

  get signal(): AbortSignal {
    this.#abort ??= new original.AbortController();
    if (this.#givenUp) this.#abort.abort(this.#abortReason());
    return this.#abort.signal;
  }

  /** Sets or clears the task's own time limit. */
  setLimit(milliseconds: number | undefined, overrun?: RawFailure): void {
    if (this.ended) return;
    this.#limitTo(milliseconds, overrun);
    this.scope.file.host.send({ type: "limit", task: this.#id, milliseconds: this.allowance() });
    this.#watchDeadline();
  }

  /** Skips the task's scope and ends the task. Throw the result to leave the user's code. */
  skip(reason?: string): Error {
    if (!this.ended) this.scope.skipped = reason || true;
    this.end();
    return markReported(new original.Error("The rest is skipped."), this);
  }

  /** Gives the task up if its own limit has run out, and says whether it had. */
  expire(): boolean {
    if (this.#deadline > this.scope.file.host.now()) return false;
    this.giveUp({ ...this.#timedOut(), ...this.whereItWaits() }, true);
    return true;
  }

  /** Starts the task's own time limit anew, unless it has already run out. */
  restartLimit(): void {
    if (this.limit === undefined || this.ended) return;
    this.#checkDeadline();
    this.#limitTo(this.limit, this.#overrun);
    this.scope.file.host.beat();
  }

  /** A sentence, after a space, on what a task that has not ended is waiting for. */
  waitingFor(): string {
    return this.awaitedCall
      ? ` It did not call ${this.awaitedCall}.`
      : " Its promise did not settle.";
  }

  /** What places a failure at the `await` at which the task stands, if that is known. */
  whereItWaits(): Partial<RawFailure> | undefined {
    if (this.lastAwait === undefined || this.awaitedCall) return undefined;
    return { stack: `    at ${AWAIT_FRAME} (${this.scope.file.job.rootUrl}${this.lastAwait})` };
  }

  /**
   * How long it may keep the thread, if it has a limit. A runner's default limit fails a slow test,
   * but is no reason to take it for an endless loop.
   */
  allowance(): number | undefined {
    if (this.limit === undefined) return undefined;
    return min(
      max(this.limit, this.#startedWithLimit ? this.scope.file.job.timeout : 0),
      NO_TIMEOUT,
    );
  }

  /** Calls the body, and says whether there is anything to wait for. */
  #start(body: () => unknown): boolean {
    try {
      const result = loopLimit.current ? loopLimit.current.callBody(this, body) : body();
      if (result === BROKEN_OFF) {
        this.#endsAfterBody = false;
        return true;
      }
      const awaitable = isObject(result) ? awaitableOf(result) : undefined;
      if (awaitable) this.#await(awaitable);
      return awaitable !== undefined || this.awaitedCall !== undefined;
    } catch (error) {
      this.#threw(error);
      return false;
    }
  }

  async #await(awaitable: PromiseLike<unknown>): Promise<void> {
    try {
      await awaitable;
      if (this.awaitedCall) return;
    } catch (error) {
      this.#threw(error);
    }
    this.end();
  }

  #threw(error: unknown): void {
    // An error that is on record for another task still has to fail this one.
    const isOwn = isObject(error) && unwinding.get(error) === this;
    if (!isOwn) this.fail(describeThrown("thrown", error), error);
  }

  #report(): void {
    if (!this.#unreported) return;
    const { failure: { explanation, ...rest }, error } = this.#unreported;
    const failure = { ...rest, explanation: explanation ?? explanationOf(error), hook: this.label };
    failure.variables ??= variablesOf(error);
    // A lone value is in the diagram already.
    if (failure.explanation?.values.length && failure.details?.[0]?.label === "Value") {
      failure.details = undefined;
    }
    this.#unreported = undefined;
    if (this.#options.absorb && !this.ended) this.#options.absorb(failure, error);
    else this.scope.fail(this.ended ? { ...failure, hint: failure.hint ?? LATE_HINT } : failure);
  }

  #limitTo(milliseconds: number | undefined, overrun?: RawFailure): void {
    // Time goes on while a debugger holds the thread.
    if (this.scope.file.job.debug) return;
    this.limit = milliseconds;
    this.#overrun = overrun;
    const isEndless = milliseconds === undefined || milliseconds >= NO_TIMEOUT;
    this.#deadline = isEndless ? Infinity : this.scope.file.host.now() + milliseconds;
  }

  #watchDeadline(): void {
    original.clearTimeout(this.#timer);
    if (this.#deadline === Infinity) return;
    this.#timer = original.setTimeout(() => {
      // Timers keep no exact order, and a test that is overdue must be blamed before its step.
      [...this.scope.running].some((task) => task.expire());
      if (!this.ended) this.#watchDeadline();
    }, max(this.#deadline - this.scope.file.host.now(), 1));
  }

  /** A timer cannot fire while the body keeps the thread, so the clock is read as well. */
  #checkDeadline(): void {
    if (this.#deadline === Infinity || !this.scope.policy.timesBusyCode) return;
    if (this.scope.file.host.now() > this.#deadline) this.fail(this.#timedOut());
  }

  #timedOut(): RawFailure {
    return this.#overrun ?? {
      kind: "timeout",
      message: `Timed out after ${this.limit} ms.${this.awaitedCall ? this.waitingFor() : ""}`,
      hint: `If it needs longer, ${this.scope.policy.moreTime}.`,
    };
  }

  #abortReason(failure?: RawFailure): Error {
    const reason = new original.Error(failure?.message ?? "The test was given up.");
    reason.name = "AbortError";
    return markReported(reason);
  }
}

const LATE_HINT = "This happened after the code that started it had ended. Await that work.";

/** What a call returns that did not end. Its caller must not go on, as if its stack were lost too. */
export const BROKEN_OFF: unique symbol = Symbol("broken off");

/** Calls the user's code under a time limit. Set in the workers that need it, by loop_limit.ts. */
export const loopLimit: {
  current?: {
    open(job: Job): void;
    callBody(task: Task, body: () => unknown): unknown;
    call(task: Task | undefined, code: () => unknown): unknown;
  };
} = {};
