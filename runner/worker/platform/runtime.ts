// All that a worker needs from Deno or Node.
import type { Job, LaneSetup } from "../../protocol/messages.ts";
import type { Wire } from "./host_line.ts";

/** Where errors that nothing caught are sent, and news of the event loop. */
export interface StrayHandlers {
  error(error: unknown): void;
  rejection(reason: unknown, promise: unknown): void;
  /** A rejection that was announced has been handled after all. */
  handled(promise: unknown): void;
  /** The event loop is empty, and has been for at least so many milliseconds. */
  stall(milliseconds: number): void;
  /** Called every few milliseconds while the event loop turns. That is not counted as work. */
  tick(): void;
}

/** The runtime, as a worker sees it. */
export interface WorkerRuntime {
  readonly pid: number;
  /** Opens the line to the host. Orders that were sent before now are skipped. */
  connect(setup: LaneSetup): Wire;
  /** `ownerNow` gives the task that started the code that is running, if one did. */
  catchStrays(handlers: StrayHandlers, ownerNow: () => unknown): void;
  /** Sends what is written to the standard streams, by any ordinary means, to `write`. */
  captureOutput(write: (stream: "stdout" | "stderr", text: string) => void): void;
  /** Replaces every function that would end the worker. `call` is how the call would read. */
  trapExits(trap: (call: string, code?: unknown) => never): void;
  /** Makes a worker look and act like the main thread of a process. */
  actAsMainProgram(setup: LaneSetup): void;
  /** Makes the file look like the program that was started. */
  enter(job: Job): void;
  /** Whether an operation of the runtime's own is under way that should soon end by itself. */
  hasBriefWork?(): boolean;
  /** Whether the event loop runs dry within so many milliseconds. Absent if that cannot be known. */
  isIdleWithin?(milliseconds: number): Promise<boolean>;
  /** A number that grows with whatever is opened that `process` does not count. */
  countHandles?(): number;
  /** Whether child processes are running, and if so whether the event loop may be waiting for one. */
  children(): "awaited" | "unawaited" | undefined;
  /**
   * Readies the runtime for losing the present stack. It may announce `error` as uncaught. Absent
   * where the lane cannot break off a busy loop.
   */
  prepareToUnwind?(error: Error): void;
  /** Tells those who listen for the end of the process that it has come. */
  announceEnd(): void;
  /** Returns the exit code that has been set, if any, and unsets it. */
  takeExitCode(): unknown;
}
