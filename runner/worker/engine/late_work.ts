// What becomes of the work that a file's tests leave running. Each runner has its own answer.
import { LINGER_MILLISECONDS } from "../../protocol/messages.ts";
import { nextTurn, original, pause } from "../platform/builtins.ts";
import { realProcess } from "../platform/node_modules.ts";
import { TICK_MILLISECONDS } from "../platform/process_object.ts";
import type { WorkerRuntime } from "../platform/runtime.ts";
import { describeThrown } from "./failures.ts";
import type { FileState } from "./file_state.ts";
import type { Leftovers } from "./leftovers.ts";
import type { Policy } from "./policy.ts";
import { settleReported } from "./task.ts";
import { pendingTimers } from "./timers.ts";

// Past `--timeout`, a timer is still waited for if it is due this soon after the last test.
const TIMER_MILLISECONDS = 60_000;

/** Waits for one file's late work, as its policy says. */
export class LateWork {
  readonly #file: FileState;
  readonly #leftovers: Leftovers;
  readonly #runtime: WorkerRuntime;
  #hasAnnouncedIdle = false;

  constructor(file: FileState, leftovers: Leftovers, runtime: WorkerRuntime) {
    this.#file = file;
    this.#leftovers = leftovers;
    this.#runtime = runtime;
  }

  /** Resolves when the file may end, or as soon as it has more tests to run. */
  async wait(hasLateTests: () => boolean): Promise<void> {
    const file = this.#file;
    const isOver = (): boolean =>
      file.stopCause === "interrupt" || file.hasExited || hasLateTests();
    const mode = this.#mode();
    if (mode === "dropped") return await nextTurn();
    if (mode === "brief") return await this.#leftovers.linger(isOver);
    if (mode === "timers") return await this.#waitForTimers(() => isOver() || file.failed);
    const startedAt = original.now();
    const isIdleBy = (deadline: number): Promise<boolean> =>
      this.#isIdleBy(deadline, () => isOver() || file.failed);
    let isIdle = await isIdleBy(startedAt + file.job.timeout);
    if (!isIdle && mode === "awaited") {
      const due = pendingTimers().map(({ due }) => due).filter((due) =>
        due < startedAt + TIMER_MILLISECONDS
      );
      const last = due.reduce((a, b) => a > b ? a : b, -Infinity);
      isIdle = await isIdleBy(last + LINGER_MILLISECONDS);
    }
    if (isIdle || isOver()) return;
    if (file.failed) await this.#leftovers.linger(isOver);
    else this.#giveUp(original.now() - startedAt);
  }

  /** Says which timers never fired, unless the file's runner would have dropped them too. */
  announceDropped(): void {
    const file = this.#file;
    if (this.#mode() !== "brief" || file.failed || file.stopCause || file.hasExited) return;
    this.#leftovers.announceDropped(file);
  }

  #mode(): Policy["lateWork"] {
    const { policy: { lateWork }, job, failed, stopCause } = this.#file;
    if (lateWork === "dropped") return lateWork;
    // A failed file stays failed, and one that leaves its state to the next is not the process's end.
    const isPointless = failed || stopCause !== undefined || (job.keepsState && !job.isLast);
    return isPointless || !this.#runtime.isIdleWithin ? "brief" : lateWork;
  }

  async #waitForTimers(isOver: () => boolean): Promise<void> {
    const startedAt = original.now();
    const isAnyDue = (): boolean =>
      !isOver() && pendingTimers().some(({ due }) => due < startedAt + TIMER_MILLISECONDS);
    await this.#leftovers.linger(isOver);
    if (isAnyDue()) {
      this.#file.host.send({ type: "only-timers-left" });
      while (isAnyDue()) {
        this.#file.noteProgress();
        await pause(TICK_MILLISECONDS);
      }
      await this.#leftovers.linger(isOver);
    }
    if (!isOver() && pendingTimers().length > 0) this.#giveUp(original.now() - startedAt);
  }

  /** Whether the event loop ran dry in time, as it must for a process to end. */
  async #isIdleBy(deadline: number, isOver: () => boolean): Promise<boolean> {
    while (original.now() < deadline && !isOver()) {
      this.#file.noteProgress();
      if (!await this.#runtime.isIdleWithin!(TICK_MILLISECONDS) || isOver()) continue;
      if (!this.#announceIdle()) return true;
    }
    return false;
  }

  /** Calls the listeners for `beforeExit`, once. Says whether any may have started more work. */
  #announceIdle(): boolean {
    const listeners = this.#hasAnnouncedIdle ? [] : realProcess.rawListeners("beforeExit");
    this.#hasAnnouncedIdle = true;
    for (const listener of listeners) {
      try {
        original.apply(listener, realProcess, [realProcess.exitCode ?? 0]);
      } catch (error) {
        if (!settleReported(error)) this.#file.fail(describeThrown("uncaught", error));
      }
    }
    return listeners.length > 0;
  }

  /** A server may stay open for good, but a timer that is cut off might have failed the run. */
  #giveUp(waited: number): void {
    const file = this.#file;
    const { lateWork, forceExit } = file.policy;
    const message = `The tests had ended for ${(waited / 1000).toFixed(0)} seconds, and this ` +
      `still kept their process alive: ${this.#leftovers.describe()}.`;
    const remedy = `Close it in a hook${forceExit ? `, or ${forceExit}` : ""}.`;
    if (lateWork === "awaited" && !this.#leftovers.hasPendingTimer) {
      return file.notice(`${message} avow ended it. ${remedy}`);
    }
    file.fail({ kind: "timeout", message, hint: `${remedy} --timeout allows it more time.` });
  }
}
