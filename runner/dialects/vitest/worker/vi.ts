// `vi`: spies, stubs, time and module mocks in one object.
import type { VitestOptions } from "../../shared/options.ts";
import { realProcess } from "../../../worker/platform/node_modules.ts";
import { type Foreign, isThenable } from "../../shared/worker/library.ts";
import { type FakeTime, waitFor } from "./timers.ts";

/** The options as they are now, which `vi.setConfig` changes. */
export type Config = { -readonly [Key in keyof VitestOptions]: VitestOptions[Key] };

type Methods = Record<string, (...args: Foreign[]) => unknown>;

const SWITCHES = /^(DEV|PROD|SSR)$/;

/** `import.meta.env`, which is the environment with Vite's switches as booleans. */
export function metaEnv(): Foreign {
  return new Proxy(realProcess.env, {
    get: (_, key) =>
      typeof key === "string" && SWITCHES.test(key)
        ? !!realProcess.env[key]
        : Reflect.get(realProcess.env, key),
    set: (_, key, value) =>
      Reflect.set(realProcess.env, key, SWITCHES.test(String(key)) ? value ? "1" : "" : value),
  });
}

/** Makes `vi` for one file. */
export function createVi(
  spy: Foreign,
  config: Config,
  time: FakeTime,
  env: Foreign,
  more: Methods,
): Foreign {
  const first = { ...config };
  const globals = new Map<PropertyKey, PropertyDescriptor | undefined>();
  const variables = new Map<string, string | undefined>();
  const setVariable = (name: string, value: unknown): void =>
    void (value === undefined ? delete env[name] : env[name] = value);
  // Before Vitest 4 the library only lists its mocks.
  const toAll = (verb: string, method: string) => (): void =>
    spy[`${verb}AllMocks`]
      ? spy[`${verb}AllMocks`]()
      : [...spy.mocks].reverse().forEach((mock) => mock[method]());
  const chaining: Methods = {
    ...time.methods(),
    clearAllMocks: toAll("clear", "mockClear"),
    resetAllMocks: toAll("reset", "mockReset"),
    restoreAllMocks: toAll("restore", "mockRestore"),
    stubGlobal(name, value): void {
      if (!globals.has(name)) globals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
      Object.defineProperty(globalThis, name, {
        value,
        writable: true,
        configurable: true,
        enumerable: true,
      });
    },
    unstubAllGlobals(): void {
      for (const [name, property] of globals) {
        if (property) Object.defineProperty(globalThis, name, property);
        else Reflect.deleteProperty(globalThis, name);
      }
      globals.clear();
    },
    stubEnv(name, value): void {
      if (!variables.has(name)) variables.set(name, realProcess.env[name]);
      setVariable(name, value);
    },
    unstubAllEnvs(): void {
      for (const [name, value] of variables) setVariable(name, value);
      variables.clear();
    },
    resetModules: more.resetModules,
  };
  const vi: Foreign = {
    ...more,
    fn: spy.fn,
    spyOn: spy.spyOn,
    isMockFunction: spy.isMockFunction,
    waitFor: (check: () => unknown, patience = {}) => waitFor(time, check, patience, false),
    waitUntil: (check: () => unknown, patience = {}) => waitFor(time, check, patience, true),
    defineHelper: (helper: unknown) => helper,
    setConfig({ mockReset = config.resetMocks, sequence, ...rest }: Foreign): void {
      Object.assign(config, rest, {
        resetMocks: mockReset,
        hookOrder: sequence?.hooks ?? config.hookOrder,
      });
    },
    resetConfig: () => void Object.assign(config, first),
  };
  for (const [name, method] of Object.entries(chaining)) {
    vi[name] = (...args: unknown[]): unknown => {
      const result = method(...args);
      return result === undefined ? vi : isThenable(result) ? result.then(() => vi) : result;
    };
  }
  return vi;
}

/** Does what the config asks for before each test. */
export function resetBeforeTest(vi: Foreign, config: Config): void {
  if (config.restoreMocks) vi.restoreAllMocks();
  if (config.resetMocks && !(config.major < 4 && config.restoreMocks)) vi.resetAllMocks();
  if (config.clearMocks) vi.clearAllMocks();
  if (config.unstubEnvs) vi.unstubAllEnvs();
  if (config.unstubGlobals) vi.unstubAllGlobals();
}
