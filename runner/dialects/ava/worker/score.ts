// The count of a task's assertions, its plan and its snapshots.
import type { Complaint, Ledger, SnapshotRequest } from "./expect/ledger.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { addToFailure, describeHere } from "../../../worker/engine/failures.ts";
import { markReported, type Task } from "../../../worker/engine/task.ts";
import { describeComplaint } from "./describe_complaint.ts";
import { isInProperty } from "./callers.ts";
import type { SnapshotKeeper } from "./snapshot/keeper.ts";

/** Where a score's snapshots go. An attempt holds them back until it is committed. */
export interface SnapshotSink {
  readonly snapshots: SnapshotKeeper;
  /** The title under which they are stored. */
  readonly title: string;
  readonly firstIndex: number;
  keep(record: () => void): void;
}

/** Keeps the score of one task. */
export class Score implements Ledger {
  readonly task: Task;
  /** Absent in hooks, which cannot take snapshots. */
  readonly sink: SnapshotSink | undefined;
  snapshotsTaken = 0;
  /** How many attempts are neither committed nor discarded. */
  undecided = 0;
  #count = 0;
  #pending = 0;
  /** The last failure inside a property. It fails the test even if nothing throws it. */
  #heldBack: RawFailure | undefined;
  #plan: { readonly count: number; readonly stack?: string } | undefined;

  constructor(task: Task, sink?: SnapshotSink) {
    this.task = task;
    this.sink = sink;
  }

  pass(): void {
    if (this.undecided > 0) {
      this.misuse(
        "An assertion was made while an attempt was undecided.",
        "Commit or discard what t.try() returned first, and use the attempt's own `t` inside it.",
      );
    }
    this.count();
  }

  /** Counts an assertion or a committed attempt. */
  count(): void {
    this.#count++;
    this.task.restartLimit();
  }

  fail(complaint: Complaint): Error {
    const error = new original.Error(complaint.message || complaint.reason);
    error.name = "AssertionError";
    this.count();
    const failure = describeComplaint(complaint, error);
    if (!this.task.ended && isInProperty()) {
      // fast-check goes on to smaller cases, and then throws with the last failure as its cause.
      addToFailure(error, this.#heldBack = failure);
      return error;
    }
    this.task.fail(failure, error);
    return markReported(error, this.task);
  }

  defer(): () => void {
    this.#pending++;
    this.task.restartLimit();
    return () => void this.#pending--;
  }

  snapshot(request: SnapshotRequest): Complaint | undefined {
    if (!this.sink) {
      const reason = "A hook cannot take a snapshot.";
      return { assertion: "t.snapshot", reason, hint: "Take it in a test." };
    }
    const { title, firstIndex, snapshots } = this.sink;
    const { complaint, record } = request.inline
      ? snapshots.inline.compare(request.value, request.inline.stored)
      : snapshots.store.compare({ ...request, title, index: firstIndex + this.snapshotsTaken++ });
    if (record) this.sink.keep(record);
    return complaint;
  }

  /** Fails the task for a wrong use of `t`, and returns an error that may be thrown to end it. */
  misuse(message: string, hint?: string): Error {
    this.task.fail(describeHere("misuse", message, hint));
    return markReported(new original.Error(message), this.task);
  }

  plan(count: number): void {
    if (!Number.isInteger(count) || count < 0) {
      throw this.misuse("t.plan() needs a whole number that is not negative.");
    }
    this.#plan = { count, stack: describeHere("misuse", "").stack };
  }

  /** Says what is wrong with the count, now that the body has ended. */
  verify(needsAssertion: boolean): RawFailure | undefined {
    const misuse = (message: string, hint: string): RawFailure => ({
      kind: "misuse",
      message,
      hint,
    });
    if (this.#heldBack) return this.#heldBack;
    if (this.undecided > 0) {
      return misuse("An attempt was left undecided.", "Await t.try(), then commit or discard it.");
    }
    if (this.#pending > 0) {
      return misuse(
        "It ended while an assertion was still pending.",
        "Put `await` before t.throwsAsync() and t.notThrowsAsync().",
      );
    }
    if (this.#plan) {
      const { count, stack } = this.#plan;
      const message = `Planned ${count} assertion${
        count === 1 ? "" : "s"
      }, but made ${this.#count}.`;
      return count === this.#count
        ? undefined
        : { kind: "assertion", name: "t.plan", message, stack };
    }
    if (!needsAssertion || this.#count > 0 || this.task.hasAsserted) return undefined;
    return misuse(
      "The test ended without making an assertion.",
      "Await the work that asserts, or call t.pass(). " +
        'If you assert with a library that avow does not know, set "failWithoutAssertions": false.',
    );
  }
}
