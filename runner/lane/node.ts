// The main thread of a lane on Node.
import { readFileSync, rmSync, writeSync } from "node:fs";
import { SHARE_ENV, Worker } from "node:worker_threads";
import { type LaneSetup, WORKER_FINISHED } from "../protocol/messages.ts";
import { ownUrl } from "../protocol/own_modules.ts";
import { nodeState, rememberState } from "../protocol/process_state.ts";
import { serveCalls } from "./node_calls.ts";
import { stopLoop } from "./stop_loop.ts";
import { HOST_SIGNALS, keepStartingWorkers } from "./workers.ts";

// These are Node 20's sizes. Node 24 lets the young generation grow to four times as much, and
// reserves four times the room for code, all of which counts against `ulimit -d`.
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 48, codeRangeSizeMb: 128 };

const setup: LaneSetup = JSON.parse(process.argv[2]);

for (const signal of HOST_SIGNALS) process.on(signal, () => {});

function runWorker(): Promise<void> {
  return new Promise((resolve, reject) => {
    // A copy of the environment would not reach native code, which reads TZ and HOME.
    const worker = new Worker(new URL(setup.codeCacheFolder ? ownUrl("nodeThread") : setup.entry), {
      argv: process.argv.slice(2),
      env: SHARE_ENV,
      resourceLimits: RESOURCE_LIMITS,
    });
    serveCalls(worker);
    worker
      .on("error", reject)
      .on("exit", (code) => {
        if (code === WORKER_FINISHED) resolve();
        else reject(new Error(`It exited with code ${code}.`));
      });
  });
}

function write(text: string): void {
  try {
    writeSync(1, text);
  } catch (error) {
    if ((error as { code?: string }).code !== "EAGAIN") throw error;
  }
}

let wasAlarmed = false;

function heedAlarm(): void {
  if (wasAlarmed) return;
  try {
    const failure = readFileSync(setup.alarm, "utf8");
    wasAlarmed = failure.endsWith("\n");
    if (wasAlarmed) stopLoop(JSON.parse(failure));
  } catch { /* Where the inspector is out of reach, the host ends the lane. */ }
}

const exit = (): void => void process.kill(process.pid, "SIGKILL");

if (!setup.isolation.hasWorker) await import(setup.entry);
else {
  await keepStartingWorkers(setup, {
    restore: rememberState(nodeState(process)),
    runWorker,
    setInterval,
    write,
    heedAlarm,
    remove: rmSync,
    exit,
  });
}
