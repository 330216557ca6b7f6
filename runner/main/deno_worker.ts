// The entry of a worker on Deno.
import type { LaneSetup } from "../protocol/messages.ts";
import { serve } from "../worker/serve.ts";
import { denoWorker } from "../worker/platform/deno/runtime.ts";
import { WORKER_DIALECTS } from "./worker_dialects.ts";

interface WorkerScope {
  readonly name: string;
  postMessage(data: string): void;
  close(): void;
}

// On the main thread of a lane, `name` is where the lane has put the setup.
const scope = globalThis as unknown as WorkerScope;
const setup: LaneSetup = JSON.parse(scope.name);
Reflect.defineProperty(scope, "name", { value: "", writable: true, configurable: true });

function ending(): () => void {
  if (!setup.isolation.hasWorker) return denoWorker.kill;
  const [postMessage, close] = [scope.postMessage.bind(scope), scope.close.bind(scope)];
  return () => {
    postMessage(setup.marker);
    close();
  };
}

const end = ending();
// Not awaited, or the runtime would take a test that is stuck for this module's top-level await.
serve(denoWorker, setup, WORKER_DIALECTS).then(end);
