// The entry of a worker that a test has started on TypeScript. loader/own_workers.ts is its other end.
import { VM_MODULES_FLAG } from "../protocol/modules.ts";
import { Loader } from "./loader/loader.ts";
import type { ThreadSetup } from "./loader/own_workers.ts";
import { builtin, pathOf, realProcess } from "./platform/node_modules.ts";

const threads = builtin("node:worker_threads");

function run({ url, rootUrl, modules, port, signal }: ThreadSetup): Promise<unknown> {
  const ask = (topic: string, subject: unknown): never => {
    Atomics.store(signal, 0, 0);
    port.postMessage([topic, subject]);
    Atomics.wait(signal, 0, 0);
    return threads.receiveMessageOnPort(port)!.message as never;
  };
  const loader = new Loader({ ask, queue() {} }, { handOut() {}, replaceWorker() {} }, false);
  loader.open({ modules, rootUrl, trackImports: false }, {
    specifiers: [],
    provide: () => undefined,
  });
  return loader.registry.importActual(url);
}

/** A Web Worker gets its setup as its first message. The others wait until the script has run. */
function runOnFirstMessage(): void {
  const waiting: MessageEvent[] = [];
  addEventListener("message", async function hold(event: Event) {
    event.stopImmediatePropagation();
    if (waiting.push(event as MessageEvent) > 1) return;
    await run(waiting[0].data);
    removeEventListener("message", hold);
    for (const { data, ports } of waiting.slice(1)) {
      dispatchEvent(new MessageEvent("message", { data, ports: [...ports] }));
    }
  });
}

const setup: ThreadSetup | undefined = threads.workerData;
if (!setup) runOnFirstMessage();
else {
  Object.assign(threads, { workerData: setup.workerData });
  builtin("node:module").syncBuiltinESMExports();
  realProcess.argv[1] = pathOf(setup.url);
  realProcess.execArgv = realProcess.execArgv.filter((flag) => flag !== VM_MODULES_FLAG);
  await run(setup);
}
