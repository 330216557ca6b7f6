// Ends what a file has left running, and makes sure that nothing of it can run during the next.
import { nextTurn, pause } from "../platform/builtins.ts";
import { realProcess } from "../platform/node_modules.ts";
import { rememberDescriptors } from "../platform/process_state.ts";
import type { WorkerRuntime } from "../platform/runtime.ts";
import { proxyOf, replaceMethod, type Watcher } from "./intercept.ts";
import { OpenHandles } from "./open_handles.ts";
import { OpenTimers } from "./open_timers.ts";

const { apply, construct } = Reflect;
const activeResources = realProcess.getActiveResourcesInfo.bind(realProcess);

// What has been closed is gone within a turn or two. The pauses are for other threads' part in it.
const QUICK_TRIES = 3;
const TRIES = 8;
const PAUSE_MILLISECONDS = 2;
// A job is worth the wait: to end a worker during one of bcrypt's aborts the whole process.
const JOB_MILLISECONDS = 100;

/** The timers, handles and background jobs of a worker. */
export class OpenWork {
  readonly timers: OpenTimers;
  readonly handles: OpenHandles;
  readonly #runtime: WorkerRuntime;
  readonly #findDescriptor = rememberDescriptors();
  readonly #resources = activeResources();
  readonly #handleCount: number | undefined;
  #mayHaveJobs = false;
  #files = 0;

  constructor(watcher: Watcher, runtime: WorkerRuntime) {
    this.#runtime = runtime;
    this.#handleCount = runtime.countHandles?.();
    this.timers = new OpenTimers(watcher);
    this.handles = new OpenHandles(watcher);
    this.#confineFinalizers(watcher);
  }

  /** Whether a file or a socket that is left open would be seen. */
  get seesDescriptors(): boolean {
    return this.#findDescriptor !== undefined;
  }

  /** Notes that work has gone to another thread, which Node lists nowhere. */
  noteBackgroundJob(): void {
    this.#mayHaveJobs = true;
  }

  /** Ends it all. Returns what could not be ended, if anything. */
  async end(): Promise<string | undefined> {
    this.#files++;
    let left: string | undefined;
    for (let tries = 0; tries < TRIES; tries++) {
      const hadHandles = this.handles.close();
      this.timers.clear();
      left = hadHandles ? "a connection open" : this.#findOpen();
      if (left === undefined && !this.#mayHaveJobs) return undefined;
      if (left === undefined) {
        left = "work under way";
        // A job that ends meanwhile may start more, so all is looked at once again.
        this.#mayHaveJobs = await this.#runtime.isIdleWithin?.(JOB_MILLISECONDS) === false;
        continue;
      }
      if (tries >= QUICK_TRIES) await pause(PAUSE_MILLISECONDS);
      await nextTurn();
    }
    return `it left ${left}`;
  }

  #findOpen(): string | undefined {
    const added = activeResources();
    for (const kind of this.#resources) {
      if (added.includes(kind)) added.splice(added.indexOf(kind), 1);
    }
    if (added.length > 0) return `work under way (${added[0]})`;
    if (this.#runtime.countHandles?.() !== this.#handleCount) {
      return "a listener, a file or a connection open";
    }
    if (this.#runtime.hasBriefWork?.()) return "work under way";
    const descriptor = this.#findDescriptor?.();
    return descriptor && `${descriptor} open`;
  }

  /** The language never promises to call a finalizer, so one may be dropped when its file ends. */
  #confineFinalizers(watcher: Watcher): void {
    const { prototype } = FinalizationRegistry;
    replaceMethod(watcher, globalThis, "FinalizationRegistry", (Real) =>
      proxyOf(Real, {
        construct: (_, args, target) => {
          const [file, finalize] = [this.#files, args[0]];
          const confined = (held: unknown): unknown =>
            file === this.#files && apply(finalize, undefined, [held]);
          return construct(Real, typeof finalize === "function" ? [confined] : args, target);
        },
      }));
    replaceMethod(watcher, prototype, "constructor", () => FinalizationRegistry as never);
  }
}
