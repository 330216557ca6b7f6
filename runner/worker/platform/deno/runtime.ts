// Deno, as a worker sees it.
import { keepUnread, original } from "../builtins.ts";
import {
  children,
  hasBriefWork,
  isIdleWithin,
  openResources,
  watchEventLoop,
} from "./event_loop.ts";
import { actAsMainProgram } from "./main_program.ts";
import { catchDenoStrays, countGlobalListeners, dropLifecycleListeners } from "./strays.ts";
import {
  captureProcessStreams,
  chunkDecoder,
  PIPE_BYTES,
  takeProcessExitCode,
  trapProcessExits,
} from "../process_object.ts";
import type { WorkerRuntime } from "../runtime.ts";
import { realProcess } from "../node_modules.ts";

type Write = Parameters<WorkerRuntime["captureOutput"]>[0];

const deno = Deno;
const { pid, removeSync } = Deno;
const killer = keepUnread(Deno, "kill");
const { Event } = globalThis;
const writeOut = Deno.stdout.writeSync.bind(Deno.stdout);
const dispatch = globalThis.dispatchEvent.bind(globalThis);

function kill(): void {
  killer()(pid, "SIGKILL");
}

/** Writes to the real standard output, waiting if a child process has made it non-blocking. */
function writeAll(bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeOut(written === 0 ? bytes : bytes.subarray(written));
    } catch (error) {
      if ((error as Error).name !== "WouldBlock") throw error;
    }
  }
}

/** Deno changes the global object at its first microtask and at `unload`. A test may freeze it. */
function allowFrozenGlobal(): void {
  original.queueMicrotask(() => {});
  const mark = Symbol.for("Deno.isUnloadDispatched");
  Object.defineProperty(globalThis, mark, { get: () => false, set() {}, configurable: true });
}

/** The Deno side of {@link WorkerRuntime}. */
export const denoWorker: WorkerRuntime & { kill(): void } = {
  pid,
  kill,

  connect({ inbox, journal, alarm }) {
    const file = Deno.openSync(inbox);
    file.seekSync(0, Deno.SeekMode.End);
    const read = file.readSync.bind(file);
    const log = Deno.openSync(journal, { append: true });
    return {
      frameBytes: PIPE_BYTES,
      write: writeAll,
      journal: log.writeSync.bind(log),
      read: (into) => read(into) ?? 0,
      abandon(): void {
        try {
          for (const path of [inbox, journal, alarm]) removeSync(path);
        } finally {
          kill();
        }
      },
    };
  },

  catchStrays(handlers) {
    allowFrozenGlobal();
    catchDenoStrays(handlers);
    watchEventLoop(handlers);
  },

  captureOutput(write) {
    captureConsole(write);
    captureProcessStreams(write);
    for (const name of ["stdout", "stderr"] as const) {
      const decode = chunkDecoder();
      const writeSync = (bytes: Uint8Array): number => {
        write(name, decode(bytes));
        return bytes.length;
      };
      Deno[name].writeSync = writeSync;
      Deno[name].write = (bytes) => original.Promise.resolve(writeSync(bytes));
      // Reports travel on the real stream, which piping into it would close.
      Deno[name].close = () => {};
      let writable: WritableStream<Uint8Array> | undefined;
      Object.defineProperty(Deno[name], "writable", {
        get: () => writable ??= new WritableStream({ write: (bytes) => void writeSync(bytes) }),
        configurable: true,
      });
    }
  },

  trapExits(trap) {
    trapProcessExits(trap);
    Deno.exit = (code?: number) => trap(`Deno.exit(${original.String(code ?? "")})`, code);
    globalThis.close = () => trap("close()");
  },

  actAsMainProgram,
  children,

  enter({ path, program, url }) {
    realProcess.argv[1] = program ?? path;
    Object.defineProperty(Deno, "mainModule", {
      value: url,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  },

  hasBriefWork,
  isIdleWithin,
  countHandles: () => openResources().length + countGlobalListeners(),

  takeExitCode() {
    const { exitCode } = deno;
    if (exitCode) deno.exitCode = 0;
    return takeProcessExitCode() || exitCode;
  },

  announceEnd() {
    const heardAtUnload = realProcess.listeners("exit");
    realProcess.emit("exit", 0);
    // Deno turns `unload` into another `exit`.
    for (const listener of heardAtUnload) realProcess.off("exit", listener);
    dispatch(new Event("unload"));
    dropLifecycleListeners();
  },
};

type ConsoleClass = new (print: (text: string, level: number) => void) => object;

/** Deno's console writes past its streams, so each method goes to a second one that we can hear. */
function captureConsole(write: Write): void {
  const internals = Reflect.get(Deno, Reflect.get(Deno, "internal")) as { Console?: ConsoleClass };
  // Without that class the text still arrives, as the file's and not as a test's.
  if (!internals?.Console) return;
  const heard = new internals.Console((text, level) =>
    write(level > 1 ? "stderr" : "stdout", text)
  );
  for (const name of Object.keys(console)) {
    const method = Reflect.get(heard, name);
    if (typeof method === "function") Reflect.set(console, name, method);
  }
}
