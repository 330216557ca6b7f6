// `vi`: spies, stubs, time and module mocks in one object.
import type { Mock } from "@vitest/spy";
import { realProcess } from "../../../worker/platform/node_modules.ts";
import type { TestConfig } from "../options.ts";
import { type ApiState, guarded } from "./api_state.ts";
import { withCallSites } from "./failure_details.ts";
import { type Callback, isThenable } from "./tasks.ts";
import type { FakeTime } from "./timers.ts";
import type { Waiting, WaitOptions } from "./waiting.ts";

type Methods = Record<string, (...args: never[]) => unknown>;

/** `vi`, by the names of its functions. */
export type Vi = Readonly<Record<string, Callback>>;

const SWITCHES = /^(DEV|PROD|SSR)$/;

/** `import.meta.env`, which is the environment with Vite's switches as booleans. */
export function metaEnv(): Record<string, unknown> {
  return new Proxy(realProcess.env, {
    get: (_, key) =>
      typeof key === "string" && SWITCHES.test(key)
        ? !!realProcess.env[key]
        : Reflect.get(realProcess.env, key),
    set: (_, key, value) =>
      Reflect.set(realProcess.env, key, SWITCHES.test(String(key)) ? value ? "1" : "" : value),
  });
}

/** Makes `vi`. `modules` are its functions that replace and reset modules. */
export function createVi(
  state: ApiState,
  { time, waiting, env }: { time: FakeTime; waiting: Waiting; env: Record<string, unknown> },
  { resetModules, ...modules }: Methods,
): Vi {
  const { libraries: { spy }, config, traits } = state;
  const first = { ...config };
  const globals = new Map<PropertyKey, PropertyDescriptor | undefined>();
  const variables = new Map<string, string | undefined>();
  const setVariable = (name: string, value: unknown): void =>
    void (value === undefined ? delete env[name] : env[name] = value);
  const toAll = (method: "mockClear" | "mockReset" | "mockRestore") => (): void =>
    [...Reflect.get(spy, "mocks") as Set<Mock>].reverse().forEach((mock) => mock[method]());
  const chaining: Methods = {
    ...time.methods(),
    clearAllMocks: traits.spyResetsAll ? spy.clearAllMocks : toAll("mockClear"),
    resetAllMocks: traits.spyResetsAll ? spy.resetAllMocks : toAll("mockReset"),
    restoreAllMocks: traits.spyResetsAll ? spy.restoreAllMocks : toAll("mockRestore"),
    stubGlobal(name: PropertyKey, value: unknown): void {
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
    stubEnv(name: string, value: unknown): void {
      if (!variables.has(name)) variables.set(name, realProcess.env[name]);
      setVariable(name, value);
    },
    unstubAllEnvs(): void {
      for (const [name, value] of variables) setVariable(name, value);
      variables.clear();
    },
    resetModules,
  };
  const members: Methods = {
    ...modules,
    fn: withCallSites<typeof spy.fn>(state, spy.fn),
    spyOn: withCallSites(state, spy.spyOn),
    isMockFunction: spy.isMockFunction,
    waitFor: (check: Callback, options: WaitOptions = {}) => waiting.waitFor(check, options, false),
    waitUntil: (check: Callback, options: WaitOptions = {}) =>
      waiting.waitFor(check, options, true),
    defineHelper: (helper: unknown) => helper,
    setConfig: (changes: Partial<TestConfig>) =>
      void Object.assign(config, changes, {
        sequence: { ...config.sequence, ...changes.sequence },
      }),
    resetConfig: () => void Object.assign(config, first),
  };
  const vi = guarded(state, "vi.", members) as Vi;
  for (const [name, method] of Object.entries(chaining)) {
    members[name] = (...args): unknown => {
      const result = method(...args);
      return result === undefined ? vi : isThenable(result) ? result.then(() => vi) : result;
    };
  }
  return vi;
}

/** Does what the config asks for before each test. */
export function resetBeforeTest(vi: Vi, { config, traits }: ApiState): void {
  if (config.restoreMocks) vi.restoreAllMocks();
  if (config.mockReset && (traits.resetsAfterRestoring || !config.restoreMocks)) vi.resetAllMocks();
  if (config.clearMocks) vi.clearAllMocks();
  if (config.unstubEnvs) vi.unstubAllEnvs();
  if (config.unstubGlobals) vi.unstubAllGlobals();
}
