// Node, as a worker sees it.
import { original } from "../builtins.ts";
import { realProcess } from "../node_modules.ts";
import {
  captureProcessStreams,
  PIPE_BYTES,
  takeProcessExitCode,
  TICK_MILLISECONDS,
  trapProcessExits,
  watchForTakeover,
} from "../process_object.ts";
import { watchNativeFiles, withNativeFiles } from "../real_files.ts";
import type { WorkerRuntime } from "../runtime.ts";
import { children, watchChildren } from "./children.ts";
import { actAsMainProgram } from "./main_program.ts";
import { followListeners, stallUnlessSignalled } from "./signals.ts";

const { fstatSync, openSync, readSync, rmSync, writeSync } = process.getBuiltinModule("node:fs");
const kill = process.kill.bind(process, process.pid, "SIGKILL");
const { nextTick } = process;
// This empties Node's stack of asynchronous ids, which it would abort to find unbalanced.
const leaveAsyncScopes: (error: Error) => void = Reflect.get(process, "_fatalException");

/** Writes to the real standard output, waiting if something has made it non-blocking. */
function writeAll(bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += withNativeFiles(() => writeSync(1, bytes, written));
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") throw error;
    }
  }
}

/**
 * Returns a check of whether an uncaught error is the last one over again. A Node built without a
 * start-up snapshot, such as conda-forge's, announces a worker's error twice in a row, the second
 * time from no callback at all.
 */
function watchForEchoes(ownerNow: () => unknown): (error: unknown) => boolean {
  const { executionAsyncId } = process.getBuiltinModule("node:async_hooks");
  let last: { error: unknown; blamed: unknown } | undefined;
  return (error) => {
    const blamed = ownerNow();
    const isEcho = last !== undefined && Object.is(last.error, error) &&
      executionAsyncId() === 0 && (blamed === undefined || blamed === last.blamed);
    last = isEcho ? undefined : { error, blamed };
    original.queueMicrotask(() => last = undefined);
    return isEcho;
  };
}

/** Set while the runner itself waits for the event loop to run dry. */
let onIdle: (() => void) | undefined;

/** The Node side of {@link WorkerRuntime}. */
export const nodeWorker: WorkerRuntime = {
  pid: process.pid,

  connect({ inbox, journal, alarm }) {
    watchNativeFiles();
    const file = openSync(inbox, "r");
    let position = fstatSync(file).size;
    const read = (into: Uint8Array): number => {
      const size = withNativeFiles(() => readSync(file, into, 0, into.length, position));
      position += size;
      return size;
    };
    const log = openSync(journal, "a");
    return {
      frameBytes: PIPE_BYTES,
      write: writeAll,
      journal: (bytes) => void withNativeFiles(() => writeSync(log, bytes)),
      read,
      abandon(): void {
        try {
          for (const path of [inbox, journal, alarm]) {
            withNativeFiles(() => rmSync(path, { force: true }));
          }
        } finally {
          kill();
        }
      },
    };
  },

  // These go through `emit` and not through listeners, which a test could remove.
  catchStrays(handlers, ownerNow) {
    const errorsAreTaken = watchForTakeover("uncaughtException");
    const rejectionsAreTaken = watchForTakeover("unhandledRejection");
    const isEcho = watchForEchoes(ownerNow);
    let wasEcho = false;
    watchChildren();
    original.setInterval(handlers.tick, TICK_MILLISECONDS).unref();
    const emit = process.emit.bind(process) as (event: string, ...args: unknown[]) => boolean;
    process.emit = ((event: string, ...args: unknown[]): boolean => {
      followListeners(event, args[0]);
      // Node adds the origin, which a test that emits the event itself does not.
      const isNodes = args[1] === "uncaughtException";
      // The monitor also hears of an error that a domain or a capture callback goes on to take.
      if (isNodes && event === "uncaughtExceptionMonitor") wasEcho = isEcho(args[0]);
      if (isNodes && wasEcho && event.startsWith?.("uncaughtException")) return true;
      if (event === "uncaughtException" && !errorsAreTaken()) handlers.error(args[0]);
      else if (event === "unhandledRejection" && !rejectionsAreTaken()) {
        handlers.rejection(args[0], args[1]);
      } else if (event === "rejectionHandled") handlers.handled(args[0]);
      // The event has an owner only when a test emits it.
      else if (event !== "beforeExit" || ownerNow()) return emit(event, ...args);
      else if (onIdle) return (onIdle(), true);
      else stallUnlessSignalled(handlers.stall);
      emit(event, ...args);
      return true;
    }) as typeof process.emit;
  },

  isIdleWithin(milliseconds) {
    return new original.Promise((resolve) => {
      const timer = original.setTimeout(() => answer(false), milliseconds);
      const answer = (isIdle: boolean): void => {
        onIdle = undefined;
        original.clearTimeout(timer);
        // This revives an empty event loop.
        original.setImmediate(() => resolve(isIdle));
      };
      timer.unref();
      onIdle = () => answer(true);
    });
  },

  captureOutput: captureProcessStreams,
  trapExits: trapProcessExits,

  actAsMainProgram,
  children,

  enter({ path, program }) {
    process.argv[1] = program ?? path;
  },

  prepareToUnwind(error) {
    leaveAsyncScopes(error);
    // The loop goes on for a moment, and may enter more. A tick waits for its microtasks to end.
    nextTick(leaveAsyncScopes, error);
  },

  announceEnd() {
    realProcess.emit("exit", 0);
  },

  takeExitCode: takeProcessExitCode,
};
