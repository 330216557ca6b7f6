// Deno, as a worker sees it.
import { createDenoTest } from "../deno_test/declare.ts";
import { hookDenoModules } from "./deno_modules.ts";
import {
  captureProcessStreams,
  chunkDecoder,
  trapProcessExits,
  watchForTakeover,
} from "./process_object.ts";
import type { WorkerRuntime } from "./worker_side.ts";

type Write = Parameters<WorkerRuntime["captureOutput"]>[0];

const { exit } = Deno;
const writeOut = Deno.stdout.writeSync.bind(Deno.stdout);
const dispatch = globalThis.dispatchEvent.bind(globalThis);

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

/** The Deno side of {@link WorkerRuntime}. */
export const denoWorker: WorkerRuntime = {
  // A Web Worker's event loop always waits for messages, so it is never seen to be empty.
  detectsStalls: false,

  connect({ inbox, journal }) {
    const file = Deno.openSync(inbox);
    file.seekSync(0, Deno.SeekMode.End);
    const read = file.readSync.bind(file);
    const log = Deno.openSync(journal, { write: true, truncate: true });
    return {
      write: writeAll,
      journal: log.writeSync.bind(log),
      read: (into) => read(into) ?? 0,
      abandon: () => exit(1),
    };
  },

  hookModules: hookDenoModules,

  catchStrays(handlers) {
    const errorsAreTaken = watchForTakeover("uncaughtException");
    const rejectionsAreTaken = watchForTakeover("unhandledRejection");
    addEventListener("error", (event) => {
      event.preventDefault();
      if (!errorsAreTaken()) handlers.error(event.error);
    });
    addEventListener("unhandledrejection", (event) => {
      if (rejectionsAreTaken()) return;
      handlers.rejection(event.reason, event.promise);
      // Deno tells the listeners on `process` only of a rejection that no web listener has claimed.
      if (process.listenerCount("unhandledRejection") === 0) event.preventDefault();
    });
    addEventListener("rejectionhandled", (event) => {
      handlers.handled((event as PromiseRejectionEvent).promise);
    });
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
      Deno[name].write = (bytes) => Promise.resolve(writeSync(bytes));
    }
  },

  trapExits(trap) {
    trapProcessExits(trap);
    Deno.exit = (code?: number) => trap(`Deno.exit(${String(code ?? "")})`);
    globalThis.close = () => trap("close()");
  },

  trapChdir(trap) {
    Deno.chdir = process.chdir = trap;
  },

  adoptNativeTests(suite, file) {
    let test: unknown;
    Object.defineProperty(Deno, "test", {
      get: () => test ??= createDenoTest(suite, file),
      set: (replacement) => test = replacement,
      configurable: true,
      enumerable: true,
    });
  },

  announceEnd() {
    const heardAtUnload = process.listeners("exit");
    process.emit("exit", 0);
    // Deno turns `unload` into another `exit`.
    for (const listener of heardAtUnload) process.off("exit", listener);
    dispatch(new Event("unload"));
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
