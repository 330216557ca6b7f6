// Gets between a file and a function of the runtime, which keeps its name, length and members.
import { type Key, type Property, propertyOf } from "./record.ts";

const { apply } = Reflect;

/** Any function. */
export type Callable = (...args: unknown[]) => unknown;

/** The realm, as the parts that watch a file see it. */
export interface Watcher {
  replaceWorker(reason: string): void;
  /** Changes a property for good. */
  redefine(object: object, key: Key, property: Property): boolean;
  record(value: unknown, name: string): void;
}

/** Puts what `make` makes of a method in its place. */
export function replaceMethod(
  watcher: Pick<Watcher, "redefine">,
  owner: object,
  key: Key,
  make: (real: Callable) => Callable,
): void {
  const property = propertyOf(owner, key);
  if (typeof property?.value !== "function") return;
  watcher.redefine(owner, key, { ...property, value: make(property.value as Callable) });
}

/** A proxy whose traps `Object.prototype` cannot add to. */
export function proxyOf(real: Callable, handler: ProxyHandler<Callable>): Callable {
  return new Proxy(real, Object.setPrototypeOf(handler, null));
}

/** Has `listener` hear of each call of a method, before the call is made. */
export function beforeCall(
  watcher: Pick<Watcher, "redefine">,
  owner: object,
  key: Key,
  listener: (self: unknown, args: readonly unknown[]) => void,
): void {
  replaceMethod(
    watcher,
    owner,
    key,
    (real) =>
      proxyOf(real, { apply: (_, self, args) => (listener(self, args), apply(real, self, args)) }),
  );
}
