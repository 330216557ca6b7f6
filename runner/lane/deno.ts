// The main thread of a lane on Deno.
import type { EarlyStart, LaneSetup } from "../protocol/messages.ts";
import { denoState } from "../protocol/process_state.ts";
import { HOST_SIGNALS, keepStartingWorkers } from "./workers.ts";

const SETUP_TIMEOUT_MILLISECONDS = 30_000;

/** A lane that was started early waits for its setup to appear in a file. */
function awaitSetup(path: string): LaneSetup {
  const neverChanged = new Int32Array(new SharedArrayBuffer(4));
  try {
    while (performance.now() < SETUP_TIMEOUT_MILLISECONDS) {
      const text = Deno.readTextFileSync(path);
      if (text.endsWith("\n")) return JSON.parse(text);
      Atomics.wait(neverChanged, 0, 0, 1);
    }
    throw new Error("The lane was never told what to do.");
  } finally {
    Deno.removeSync(path);
  }
}

/** Runs files until the host ends the process. */
export async function runLane(given: LaneSetup | EarlyStart): Promise<void> {
  const setup = "setupPath" in given ? awaitSetup(given.setupPath) : given;
  for (const signal of Deno.build.os === "windows" ? ["SIGINT"] as const : HOST_SIGNALS) {
    Deno.addSignalListener(signal, () => {});
  }

  if (!setup.isolation.hasWorker) {
    Reflect.defineProperty(globalThis, "name", {
      value: JSON.stringify(setup),
      configurable: true,
    });
    await import(setup.entry);
    return;
  }

  const name = JSON.stringify({ ...setup, location: globalThis.location?.href });
  await keepStartingWorkers(setup, {
    state: denoState(Deno),
    setInterval,
    write,
    remove: Deno.removeSync,
    exit: () => Deno.kill(Deno.pid, "SIGKILL"),
    async runWorker(): Promise<void> {
      const worker = new Worker(setup.entry, { type: "module", name });
      await new Promise<void>((resolve, reject) => {
        worker.onmessage = ({ data }) => data === setup.marker && resolve();
        worker.onerror = (event) => {
          event.preventDefault();
          reject(new Error(event.message));
        };
      });
      worker.terminate();
    },
  });
}

function write(text: string): void {
  try {
    Deno.stdout.writeSync(new TextEncoder().encode(text));
  } catch (error) {
    // A child process may have made the stream non-blocking. A full pipe still has its reader.
    if ((error as Error).name !== "WouldBlock") throw error;
  }
}
