// What gets a verdict: one try of a test with its per-test hooks, a child of that, or a group's hook.
import type { Outcome, Step } from "../../protocol/events.ts";
import { wholeTitle } from "../../protocol/titles.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import { original } from "../platform/builtins.ts";
import type { FileState, TaskInfo } from "./file_state.ts";
import type { Policy } from "./policy.ts";

const { round } = Math;

/** Where a scope stands in its file. */
export interface Place {
  /** The scope's number in the file's plan. A step has its test's. */
  readonly id: number;
  readonly path: readonly string[];
  readonly policy: Policy;
  /** The scope that added this one while it ran. */
  readonly parent?: Scope;
  /** Whether it is reported as a part of its test, and not as a test of its own. */
  readonly isStep?: boolean;
}

/** Gathers the failures of its tasks, and of whatever they left running. */
export class Scope {
  readonly file: FileState;
  readonly id: number;
  readonly path: readonly string[];
  readonly policy: Policy;
  readonly parent: Scope | undefined;
  /** The scope that is reported: this one, or for a step its test. */
  readonly reported: Scope;
  /** Its tasks that have not ended, with those of its steps. */
  readonly running: Set<TaskInfo>;
  readonly startedAt: number = original.now();
  /** What its tasks threw or were failed with, where that was a value of the user's. */
  readonly errors: unknown[] = [];
  /** How many tries have failed before this one. */
  retries = 0;
  /** How many rounds have passed before this one. */
  round = 0;
  failed = false;
  firstFailure: RawFailure | undefined;
  /** Whether the test's body and its teardowns have run and passed. */
  bodyPassed = false;
  /** Set to skip it from within. Only cleanup starts after that. Text is the reason. */
  skipped: boolean | string = false;
  /** Set for a test that runs, and counts as a todo whatever happens. Text is the reason. */
  isTodo: boolean | string = false;
  /** Whether its tasks have all ended. A failure after that is the file's. */
  ended = false;
  /** Whether it is a test that ran at the same time as another. */
  overlapped = false;
  /** Whether it, or one of its children, is what `--match` or `--grep` asks for. */
  isWanted = true;
  /** Says whether another try would follow a failure. */
  mayRetry: (() => boolean) | undefined;
  steps: Step[] | undefined;

  constructor(file: FileState, { id, path, policy, parent, isStep }: Place) {
    this.file = file;
    this.id = id;
    this.path = path;
    this.policy = policy;
    this.parent = parent;
    this.reported = isStep ? parent!.reported : this;
    this.running = isStep ? parent!.running : new Set();
  }

  get title(): string {
    return wholeTitle(this.path);
  }

  /** In whole microseconds, which are quicker to write and to read. */
  get duration(): number {
    return round((original.now() - this.startedAt) * 1000) / 1000;
  }

  /** Whether a failure may yet come to nothing, and so must not stop the run. */
  get isTentative(): boolean {
    return this.isTodo !== false || this.mayRetry?.() === true || this.parent?.isTentative === true;
  }

  fail(failure: RawFailure): void {
    const { reported } = this;
    this.failed = true;
    this.firstFailure ??= failure;
    if (reported === this) this.file.fail({ ...failure, overlapped: this.overlapped }, this);
    else this.parent!.fail({ step: this.path.slice(reported.path.length), ...failure });
  }

  /** Stops waiting for all of its tasks but cleanup. */
  giveUp(): void {
    for (const task of [...this.running]) {
      if (!task.isCleanup && (this.reported === this || task.scope === this)) task.giveUp();
    }
  }

  /** Sends the verdict. The host turns it into a failure if it has been told of any. */
  conclude(outcome: Outcome, reason?: string): void {
    this.ended = true;
    const { id: scope, steps, duration } = this;
    const send = (): void =>
      this.file.host.queue({ type: "verdict", scope, outcome, duration, reason, steps });
    this.file.afterRejectionsOf(this, send);
  }
}
