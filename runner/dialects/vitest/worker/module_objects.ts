// What an import gives under Vitest, for each kind of module.
import { isObject } from "../../../worker/platform/builtins.ts";
import type { Foreign } from "../../shared/worker/library.ts";

/** The exports of a module, before it has any. */
export function emptyModule(): Foreign {
  return Object.create(null, { [Symbol.toStringTag]: { value: "Module" } });
}

/** Lets an import find in CommonJS what a bundler would: every member, and a compiled default. */
export function interop(namespace: Foreign): Foreign {
  const exported = namespace.default;
  const isCompiled = isObject(exported) && "__esModule" in exported;
  const [own, main] = isCompiled
    ? [exported, "default" in exported ? exported.default : exported]
    : [namespace, exported];
  const holder = (key: string | symbol): Foreign => key in own || !isObject(main) ? own : main;
  const replaced = Object.create(null);
  return new Proxy(replaced, {
    get: (_, key) =>
      key === "default" && !(key in replaced)
        ? main
        : key in replaced
        ? replaced[key]
        : own[key] ?? main?.[key],
    // A spy on what was compiled from a module is seen by `require` too.
    defineProperty: (_, key, property) =>
      Reflect.defineProperty(isCompiled && key !== "default" ? own : replaced, key, property),
    has: (_, key) => key === "default" || key in holder(key),
    ownKeys: () =>
      [...new Set(["default", ...Reflect.ownKeys(own)])].filter((key) => key !== "module.exports"),
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      if (key in replaced) return Reflect.getOwnPropertyDescriptor(replaced, key);
      const found = key === "default"
        ? { value: main, enumerable: true }
        : Reflect.getOwnPropertyDescriptor(holder(key), key);
      return found && { ...found, configurable: true };
    },
  });
}

/** The `module` through which a file without `export` exports, as CommonJS. */
export function lendCommonJs(exports: Foreign): { exports: Foreign } {
  const offer = (key: string | symbol, value: unknown): void =>
    void Reflect.defineProperty(exports, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  const members: Foreign = {};
  let current = new Proxy(members, {
    defineProperty(_, key, property): boolean {
      Reflect.defineProperty(members, key, property);
      if (!("default" in exports)) offer("default", members);
      if (key !== "__esModule") {
        Reflect.defineProperty(exports, key, { ...property, configurable: true });
      }
      return true;
    },
  });
  return {
    get exports(): Foreign {
      return current;
    },
    set exports(value: Foreign) {
      offer("default", current = value);
      if (isObject(value)) {
        for (const [key, member] of Object.entries(value)) {
          offer(key, member);
        }
      }
    },
  };
}

/** A factory's result. To ask it for an export that it lacks is a mistake in the test. */
export function strictMock(made: unknown, specifier: string): Foreign {
  if (typeof made !== "object" || made === null || Array.isArray(made)) {
    throw new TypeError(
      `The factory of vi.mock("${specifier}") must return an object. For a default export, return { default: … }.`,
    );
  }
  return new Proxy(made, {
    get(_, key): unknown {
      const value = Reflect.get(made, key);
      if (key in made || key === "then" || typeof key === "symbol") return value;
      throw new Error(
        `[vitest] No "${key}" export is defined on the "${specifier}" mock. Return it from the ` +
          "factory of vi.mock, which can spread the result of importOriginal() to keep the rest.",
      );
    },
  });
}
