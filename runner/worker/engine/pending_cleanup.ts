// Cleanup that has yet to start. The code that would start it is lost with the stack when a busy
// loop is broken off, so it is also kept here. A file that ends leaves none.
import type { PendingWork } from "./passed.ts";

interface PendingCleanup {
  step: PendingWork | undefined;
  readonly earlier: PendingCleanup | undefined;
}

let latest: PendingCleanup | undefined;

/** Notes a step as pending. The result runs it, unless it has been started already. */
export function registerCleanup(step: PendingWork): PendingWork {
  const cleanup: PendingCleanup = latest = { step, earlier: latest };
  return () => take(cleanup)?.() ?? true;
}

function take(cleanup: PendingCleanup): PendingWork | undefined {
  const { step } = cleanup;
  cleanup.step = undefined;
  while (latest && !latest.step) latest = latest.earlier;
  return step;
}

/** Runs all pending cleanup, the latest first. */
export async function runPendingCleanup(): Promise<void> {
  while (latest) await take(latest)!();
}
