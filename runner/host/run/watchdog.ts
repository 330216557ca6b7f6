// Ends a worker that has stopped responding. Time is counted in the host's own ticks, so that a
// stall of the host blames no test.
import { BUSY_GRACE_MILLISECONDS, busyFailure } from "../../protocol/busy.ts";
import type { RawFailure, Report } from "../../protocol/messages.ts";
import type { Lane } from "../launch/lane.ts";
import type { Activity } from "./activity.ts";
import type { PreparedJob } from "./jobs.ts";

/** How often a watchdog is to be told that time has passed. */
export const TICK_MILLISECONDS = 100;

/** How long cleanup may take after an interrupt, and what is said of that which takes longer. */
export const INTERRUPT_LIMIT = {
  milliseconds: 30_000,
  message: "The run was interrupted, and this had not ended 30 seconds later.",
} as const;

// How much longer a lane gets to break off a busy loop.
const STOPPING_MILLISECONDS = 4000;
// A first start may have to download the project's dependencies.
const START_MILLISECONDS = 300_000;
const RESTART_MILLISECONDS = 60_000;

// A worker whose event loop turns is heard from more often than this.
const BUSY_MILLISECONDS = 500;
// A busy loop can cause these, so they are no sign of progress.
const NO_PROGRESS: ReadonlySet<Report["type"]> = new Set([
  "output",
  "failure",
  "cleanup",
  "import",
]);

/** Watches over one job. */
export class Watchdog {
  /** The busy loop that is being broken off. */
  loop: RawFailure | undefined;
  readonly #job: PreparedJob;
  readonly #lane: Lane;
  readonly #activity: Activity;
  readonly #kill: (failure: RawFailure) => void;
  #silence = 0;
  /** How long the present silence may last, once that has been worked out. */
  #allowance: number | undefined;
  #waitedForWorker = 0;
  /** How a test of the file asks for more time. It is known once the file has loaded. */
  #moreTime: string | undefined;

  constructor(
    job: PreparedJob,
    lane: Lane,
    activity: Activity,
    kill: (failure: RawFailure) => void,
  ) {
    this.#job = job;
    this.#lane = lane;
    this.#activity = activity;
    this.#kill = kill;
  }

  hear(report: Report): void {
    if (!NO_PROGRESS.has(report.type)) this.#silence = 0;
    if (report.type === "plan") this.#moreTime = report.moreTime;
    if (report.type === "loop-seen") this.loop = report.failure;
    this.#allowance = undefined;
  }

  tick(milliseconds: number, isInterrupted: boolean): void {
    const lane = this.#lane;
    if (lane.isWaitingForWorker) return this.#waitForWorker(milliseconds);
    this.#silence += milliseconds;
    if (this.#silence > BUSY_MILLISECONDS) lane.tieToHost();
    if (this.#silence <= BUSY_GRACE_MILLISECONDS) return;
    // A busy thread cannot hear of an interrupt. Only cleanup is worth waiting for then.
    if (isInterrupted && this.#activity.pendingCleanup().length === 0) {
      const message = "The run was interrupted while this kept the thread busy.";
      return this.#kill({ kind: "interrupted", message });
    }
    // The task that holds the thread may have told only the journal of its start, and its limit.
    const allowance = this.#allowance ??= this.#activity.after(lane.unsentReports())
      .allowance(this.#moreTime === undefined ? this.#job.loadTimeout : undefined);
    if (this.#silence <= allowance + BUSY_GRACE_MILLISECONDS || lane.isInspected) return;
    const failure = busyFailure(allowance, this.#moreTime);
    if (!lane.stopLoop(failure)) return this.#kill(failure);
    this.loop = failure;
    // A worker that breaks off its own loops set that limit before a test could shorten its own.
    const late = lane.breaksOffLoops ? 0 : Math.max(0, this.#job.timeout - allowance);
    this.#silence -= STOPPING_MILLISECONDS + late;
  }

  #waitForWorker(milliseconds: number): void {
    const timeout = this.#lane.hasStarted ? RESTART_MILLISECONDS : START_MILLISECONDS;
    this.#waitedForWorker += milliseconds;
    if (this.#waitedForWorker <= timeout || this.#lane.isInspected) return;
    const message = `No worker was ready for this file after ${timeout / 1000} seconds.`;
    this.#kill({ kind: "timeout", message });
  }
}
