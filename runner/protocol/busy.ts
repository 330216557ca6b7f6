// What the host and a worker both know about a thread that stays busy past its time limit.
import type { RawFailure } from "./messages.ts";

/** A thread that is merely slow still runs its cleanup, so it gets this long past its limit. */
export const BUSY_GRACE_MILLISECONDS = 2000;

/** What a worker tells the lane that has asked it to note its busy loop. */
export type LoopAnswer = "unwind" | "ask again";

/** `moreTime` says how a test of the file asks for more time, if that is known. */
export function busyFailure(limit: number, moreTime: string | undefined): RawFailure {
  const ways = moreTime ? `${moreTime} or pass --timeout` : "pass --timeout";
  return {
    kind: "timeout",
    message: `Timed out: the thread stayed busy past the limit of ${limit} ms, and was stopped.`,
    hint: `Look for an endless loop. If the work needs longer, ${ways}.`,
  };
}
