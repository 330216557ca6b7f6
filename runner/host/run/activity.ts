// What a worker is doing, as far as the host has heard: enough to tell when it has stopped
// responding, whose fault that is, and which cleanup would be lost with it.
import { CLEANUP_MILLISECONDS, type Report } from "../../protocol/messages.ts";

/** A task that has started and not ended. */
export interface RunningTask {
  readonly scope: number;
  readonly label?: string;
  readonly cleanup?: boolean;
  /** Whether it has yet to give control back for the first time. */
  holdsThread: boolean;
  limit?: number;
}

/** Cleanup that a worker has promised. */
export interface PendingCleanup {
  readonly scope: number;
  readonly label: string;
}

/** Follows one worker's reports. */
export class Activity {
  readonly #timeout: number;
  readonly #running = new Map<number, RunningTask>();
  readonly #pending = new Map<number, string[]>();

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  take(report: Report): void {
    const task = "task" in report ? this.#running.get(report.task) : undefined;
    if (report.type === "start") {
      const { scope, label, cleanup, limit } = report;
      this.#running.set(report.task, { scope, label, cleanup, limit, holdsThread: true });
    } else if (report.type === "cleanup") {
      if (!this.#pending.has(report.scope)) this.#pending.set(report.scope, []);
      this.#pending.get(report.scope)!.push(report.label);
    } else if (task && report.type === "wait") {
      task.holdsThread = false;
    } else if (task && report.type === "limit") {
      task.limit = report.milliseconds;
    } else if (task && report.type === "end") {
      this.#running.delete(report.task);
      if (task.cleanup) this.#settle(task);
    }
  }

  /** A copy that has also taken these reports. */
  after(reports: readonly Report[]): Activity {
    const copy = new Activity(this.#timeout);
    for (const [id, task] of this.#running) copy.#running.set(id, { ...task });
    for (const [scope, labels] of this.#pending) copy.#pending.set(scope, [...labels]);
    for (const report of reports) copy.take(report);
    return copy;
  }

  /** The one task that is running, if there is just one. */
  only(): RunningTask | undefined {
    return this.#running.size === 1 ? [...this.#running.values()][0] : undefined;
  }

  /** The task that is known to hold the thread, or else all that might. */
  suspects(): RunningTask[] {
    const running = [...this.#running.values()];
    const holder = running.findLast((task) => task.holdsThread);
    return holder ? [holder] : running;
  }

  /**
   * For how many milliseconds the thread may stay busy before a time limit is surely broken.
   * `withoutTask` is the limit while no task runs.
   */
  allowance(withoutTask: number = this.#timeout): number {
    const limits = this.suspects().map(({ limit, cleanup }) =>
      limit ?? (cleanup ? Math.max(this.#timeout, CLEANUP_MILLISECONDS) : this.#timeout)
    );
    return limits.reduce((longest, limit) => Math.max(longest, limit), limits[0] ?? withoutTask);
  }

  pendingCleanup(): PendingCleanup[] {
    return [...this.#pending].flatMap(([scope, labels]) =>
      labels.map((label) => ({ scope, label }))
    );
  }

  #settle({ scope, label }: RunningTask): void {
    const labels = this.#pending.get(scope) ?? [];
    if (labels.includes(label!)) labels.splice(labels.indexOf(label!), 1);
  }
}
