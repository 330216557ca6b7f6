// The main thread of a lane on Deno.
import type { EarlyStart, LaneSetup } from "../protocol/messages.ts";
import { ownUrl } from "../protocol/own_modules.ts";
import { denoState, rememberState } from "../protocol/process_state.ts";
import { HOST_SIGNALS, keepStartingWorkers } from "./workers.ts";

interface Started {
  readonly worker: Worker;
  /** Resolves when the worker has finished its files, and rejects if it ended any other way. */
  readonly ended: Promise<void>;
}

/** An early worker first sends the setup. Any worker's last message is the setup's marker. */
function startWorker(
  url: string,
  given: LaneSetup | EarlyStart,
  onSetup?: (setup: LaneSetup) => void,
): Started {
  let marker = "marker" in given ? given.marker : undefined;
  const worker = new Worker(url, {
    type: "module",
    name: JSON.stringify({ ...given, location: globalThis.location?.href }),
  });
  const ended = new Promise<void>((resolve, reject) => {
    worker.onmessage = ({ data }) => {
      if (marker !== undefined) return data === marker && resolve();
      marker = data.marker;
      onSetup!(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(event.message));
    };
  });
  return { worker, ended };
}

/** Runs files until the host ends the process. */
export async function runLane(given: LaneSetup | EarlyStart): Promise<void> {
  for (const signal of Deno.build.os === "windows" ? ["SIGINT"] as const : HOST_SIGNALS) {
    Deno.addSignalListener(signal, () => {});
  }
  // An early worker does not wait for this thread, so the state is noted before it starts.
  const restore = rememberState(denoState(Deno));
  let early: Started | undefined;
  const setup = "marker" in given ? given : await new Promise<LaneSetup>((resolve, reject) => {
    early = startWorker(ownUrl("denoEarlyWorker"), given, resolve);
    early.ended.catch(reject);
  });

  if (!setup.isolation.hasWorker) {
    early?.worker.terminate();
    Reflect.defineProperty(globalThis, "name", {
      value: JSON.stringify(setup),
      configurable: true,
    });
    await import(setup.entry);
    return;
  }

  await keepStartingWorkers(setup, {
    restore,
    setInterval,
    write,
    remove: Deno.removeSync,
    exit: () => Deno.kill(Deno.pid, "SIGKILL"),
    async runWorker(): Promise<void> {
      const { worker, ended } = early ?? startWorker(setup.entry, setup);
      early = undefined;
      await ended;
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
