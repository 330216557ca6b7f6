// What Deno's event loop has left to do. Deno has no public way to ask, so where its internals are
// not as expected nothing is claimed, and a test that is stuck waits for its timeout.
import { nextTurn, original, pause, type Timer } from "../builtins.ts";
import { TICK_MILLISECONDS } from "../process_object.ts";
import type { StrayHandlers, WorkerRuntime } from "../runtime.ts";

interface Core {
  readonly promiseIdSymbol: symbol;
  eventLoopHasMoreWork(): boolean;
  hasPromise(id: number): boolean;
  refOpPromise(promise: object): void;
  unrefOpPromise(promise: object): void;
  resources(): Record<number, string>;
}

// Deno does not count all that can wake it, such as `Atomics.waitAsync`, so it is given a while.
const STALL_MILLISECONDS = 1000;
const STAYS_OPEN = /listen|sock|tcp|tls|udp|unix|serve|signal|event|port|channel/i;
const NEEDED = [
  "eventLoopHasMoreWork",
  "hasPromise",
  "refOpPromise",
  "unrefOpPromise",
  "resources",
];

const core: Core = Reflect.get(Deno, Reflect.get(Deno, "internal"))?.core;
const isWorker = "WorkerGlobalScope" in globalThis;
// A worker's first operation waits for messages, for as long as the worker lives.
const isKnown = NEEDED.every((name) => typeof core?.[name as keyof Core] === "function") &&
  (!isWorker || (core.hasPromise(0) && !core.hasPromise(1)));
// This release does not count a message that is on its way to a port.
const seesStalls = isKnown && Deno.version.deno !== "2.9.0";
const { values } = Object;
let ticker: Timer | undefined;

/** Whether anything keeps the event loop alive but the worker's own timer and its wait for messages. */
function hasWork(): boolean {
  const messages = { [core.promiseIdSymbol]: 0 };
  ticker?.unref();
  if (isWorker) core.unrefOpPromise(messages);
  const answer = core.eventLoopHasMoreWork();
  if (isWorker) core.refOpPromise(messages);
  ticker?.ref();
  return answer;
}

/** Starts the worker's timer, which also tells when the event loop stays empty. */
export function watchEventLoop({ tick, stall }: StrayHandlers): void {
  let emptyFor = 0;
  ticker = original.setInterval(() => {
    emptyFor = !seesStalls || hasWork() ? 0 : emptyFor + TICK_MILLISECONDS;
    if (emptyFor > STALL_MILLISECONDS) stall(STALL_MILLISECONDS);
    tick();
  }, TICK_MILLISECONDS);
}

/** The kinds of the files, sockets and so on that are open. */
export function openResources(): string[] {
  return isKnown ? values(core.resources()) : [];
}

/** Whether there is work, and nothing open that would account for it by waiting for ever. */
export function hasBriefWork(): boolean {
  return isKnown && hasWork() && !openResources().some((kind) => STAYS_OPEN.test(kind));
}

/** See {@link WorkerRuntime.isIdleWithin}. */
export const isIdleWithin: WorkerRuntime["isIdleWithin"] = isKnown
  ? async (milliseconds) => {
    const deadline = original.now() + milliseconds;
    for (await nextTurn(); hasWork(); await pause(2), await nextTurn()) {
      if (original.now() > deadline) return false;
    }
    return true;
  }
  : undefined;

/** See {@link WorkerRuntime.children}. */
export function children(): ReturnType<WorkerRuntime["children"]> {
  if (!openResources().includes("child")) return undefined;
  return hasWork() ? "awaited" : "unawaited";
}
