// The entry of a lane on Node, and of each worker thread that the lane starts.
import { isMainThread, Worker, workerData } from "node:worker_threads";
import type { LaneSetup } from "../protocol.ts";

const kill = process.kill.bind(process, process.pid, "SIGKILL");
const exit = process.exit.bind(process);
const reallyExit = Reflect.get(process, "reallyExit");
// An exit code by which a worker tells that it ended in good order.
const FINISHED = 86;

if (isMainThread) {
  const setup: LaneSetup = JSON.parse(process.argv.splice(2, 1)[0]);
  // Ctrl-C reaches every process on the terminal, but it is the host that winds the run down.
  process.on("SIGINT", () => {}).on("SIGTERM", () => {});
  if (setup.isolate === "worker") await startWorkers(setup);
  else await serveThen(setup, kill);
} else {
  await serveThen(workerData, () => {
    process.removeAllListeners("exit");
    Reflect.set(process, "reallyExit", reallyExit);
    exit(FINISHED);
  });
}

async function serveThen(setup: LaneSetup, end: () => void): Promise<void> {
  const [{ serve }, { nodeWorker }] = await Promise.all([
    import("../worker/serve.ts"),
    import("./node_worker.ts"),
  ]);
  serve(nodeWorker, setup).then(end);
}

async function startWorkers(setup: LaneSetup): Promise<void> {
  const { keepStartingWorkers } = await import("./lane.ts");
  const { writeSync } = process.getBuiltinModule("node:fs");
  await keepStartingWorkers(setup, {
    write(text) {
      try {
        writeSync(1, text);
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") throw error;
      }
    },
    exit: kill,
    runWorker: () =>
      new Promise((resolve, reject) => {
        new Worker(new URL(import.meta.url), { workerData: setup, argv: process.argv.slice(2) })
          .on("error", reject)
          .on("exit", (code) => {
            if (code === FINISHED) resolve();
            else reject(new Error(`It exited with code ${code}.`));
          });
      }),
  });
}
