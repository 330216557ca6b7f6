// What an import gives under Vitest, for each kind of module.
import { isObject } from "../../../worker/platform/builtins.ts";

/** What a module exports. */
export type Exports = Record<string | symbol, unknown>;

/** The exports of a module, before it has any. */
export function emptyModule(): Exports {
  return Object.create(null, {
    [Symbol.toStringTag]: { value: "Module", configurable: true, writable: true },
  });
}

/**
 * Lets an import find in a package what a bundler would: every member of its default export, and
 * the default of what was compiled from a module. Follows Vitest's moduleEvaluator.ts.
 */
export function interop(namespace: Exports): Exports {
  const exported = namespace.default as Exports | undefined;
  const isCompiled = isObject(exported) && !!exported.__esModule;
  const main = (isCompiled && "default" in exported ? exported.default : exported) as Exports;
  return new Proxy(isCompiled ? exported : namespace, {
    get: (own, key) => key === "default" ? main : own[key] ?? main?.[key],
    has: (own, key) =>
      key === "default" ? main !== undefined : key in own || (isObject(main) && key in main),
    getOwnPropertyDescriptor: (own, key) =>
      Reflect.getOwnPropertyDescriptor(own, key) ??
        (key === "default" && main !== undefined
          ? { value: main, enumerable: true, configurable: true }
          : undefined),
  });
}

/** Gives a module an export whose value is read anew each time. */
export function defineExport(exports: Exports, name: string | symbol, get: () => unknown): void {
  Reflect.defineProperty(exports, name, { get, enumerable: true, configurable: true });
}

/** Gives a module all that another exports, but for its default. */
export function exportAll(exports: Exports, source: unknown): void {
  if (!isObject(source) || Array.isArray(source) || source instanceof Promise) return;
  for (const name in source) {
    if (name !== "default" && name !== "__esModule" && !(name in exports)) {
      defineExport(exports, name, () => (source as Exports)[name]);
    }
  }
}

/** The `module` through which a file without `export` exports, as CommonJS. */
export function lendCommonJs(exports: Exports): { exports: unknown } {
  let isPrimitive = false;
  const members = new Proxy(exports, {
    get: (_, key) => key in exports ? exports[key] : Reflect.get(Object.prototype, key),
    getPrototypeOf: () => Object.prototype,
    set(_, key, value): boolean {
      if (key === "default" && value !== members) {
        exportAll(exports, value);
        return Reflect.set(exports, key, value);
      }
      if (!("default" in exports)) exports.default = {};
      if (isObject(exports.default)) Reflect.set(exports.default, key, value);
      if (key !== "default") defineExport(exports, key, () => isPrimitive ? undefined : value);
      return true;
    },
  });
  return {
    get exports(): unknown {
      return members;
    },
    set exports(value: unknown) {
      exportAll(exports, value);
      exports.default = value;
      isPrimitive = !isObject(value);
    },
  };
}

/** A factory's result. To ask it for an export that it lacks is a mistake in the test. */
export function strictMock(made: unknown, specifier: string): Exports {
  if (typeof made !== "object" || made === null || Array.isArray(made)) {
    throw new TypeError(
      `[vitest] vi.mock("${specifier}", factory?: () => unknown) is not returning an object. ` +
        'Did you mean to return an object with a "default" key?',
    );
  }
  return new Proxy(made as Exports, {
    get(_, key): unknown {
      const value = Reflect.get(made, key);
      if (key in made || key === "then" || key === "__esModule" || typeof key === "symbol") {
        return value;
      }
      throw new Error(
        `[vitest] No "${key}" export is defined on the "${specifier}" mock. Return it from the ` +
          "factory of vi.mock, which can spread the result of importOriginal() to keep the rest.",
      );
    },
  });
}
