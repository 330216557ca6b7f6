/**
 * The entry of a Web Worker that runs one test file. It is exported so that a registry sees it in
 * the module graph, and is of no use to import.
 *
 * @module
 */
import type { LaneSetup } from "../protocol.ts";
import { serve } from "../worker/serve.ts";
import { denoWorker } from "./deno_worker.ts";

const worker = self as unknown as { name: string; postMessage(data: string): void; close(): void };
const setup: LaneSetup = JSON.parse(worker.name);
const postMessage = worker.postMessage.bind(worker);
const close = worker.close.bind(worker);

// Not awaited: a worker whose entry is still being evaluated cannot close.
serve(denoWorker, setup).then(() => {
  postMessage(setup.marker);
  close();
});
