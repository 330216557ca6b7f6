// Tests may replace any global, so the worker takes what it relies on before they run.
import { takenFirst } from "./node_modules.ts";

const { performance } = globalThis;

/** The built-ins as they were when the worker started. */
export const original = {
  AbortController,
  Error,
  FinalizationRegistry,
  Promise,
  String,
  parse: JSON.parse,
  stringify: JSON.stringify,
  apply: Reflect.apply,
  now: performance.now.bind(performance) as () => number,
  queueMicrotask: queueMicrotask.bind(globalThis) as typeof queueMicrotask,
  ...takenFirst("clock", globalClock),
} as const;

/** A timer's handle, which is an object on Deno too. */
export interface Timer {
  ref(): unknown;
  unref(): unknown;
}

/** The runner's own timers. */
export interface TimeFunctions {
  setTimeout(run: () => void, milliseconds: number): Timer;
  setInterval(run: () => void, milliseconds: number): Timer;
  clearTimeout(timer: Timer | undefined): void;
  setImmediate(run: () => void): unknown;
}

function globalClock(): TimeFunctions {
  const global = globalThis as unknown as TimeFunctions;
  return {
    setTimeout: global.setTimeout.bind(global),
    setInterval: global.setInterval.bind(global),
    clearTimeout: global.clearTimeout.bind(global),
    setImmediate: global.setImmediate.bind(global),
  };
}

/** Keeps a member as it is now, unread. On Deno, reading some loads the code behind them. */
export function keepUnread<Owner extends object, Key extends keyof Owner>(
  owner: Owner,
  key: Key,
): () => Owner[Key] {
  const { get, value } = Object.getOwnPropertyDescriptor(owner, key)!;
  return get ? get.bind(owner) : () => value;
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
