// `Object.defineProperty(window, "matchMedia", { value })` makes a property that can never be removed,
// since it does not say `configurable`. On an object that files share, such a property is secretly
// left configurable for as long as the file cannot tell. Before it could, the property is made what it
// was meant to be, and then the worker is replaced.
import { isObject } from "../platform/builtins.ts";
import { beforeCall, type Callable, proxyOf, replaceMethod, type Watcher } from "./intercept.ts";
import { type Key, propertyOf } from "./record.ts";

const { apply, defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;
const { create } = Object;
const { get: find } = Map.prototype;
const CONFIGURABLE = { __proto__: null, configurable: { __proto__: null, value: true } } as never;
const DELETION = /\bdelete\b[^;\n]*/g;
const OF_ANY_GLOBAL = /\b(globalThis|window|global|self)\b.*\[/;

/** The properties that the running file takes to be permanent. */
export class RemovableProperties {
  readonly #mayStayRemovable: (object: object, key: Key) => boolean;
  readonly #keysByObject = new Map<unknown, Set<Key>>();
  /** The code of the project that has run, and has yet to be searched. */
  #unsearched: string[] = [];
  #deletions: string[] = [];

  constructor(watcher: Watcher, mayStayRemovable: (object: object, key: Key) => boolean) {
    this.#mayStayRemovable = mayStayRemovable;
    const define = Object.defineProperty as Callable;
    replaceMethod(watcher, Object, "defineProperty", (real) =>
      proxyOf(real, {
        apply: (_, __, args) => this.#define(real, args[0], args[1], args[2]),
      }));
    replaceMethod(watcher, Object, "defineProperties", (real) =>
      proxyOf(real, {
        apply: (_, self, args) => {
          const { 0: object, 1: all } = args;
          const isShared = isObject(object) && isObject(all) && mayStayRemovable(object, "");
          if (!isShared) return apply(real, self, args);
          for (const key of ownKeys(all)) {
            if (propertyOf(all, key)?.enumerable) {
              this.#define(define, object, key, Reflect.get(all, key));
            }
          }
          return object;
        },
      }));
    const commitOne = (_: unknown, args: readonly unknown[]): void =>
      this.#commit(args[0], args[1]);
    for (const name of ["defineProperty", "deleteProperty", "getOwnPropertyDescriptor"]) {
      beforeCall(watcher, Reflect, name, commitOne);
    }
    beforeCall(watcher, Object, "getOwnPropertyDescriptor", commitOne);
    beforeCall(watcher, Object, "getOwnPropertyDescriptors", (_, args) => {
      this.#keysOf(args[0])?.forEach((key) => this.#commit(args[0], key));
    });
  }

  /** Sees a module of the project before it runs. Nothing else tells of the `delete` operator. */
  noteCode(code: string): void {
    this.#unsearched[this.#unsearched.length] = code;
    this.#keysByObject.forEach((keys, object) =>
      keys.forEach((key) => this.#mayBeDeleted(key) && this.#commit(object, key))
    );
  }

  /** Forgets the file. */
  reset(): void {
    this.#keysByObject.clear();
    this.#unsearched = [];
    this.#deletions = [];
  }

  #keysOf(object: unknown): Set<Key> | undefined {
    return apply(find, this.#keysByObject, [object]);
  }

  #define(real: Callable, object: unknown, key: unknown, descriptor: unknown): unknown {
    const isCandidate = isObject(object) && (typeof key === "string" || typeof key === "symbol") &&
      this.#mayStayRemovable(object, key) && isObject(descriptor);
    if (!isCandidate) return real(object, key, descriptor);
    const old = getOwnPropertyDescriptor(object, key);
    const { configurable } = descriptor as PropertyDescriptor;
    if (this.#keysOf(object)?.has(key)) {
      // A stand-in that really is permanent throws what the object would.
      real(real({}, key, { __proto__: null, ...old, configurable: false }), key, descriptor);
    } else {
      const becomesPermanent = old
        ? old.configurable && configurable !== undefined && !configurable
        : !configurable;
      if (!becomesPermanent || this.#mayBeDeleted(key)) return real(object, key, descriptor);
    }
    real(object, key, create(descriptor, CONFIGURABLE));
    this.#keysByObject.set(object, (this.#keysOf(object) ?? new Set<Key>()).add(key));
    return object;
  }

  #commit(object: unknown, key: unknown): void {
    if (this.#keysOf(object)?.delete(key as Key) && propertyOf(object as object, key as Key)) {
      defineProperty(
        object as object,
        key as Key,
        { __proto__: null, configurable: false } as never,
      );
    }
  }

  #mayBeDeleted(key: Key): boolean {
    for (const code of this.#unsearched.splice(0)) {
      this.#deletions.push(...code.match(DELETION) ?? []);
    }
    return this.#deletions.some((text) =>
      OF_ANY_GLOBAL.test(text) || (typeof key === "string" && text.includes(key))
    );
  }
}
