// Watches the timers that tests set. The runtime forgets whose timer it was by the time it
// announces an error, and a file should not end while a short timer could still fail it.
import { loopLimit, owner, type Task } from "./task.ts";
import { original, type Timer } from "../platform/builtins.ts";
import { builtin } from "../platform/node_modules.ts";

type Handle = Timer & { hasRef(): boolean; _destroyed?: boolean };
type Schedule = (callback: unknown, ...rest: unknown[]) => Handle;

/** A timer that was set by the user's code. */
export interface WatchedTimer {
  readonly handle: Handle;
  readonly task: Task | undefined;
  readonly repeats: boolean;
  /** When it first fires. Infinite once it has. */
  due: number;
}

const watched = new Set<WatchedTimer>();
let pruneAt = 1000;
let lastThrow: { readonly error: unknown; readonly task: Task | undefined } | undefined;

/** The task whose timer has just thrown this error. */
export function timerOwnerOf(error: unknown): Task | undefined {
  const thrown = lastThrow;
  lastThrow = undefined;
  return thrown && thrown.error === error ? thrown.task : undefined;
}

/** The timers that have been neither cleared nor used up. */
export function liveTimers(): WatchedTimer[] {
  for (const timer of watched) if (timer.handle._destroyed) watched.delete(timer);
  return [...watched];
}

function callFor(
  task: Task | undefined,
  callback: () => unknown,
  self: unknown,
  args: unknown[],
): unknown {
  try {
    return original.apply(callback, self, args);
  } catch (thrown) {
    const error = announceable(thrown);
    lastThrow = { error, task };
    throw error;
  }
}

/** Deno looks at what was thrown before it announces it, and dies if that throws in turn. */
function announceable(thrown: unknown): unknown {
  try {
    void (thrown instanceof original.Error);
    return thrown;
  } catch {
    return new original.Error("A value was thrown that cannot be looked at.");
  }
}

function watching(schedule: Schedule, name: string): Schedule {
  const repeats = name === "setInterval";
  const wrapper: Schedule = (callback, ...rest) => {
    if (typeof callback !== "function") return schedule(callback, ...rest);
    const task = owner.getStore();
    const handle = schedule(function (this: unknown, ...args: unknown[]): unknown {
      timer.due = Infinity;
      if (!repeats) watched.delete(timer);
      const call = (): unknown => callFor(task, callback as () => unknown, this, args);
      return loopLimit.current ? loopLimit.current.call(task, call) : call();
    }, ...rest);
    const delay = name !== "setImmediate" && Number(rest[0]) || 0;
    const timer: WatchedTimer = { handle, task, repeats, due: original.now() + delay };
    if (name !== "setImmediate") watched.add(timer);
    if (watched.size > pruneAt) pruneAt = 1000 + 2 * liveTimers().length;
    return handle;
  };
  // The name, and the symbol by which `util.promisify` knows a timer function.
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(schedule);
  return Object.defineProperties(wrapper, properties);
}

function watchTimerFunction(name: string): void {
  const global: Schedule = Reflect.get(globalThis, name);
  const ours = watching(global, name);
  // Never a getter, which stubbing libraries pass over in silence.
  Object.defineProperty(globalThis, name, { value: ours, writable: true });
  const timers = builtin("node:timers");
  const own: Schedule = Reflect.get(timers, name);
  Reflect.set(timers, name, own === global ? ours : watching(own, name));
}

/** Replaces `queueMicrotask` and the timer functions, global and of `node:timers`, by watched ones. */
export function watchTimers(): void {
  for (const name of ["setTimeout", "setInterval", "setImmediate"]) watchTimerFunction(name);
  globalThis.queueMicrotask = function queueMicrotask(callback: () => void): void {
    if (typeof callback !== "function") return original.queueMicrotask(callback);
    const task = owner.getStore();
    original.queueMicrotask(() => callFor(task, callback, undefined, []));
  };
}

/** The live timers that keep a process alive, intervals aside. */
export function pendingTimers(): WatchedTimer[] {
  return liveTimers().filter(({ handle, repeats }) => !repeats && handle.hasRef());
}
