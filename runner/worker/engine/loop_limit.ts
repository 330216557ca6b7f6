// Where no other thread can break off a busy loop, as on Deno, the user's code is called under the
// timeout of `node:vm`. That covers one synchronous call, and cannot be moved once it is set.
import { BUSY_GRACE_MILLISECONDS, busyFailure } from "../../protocol/busy.ts";
import { CLEANUP_MILLISECONDS, type Job, NO_TIMEOUT } from "../../protocol/messages.ts";
import { original } from "../platform/builtins.ts";
import { builtin } from "../platform/node_modules.ts";
import { type FileState, runningFile } from "./file_state.ts";
import type { BusyLoop } from "./busy_loop.ts";
import { BROKEN_OFF, type Task } from "./task.ts";

// Each call starts a thread, which takes about 50 µs.
const CALLS_IN_A_FILE = 2000;
// The compiler writes 1000 as 1e3.
const TIMEOUT_CALL = /\btimeout\s*\(\s*(?:([\d_]+(?:e\d+)?)\s*[,)])?/g;

const { max } = Math;

/** Calls the user's code under the time limits of the running tasks. */
export class LoopLimit {
  readonly #run: (options: object) => void;
  readonly #onLoop: (loop: BusyLoop, file: FileState) => void;
  #call: (() => void) | undefined;
  #callsLeft = 0;
  /** The most time that a body may give itself, through the file's code or other modules'. */
  #longest = 0;
  #longestInHelpers = 0;

  /** `onLoop` is called once a loop has been broken off. */
  constructor(onLoop: (loop: BusyLoop, file: FileState) => void) {
    this.#onLoop = onLoop;
    const key = 'Symbol.for("avow.runningFile")';
    // Only a script can be given a timeout, and it reaches nothing but the global object.
    const script = new (builtin("node:vm").Script)(`this[${key}].limitedCall()`, {
      filename: "node:vm",
    });
    this.#run = script.runInThisContext.bind(script);
    Reflect.set(runningFile, "limitedCall", () => this.#call!());
  }

  /** Starts on a file. A worker is sent each module once, so what others do is remembered. */
  open({ url, modules }: Job): void {
    this.#longest = 0;
    for (const { source } of modules) {
      const longest = longestTimeoutIn(source.code);
      if (source.url === url) this.#longest = longest;
      else this.#longestInHelpers = max(this.#longestInHelpers, longest);
    }
    this.#callsLeft = CALLS_IN_A_FILE;
  }

  /** Calls a task's body. It may yet give itself more time, as by `t.timeout()`. */
  callBody(task: Task, body: () => unknown): unknown {
    return this.call(task, body, max(this.#longest, this.#longestInHelpers));
  }

  /** Calls code that `task` started, which is to blame if it has to be broken off. */
  call(task: Task | undefined, code: () => unknown, leastLimit = 0): unknown {
    const file = runningFile.current;
    const running = [...file?.running ?? []] as Task[];
    if (running.length === 0 || this.#call || this.#callsLeft === 0) return code();
    const limit = running.reduce((most, task) => max(most, allowanceOf(task)), leastLimit);
    if (limit >= NO_TIMEOUT) return code();
    this.#callsLeft--;
    let settle: (() => unknown) | undefined;
    let hasStarted = false;
    this.#call = () => {
      hasStarted = true;
      try {
        const result = code();
        settle = () => result;
      } catch (error) {
        settle = () => {
          throw error;
        };
      }
    };
    try {
      this.#run({ timeout: limit + BUSY_GRACE_MILLISECONDS | 0 });
    } catch { /* It timed out, or a test has stubbed what the script needs. */ }
    this.#call = undefined;
    if (!hasStarted) return code();
    if (settle) return settle();
    const failure = busyFailure(task?.allowance() ?? limit, (task?.scope ?? file!).policy.moreTime);
    file!.stopCause ??= "fail-fast";
    original.queueMicrotask(() => this.#onLoop({ failure, task }, file!));
    return BROKEN_OFF;
  }
}

/** Infinite if some call of a `timeout` function has no plain number above 0, which means none. */
function longestTimeoutIn(code: string): number {
  let longest = 0;
  for (const [, digits] of code.matchAll(TIMEOUT_CALL)) {
    longest = max(longest, Number(digits?.replaceAll("_", "")) || Infinity);
  }
  return longest;
}

function allowanceOf(task: Task): number {
  const { timeout } = task.scope.file.job;
  return task.allowance() ?? max(timeout, task.isCleanup ? CLEANUP_MILLISECONDS : 0);
}
