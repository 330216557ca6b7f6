// What the main thread of a lane does on either runtime: start a worker whenever the last has ended.
import { FRAME_ENDS, type LaneSetup, type Report } from "../protocol/messages.ts";

const WATCH_MILLISECONDS = 250;

/** These reach every process on the terminal, but it is the host that winds the run down. */
export const HOST_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The runtime, as a lane's main thread sees it. */
export interface LaneRuntime {
  /** Puts the process back as it was before the first worker. */
  restore(): void;
  /** Resolves when a new worker has finished its files, and rejects if it ended any other way. */
  runWorker(): Promise<void>;
  setInterval(run: () => void, milliseconds: number): unknown;
  write(text: string): void;
  /** Breaks off the worker's busy loop, if the host has asked for that. */
  heedAlarm?(): void;
  remove(path: string): void;
  /** Ends the process, even while a worker is in a busy loop. */
  exit(): void;
}

/** Goes on until the host ends the process, the host is gone, or a worker crashes. */
export async function keepStartingWorkers(
  { marker, inbox, journal, alarm }: LaneSetup,
  runtime: LaneRuntime,
): Promise<void> {
  const send = (payload: string): void => {
    try {
      runtime.write(`${marker}${FRAME_ENDS}${payload}\n`);
    } catch {
      try {
        for (const path of [inbox, journal, alarm]) runtime.remove(path);
      } finally {
        runtime.exit();
      }
    }
  };
  runtime.setInterval(() => {
    // A write fails once the host has gone, which a worker in a busy loop would never notice.
    send("");
    runtime.heedAlarm?.();
  }, WATCH_MILLISECONDS);
  try {
    // One worker runs at a time, so each can have the process to itself.
    for (;;) {
      await runtime.runWorker();
      runtime.restore();
      send(JSON.stringify([{ type: "worker-ended" } satisfies Report]));
    }
  } catch (error) {
    const report: Report = {
      type: "crashed",
      message: String((error as Error).message).slice(0, 1000),
    };
    send(JSON.stringify([report]));
    runtime.exit();
  }
}
