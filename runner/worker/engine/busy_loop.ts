// What a worker does once a busy loop has been broken off. The engine's own stack and every
// pending microtask went with the loop, so no test can go on. Cleanup can still run.
import type { RawFailure } from "../../protocol/messages.ts";
import { pause } from "../platform/builtins.ts";
import { runPendingCleanup } from "./pending_cleanup.ts";
import { describeHere } from "./failures.ts";
import type { FileState } from "./file_state.ts";
import { owner, type Task } from "./task.ts";

/** A loop that has been seen. */
export interface BusyLoop {
  readonly failure: RawFailure;
  /** The task that started the code that spins, if one did. */
  readonly task: Task | undefined;
}

// Node's own code around a microtask. It has no owner, and holds back a change to its hooks.
const AROUND_MICROTASK = /at <anonymous>:.*\n.*(node:.*(async|promise)_hooks|\brunMicrotask )/;

/**
 * Called on top of the spinning code, and so sees its stack and its owner. There is no result at a
 * moment when the loop cannot be broken off.
 */
export function seeLoop({ kind, message, hint }: RawFailure): BusyLoop | undefined {
  const failure = describeHere(kind, message, hint);
  if (AROUND_MICROTASK.test(failure.stack ?? "")) return undefined;
  return { failure, task: owner.getStore() };
}

/** Fails the loop's test, runs the pending cleanup, and has the host end the lane. */
export async function cleanUpAfter({ failure, task }: BusyLoop, file: FileState): Promise<void> {
  // The engine only waits for a file that is loading, so nothing of its own was lost.
  if (!task && file.abortLoading) return file.abortLoading(failure);
  file.abortLoading = undefined;
  file.stopCause ??= "fail-fast";
  if (task && !task.scope.reported.ended) task.scope.fail({ ...failure, hook: task.label });
  else file.fail(failure, task?.scope.reported);
  for (const running of [...file.running] as Task[]) {
    if (running === task || !running.isCleanup) running.abandon();
  }
  const outwaitCleanup = async (): Promise<void> => {
    while (file.running.size > 0) await pause(5);
  };
  await outwaitCleanup();
  await runPendingCleanup();
  await file.finishLateCleanup();
  await outwaitCleanup();
  file.host.send({ type: "loop-stopped" });
}
