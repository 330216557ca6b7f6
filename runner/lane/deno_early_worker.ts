// The first worker of a lane that was started early. It boots while the host is still loading, waits
// for the setup to appear in a file, hands that to its lane, and then becomes a worker like any other.
import type { LaneSetup } from "../protocol/messages.ts";

const SETUP_TIMEOUT_MILLISECONDS = 30_000;

// A message to a worker would upset its watch on the event loop, so only the name comes that way.
const scope = globalThis as unknown as { name: string; postMessage(setup: LaneSetup): void };

function awaitSetup(path: string): LaneSetup {
  const neverChanged = new Int32Array(new SharedArrayBuffer(4));
  try {
    // Every worker needs these, and they take about as long to load as the rest of it.
    for (const name of ["fs", "module", "vm", "url"]) process.getBuiltinModule(name);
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

const early: { setupPath: string; location?: string } = JSON.parse(scope.name);
const setup = awaitSetup(early.setupPath);
scope.postMessage(setup);
if (setup.isolation.hasWorker) {
  const value = JSON.stringify({ ...setup, location: early.location });
  Reflect.defineProperty(scope, "name", { value, configurable: true });
  import(setup.entry);
}
