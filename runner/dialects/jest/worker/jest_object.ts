// `jest`: spies, time and module mocks in one object.
import type { JestOptions } from "../../shared/options.ts";
import { type Foreign, globalForClock } from "../../shared/worker/library.ts";
import type { ModuleMocks } from "./modules.ts";

/** What `jest` changes about the tests of its file. */
export interface Pace {
  timeout: number;
  retry?: number;
}

const OF_CLOCK =
  ("advanceTimersByTime advanceTimersToNextTimer advanceTimersToNextFrame runAllTimers runAllTicks " +
    "runOnlyPendingTimers runAllImmediates clearAllTimers getTimerCount now setSystemTime getRealSystemTime " +
    "advanceTimersByTimeAsync advanceTimersToNextTimerAsync runAllTimersAsync runOnlyPendingTimersAsync")
    .split(" ");

/** Jest's two fake clocks, for one file. */
export class Clocks {
  readonly #options: JestOptions;
  readonly #library: Foreign;
  readonly #mocker: Foreign;
  readonly #global: object;
  #onFaked!: () => void;
  #modern: Foreign;
  #legacy: Foreign;
  #current: Foreign;

  constructor(library: Foreign, options: JestOptions, mocker: Foreign, process: object) {
    this.#global = globalForClock(process);
    this.#library = library;
    this.#options = options;
    this.#mocker = mocker;
  }

  get current(): Foreign {
    return this.#current;
  }

  /** Takes the timers that are global now for the real ones. */
  prepare(onFaked: () => void): void {
    this.#onFaked = onFaked;
    const config = { ...this.#options, testMatch: [] };
    this.#current = this.#modern = new this.#library.ModernFakeTimers({
      config,
      global: this.#global,
    });
  }

  useFake(given: Foreign): void {
    const named = typeof given === "string" ? { legacyFakeTimers: given === "legacy" } : given;
    const config = { ...this.#options.fakeTimers, ...named };
    if (config.legacyFakeTimers) this.#legacy ??= this.#makeLegacy();
    this.#current = config.legacyFakeTimers ? this.#legacy : this.#modern;
    this.#current.useFakeTimers(config);
    this.#onFaked();
  }

  useReal(): void {
    this.#current?.useRealTimers();
  }

  #makeLegacy(): Foreign {
    const handleOf = (id: number): object => ({
      id,
      ref: () => handleOf(id),
      unref: () => handleOf(id),
    });
    const timerConfig = this.#options.environment
      ? { idToRef: (id: number) => id, refToId: (id: number) => id }
      : { idToRef: handleOf, refToId: (handle?: { id: number }) => handle?.id };
    const config = { ...this.#options, testMatch: [] };
    return new this.#library.LegacyFakeTimers({
      config,
      global: this.#global,
      moduleMocker: this.#mocker,
      timerConfig,
    });
  }
}

/** Makes `jest` for one file. */
export function createJestObject(
  mocker: Foreign,
  mocks: ModuleMocks,
  clocks: Clocks,
  pace: Pace,
  seed: number,
): Foreign {
  const commands: Record<string, (...args: Foreign[]) => unknown> = {
    ...mocks.commands,
    clearAllMocks: () => mocker.clearAllMocks(),
    resetAllMocks: () => mocker.resetAllMocks(),
    restoreAllMocks: () => mocker.restoreAllMocks(),
    useFakeTimers: (config) => clocks.useFake(config),
    useRealTimers: () => clocks.useReal(),
    setTimerTickMode: (mode) => clocks.current.setTimerTickMode(mode),
    setTimeout: (milliseconds) => pace.timeout = milliseconds,
    retryTimes: (count) => pace.retry = Number(count),
  };
  const jest: Foreign = {
    ...mocks.queries,
    getSeed: () => seed,
    isEnvironmentTornDown: () => false,
  };
  for (const name of ["spyOn", "mocked", "isMockFunction", "replaceProperty"]) {
    jest[name] = mocker[name]?.bind(mocker);
  }
  jest.fn = mocker.fn.bind(mocker);
  for (const [name, command] of Object.entries(commands)) {
    jest[name] = (...args: unknown[]) => (command(...args), jest);
  }
  jest.genMockFromModule = jest.createMockFromModule;
  for (const name of OF_CLOCK) {
    jest[name] = (...args: unknown[]): unknown => {
      if (name in clocks.current) return clocks.current[name](...args);
      throw new TypeError(`jest.${name}() is not available with this kind of fake timers.`);
    };
  }
  return jest;
}
