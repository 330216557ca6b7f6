// Tests may replace any global, so the worker takes what it relies on before they run.
const { performance } = globalThis;

/** The built-ins as they were when the worker started. */
export const original = {
  AbortController,
  Error,
  Promise,
  String,
  parse: JSON.parse,
  stringify: JSON.stringify,
  apply: Reflect.apply,
  now: performance.now.bind(performance) as () => number,
  queueMicrotask: queueMicrotask.bind(globalThis) as typeof queueMicrotask,
  setTimeout: globalThis.setTimeout.bind(globalThis) as (run: () => void, ms: number) => Timer,
  clearTimeout: globalThis.clearTimeout.bind(globalThis) as (timer: Timer | undefined) => void,
  setInterval: globalThis.setInterval.bind(globalThis) as (run: () => void, ms: number) => Timer,
  setImmediate: (globalThis as unknown as { setImmediate(run: () => void): unknown }).setImmediate
    .bind(globalThis) as (run: () => void) => unknown,
} as const;

/** A timer's handle, which is an object on Deno too. */
export interface Timer {
  ref(): unknown;
  unref(): unknown;
  hasRef(): boolean;
}

/** Resolves once the event loop has turned, by when unhandled rejections have been announced. */
export function nextTurn(): Promise<void> {
  return new original.Promise((resolve) => original.setImmediate(resolve));
}

/** Resolves after a while, whatever tests have done to the timers. */
export function pause(milliseconds: number): Promise<void> {
  return new original.Promise((resolve) => original.setTimeout(resolve, milliseconds));
}

/** Whether a value can be a key of a WeakMap on every runtime. */
export function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}
