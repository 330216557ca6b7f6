// The entry of a worker on Node.
import { type LaneSetup, WORKER_FINISHED } from "../protocol/messages.ts";
import { serve } from "../worker/serve.ts";
import { nodeWorker } from "../worker/platform/node/runtime.ts";
import { WORKER_DIALECTS } from "./worker_dialects.ts";
import { VM_MODULES_FLAG } from "../protocol/modules.ts";

// A test that plays at being a browser may replace the global.
const { process } = globalThis;
const setup: LaneSetup = JSON.parse(process.argv.splice(2, 1)[0]);
process.execArgv.splice(process.execArgv.indexOf(VM_MODULES_FLAG), 1);
// Older Nodes listen for `exit` until this module has run, and a worker's record would keep that.
for (const listener of process.listeners("exit")) {
  if (listener.name === "handleProcessExit") process.off("exit", listener);
}

function ending(): () => void {
  if (!setup.isolation.hasWorker) return process.kill.bind(process, process.pid, "SIGKILL");
  const exit = process.exit.bind(process);
  const reallyExit = Reflect.get(process, "reallyExit");
  return () => {
    process.removeAllListeners("exit");
    Reflect.set(process, "reallyExit", reallyExit);
    exit(WORKER_FINISHED);
  };
}

const end = ending();
// Not awaited, or the runtime would take a test that is stuck for this module's top-level await.
serve(nodeWorker, setup, WORKER_DIALECTS).then(end);
