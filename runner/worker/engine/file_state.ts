// What the tasks of one file share: the line to the host, the clock and the order to stop.
import { TitleFilter } from "../../protocol/title_filter.ts";
import type { Output } from "../../protocol/events.ts";
import {
  CLEANUP_MILLISECONDS,
  type Job,
  type JobFile,
  OUTPUT_CUT,
  OUTPUT_LIMIT,
  type RawFailure,
  type Report,
  STRAY_LIMIT,
} from "../../protocol/messages.ts";
import { original } from "../platform/builtins.ts";
import type { HostLine } from "../platform/host_line.ts";
import type { Passed } from "./passed.ts";
import { DEFAULT_POLICY, type Policy } from "./policy.ts";

/** A scope, as its file sees it. */
export interface ScopeInfo {
  readonly file: FileState;
  readonly id: number;
  readonly title: string;
  readonly policy: Policy;
  readonly ended: boolean;
  readonly isTentative: boolean;
}

/** A task, as its file and its scope see it. */
export interface TaskInfo {
  readonly scope: ScopeInfo;
  readonly isCleanup: boolean;
  readonly limit: number | undefined;
  hasAsserted: boolean;
  giveUp(failure?: RawFailure, own?: boolean): void;
  expire(): boolean;
  waitingFor(): string;
  whereItWaits(): Partial<RawFailure> | undefined;
}

/** The file that this worker is running. It is global for the sake of modules outside the bundle. */
export const runningFile =
  ((globalThis as Record<symbol, unknown>)[Symbol.for("avow.runningFile")] ??= {}) as {
    current?: FileState;
  };

// Reading the orders is a system call, and a small test costs little more than one.
const POLL_MILLISECONDS = 10;
const SLOW_MILLISECONDS = 60_000;

interface Rejection {
  readonly failure: RawFailure;
  readonly scope: ScopeInfo | undefined;
}

/** The state of the file that a worker is running. */
export class FileState {
  readonly job: Job;
  readonly host: HostLine;
  /** Just one, unless a runner loads several into one realm. */
  readonly files: readonly JobFile[];
  /** That of the file which is loading, or whose test or hook started last. */
  fileIndex = 0;
  readonly running = new Set<TaskInfo>();
  /** The test that started last. */
  latestTest: { readonly ended: boolean; overlapped: boolean } | undefined;
  /** What must be ready before the file counts as loaded. */
  readonly prerequisites: Promise<unknown>[] = [];
  /** Cleanup that plugins added. It runs after every hook, the last one first. */
  readonly finalizers: (() => unknown)[] = [];
  /** That of the file's own group, once its tests have started. */
  policy: Policy = DEFAULT_POLICY;
  failed = false;
  /** Whether a child of a running test did not run, so that the file was not run whole. */
  skippedChildren = false;
  /** Whether some task was left running, which makes the worker unusable for another file. */
  gaveUp = false;
  /** Whether an exit call would cut no test short, as when the file has ended. */
  mayExit = false;
  /** Whether every test has ended, so that only the file's own hooks and late work are left. */
  haveTestsEnded = false;
  /** Whether an exit call was let through, which drops all late work. */
  hasExited = false;
  stopCause: "fail-fast" | "interrupt" | undefined;
  /** Ends the wait for the file to load. Set while it loads. */
  abortLoading: ((failure: RawFailure | undefined) => void) | undefined;
  /** Set by a dialect that waits, while the file loads, for the event loop to run dry. */
  onStall: (() => void) | undefined;
  readonly #titles: readonly TitleFilter[];
  readonly #rejections = new Map<unknown, Rejection>();
  readonly #heldVerdicts: (() => void)[] = [];
  readonly #lateCleanup: Passed[] = [];
  readonly #written = new Map<number | undefined, number>();
  readonly #strays = new Map<ScopeInfo | undefined, Set<string>>();
  #lastProgress: number;
  #polledAt = 0;
  #tasks = 0;
  #scopes = 0;
  #saidSlowAt = 0;
  #ownWait: { readonly after: number; readonly since: number } | undefined;

  constructor(job: Job, host: HostLine) {
    this.job = job;
    this.host = host;
    this.#lastProgress = host.now();
    this.files = job.files ?? [job];
    this.#titles = this.files.map(({ match }) => new TitleFilter({ match, grep: job.grep }));
  }

  /** The filter of the current file. */
  get titles(): TitleFilter {
    return this.titlesOf(this.fileIndex);
  }

  titlesOf(fileIndex: number): TitleFilter {
    return this.#titles[fileIndex];
  }

  /** Makes one of the job's files the current one. */
  turnTo(index: number = this.fileIndex): void {
    if (index === this.fileIndex) return;
    this.fileIndex = index;
    this.noteProgress();
    this.host.queue({ type: "file", index });
  }

  /** Tells the host of new scopes, and returns the number of the first. */
  plan(report: Extract<Report, { type: "plan" | "scope" }>): number {
    const first = this.#scopes;
    this.#scopes += report.type === "plan" ? report.paths.length : 1;
    this.host.queue(report);
    return first;
  }

  /** Tells the user something. The run says each thing once. */
  notice(message: string): void {
    this.host.queue({ type: "notice", message });
  }

  /** Counts a task as running, and returns its number. */
  begin(task: TaskInfo): number {
    this.running.add(task);
    this.#lastProgress = this.host.now();
    return ++this.#tasks;
  }

  end(task: TaskInfo): void {
    this.running.delete(task);
    this.#lastProgress = this.host.now();
  }

  /** Keeps a wait that has a limit of its own from being taken for a hang. */
  noteProgress(): void {
    this.#lastProgress = this.host.now();
  }

  /** Reports a failure. Without a scope, or after the scope's verdict, it is the file's. */
  fail(failure: RawFailure, scope?: ScopeInfo): void {
    const isFiles = !scope || scope.ended;
    if (isFiles) this.noteFailure();
    const { kind } = failure;
    const mayRecur = isFiles || kind === "uncaught" || kind === "rejection" || kind === "exit";
    if (mayRecur && !this.#isNews(failure, scope)) return;
    // Work that an earlier file left in a reused worker has no scope in this file's plan.
    const id = scope?.file === this ? scope.id : undefined;
    const isTentative = !isFiles && scope.isTentative || undefined;
    this.host.send({ type: "failure", scope: id, failure, isTentative });
  }

  /** Reports output, up to the limit for its scope. */
  write(stream: Output["stream"], text: string, scope: number | undefined): void {
    const before = this.#written.get(scope) ?? 0;
    if (before > OUTPUT_LIMIT || (text === "" && stream !== "log")) return;
    // Each write counts for something, so that a flood of empty logs is cut as well.
    const after = before + (text.length || 1);
    this.#written.set(scope, after);
    this.host.send({ type: "output", scope, stream, text: text.slice(0, OUTPUT_LIMIT - before) });
    if (after > OUTPUT_LIMIT) {
      this.host.send({ type: "output", scope, stream: "log", text: OUTPUT_CUT });
    }
  }

  noteFailure(): void {
    this.failed = true;
    if (this.job.failFast) this.stopCause ??= "fail-fast";
  }

  /**
   * Has the file's own runner run it, for a reason that ends "…, because". Only cleanup starts here
   * from now on, and what fails counts for nothing.
   */
  handOver(dialect: string, reason: string): void {
    this.host.send({ type: "hand-over", dialect, reason });
    this.stopCause ??= "fail-fast";
  }

  /** Keeps the file from ending before some cleanup that came late has. */
  keepUntil(cleanup: Passed): void {
    this.#lateCleanup.push(cleanup);
  }

  async finishLateCleanup(): Promise<void> {
    while (this.#lateCleanup.length > 0) await this.#lateCleanup.pop();
  }

  /** Whether only cleanup may still start. */
  stopped(): boolean {
    this.#takeOrders();
    return this.stopCause !== undefined;
  }

  /** Whether the run was interrupted. Tests that never wait would otherwise keep that unheard. */
  interrupted(): boolean {
    if (original.now() - this.#polledAt > POLL_MILLISECONDS) this.#takeOrders();
    return this.stopCause === "interrupt";
  }

  /** Called every few milliseconds while the event loop turns. */
  tick(): void {
    this.host.flush();
    this.host.beat();
    this.#takeOrders();
    const { timeout, loadTimeout } = this.job;
    const idle = this.host.now() - this.#lastProgress;
    if (idle < timeout) return;
    const running = [...this.running];
    // A task that set its own limit has announced that quiet is to be expected.
    if (running.some((task) => task.limit !== undefined)) return this.#noteSlowness(idle);
    if (running.length === 0 && !this.abortLoading) return this.#noteOwnWait();
    if (running.length === 0 && idle < loadTimeout) return this.#noteSlowness(idle);
    if (running.length === 0) {
      this.abortLoading?.({
        kind: "timeout",
        message: `The file did not finish loading within ${loadTimeout} ms.`,
        hint: "Look for a top-level await that never ends, or allow more time with --timeout.",
      });
    }
    for (const task of running) {
      const limit = task.isCleanup ? Math.max(timeout, CLEANUP_MILLISECONDS) : timeout;
      if (idle < limit) continue;
      task.giveUp({
        kind: "timeout",
        message: `Timed out: nothing in this file finished for ${limit} ms.${task.waitingFor()}`,
        hint: `If it needs longer, ${task.scope.policy.moreTime} or pass --timeout.`,
        ...task.whereItWaits(),
      });
    }
  }

  /** Called when the event loop has nothing left that could end the running tasks. */
  stall(milliseconds: number): void {
    if (this.host.now() - this.#lastProgress < milliseconds) return;
    if (this.onStall && this.running.size === 0) return this.onStall();
    const message = "This can never end: nothing is left that could make it go on.";
    if (this.running.size === 0) {
      this.abortLoading?.({
        kind: "timeout",
        message: `${message} It waits at a top-level await.`,
      });
    }
    for (const task of [...this.running]) {
      task.giveUp(
        { kind: "timeout", message: message + task.waitingFor(), ...task.whereItWaits() },
        true,
      );
    }
  }

  /** A rejection may yet be handled, so it is judged when the file ends. */
  rejected(promise: unknown, failure: RawFailure, scope: ScopeInfo | undefined): void {
    this.#rejections.set(promise, { failure, scope });
  }

  handled(promise: unknown): void {
    this.#rejections.delete(promise);
  }

  /** Sends a verdict now, or once the scope's unhandled rejections have been judged. */
  afterRejectionsOf(scope: ScopeInfo, send: () => void): void {
    if (this.policy.rejectionsCount === "never") return send();
    for (const rejection of this.#rejections.values()) {
      if (rejection.scope === scope) return void this.#heldVerdicts.push(send);
    }
    send();
  }

  judgeRejections(): void {
    const rejections = [...this.#rejections.values()];
    if (this.policy.rejectionsCount !== "never") {
      for (const { failure, scope } of rejections) this.fail(failure, scope);
    } else if (rejections.length > 0) this.notice(allowedRejections(rejections));
    this.#rejections.clear();
    for (const send of this.#heldVerdicts.splice(0)) send();
  }

  /** With none of the user's code to give up, a file that does not end can only be ended. */
  #noteOwnWait(): void {
    const after = this.#lastProgress;
    if (this.#ownWait?.after !== after) this.#ownWait = { after, since: this.host.now() };
    if (this.job.isSharedWorker || this.host.now() - this.#ownWait.since < CLEANUP_MILLISECONDS) {
      return;
    }
    const message =
      "No test was running, and the file did not end. A test may have broken a built-in.";
    this.host.send({ type: "crashed", message });
  }

  /** A test without a limit may hang, and the user should hear of it. */
  #noteSlowness(idle: number): void {
    if (idle < SLOW_MILLISECONDS || this.#saidSlowAt === this.#lastProgress) return;
    this.#saidSlowAt = this.#lastProgress;
    this.notice(
      `${this.job.name} has finished nothing for a minute. Ctrl-C shows what is running.`,
    );
  }

  /** An interval or a loop can make the same error without end. */
  #isNews({ message, stack, details }: RawFailure, scope: ScopeInfo | undefined): boolean {
    const seen = this.#strays.get(scope) ?? new Set<string>();
    const key = `${message}\n${stack}\n${details?.[0]?.text}`;
    if (seen.has(key) || seen.size === STRAY_LIMIT) return false;
    this.#strays.set(scope, seen.add(key));
    return true;
  }

  #takeOrders(): void {
    this.#polledAt = original.now();
    const order = this.host.take("stop");
    if (!order || this.stopCause === "interrupt") return;
    this.stopCause = order.cause;
    if (order.cause !== "interrupt") return;
    this.abortLoading?.(undefined);
    for (const task of [...this.running]) {
      if (task.isCleanup) continue;
      task.giveUp({
        kind: "interrupted",
        message: "The run was interrupted while this was running.",
        ...task.whereItWaits(),
      });
    }
  }
}

function allowedRejections([{ failure, scope }, ...others]: readonly Rejection[]): string {
  const where = scope ? ` in "${scope.title}"` : "";
  const more = others.length > 0 ? `\nSo did ${others.length} more.` : "";
  return `A rejection${where} went unhandled, which this file's runner allows: ` +
    `${failure.message.split("\n")[0]}${more}`;
}
