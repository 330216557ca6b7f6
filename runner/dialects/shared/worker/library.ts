// What the dialects that stand on other people's libraries have in common.

/** A value of a library whose version the project chooses, or one that a test hands over. */
// deno-lint-ignore no-explicit-any
export type Foreign = any;

/** Whether a value can be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/**
 * The global object as a fake clock sees it. Given the real one, the library would also fake
 * `node:timers`, which neither runner does, and on which React's `act` depends.
 */
export function globalForClock(process: object): object {
  return new Proxy({}, {
    get: (_, key) => key === "process" ? process : Reflect.get(globalThis, key),
    set: (_, key, value) => Reflect.set(globalThis, key, value),
    has: (_, key) => key in globalThis,
    deleteProperty: (_, key) => Reflect.deleteProperty(globalThis, key),
    defineProperty: (_, key, property) => Reflect.defineProperty(globalThis, key, property),
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      const property = Reflect.getOwnPropertyDescriptor(globalThis, key);
      return property && { ...property, configurable: true };
    },
  });
}
