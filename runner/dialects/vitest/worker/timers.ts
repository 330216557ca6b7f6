// The part of `vi` that fakes time, and that waits.
import type { VitestOptions } from "../../shared/options.ts";
import { original, pause } from "../../../worker/platform/builtins.ts";
import { loadOwn } from "../../../worker/platform/on_demand.ts";
import { type Foreign, globalForClock } from "../../shared/worker/library.ts";

const RealDate = Date;
const FAKED_BEFORE_3 =
  "setTimeout clearTimeout setImmediate clearImmediate setInterval clearInterval Date".split(" ");

/** The method of the clock behind each of `vi`'s. Each has a twin whose name ends in `Async`. */
const ADVANCES = {
  runAllTimers: "runAll",
  runOnlyPendingTimers: "runToLast",
  advanceTimersByTime: "tick",
};

/** The clock of one file. */
export class FakeTime {
  readonly #config: Pick<VitestOptions, "fakeTimers" | "major">;
  #library: Foreign;
  #clock: Foreign;
  /** Whether only `Date` is fake, as after `setSystemTime` alone. */
  #isDateOnly = false;

  constructor(config: Pick<VitestOptions, "fakeTimers" | "major">) {
    this.#config = config;
  }

  get isFake(): boolean {
    return this.#clock !== undefined && !this.#isDateOnly;
  }

  restore(): void {
    this.#clock?.uninstall();
    this.#clock = undefined;
  }

  /** Moves a fake clock on, as code that waits in real time must. */
  advance(milliseconds: number): void {
    if (this.isFake) this.#clock.tick(milliseconds);
  }

  /** The functions of `vi`. Those that return nothing return `vi`. */
  methods(): Record<string, (...args: Foreign[]) => unknown> {
    const clock = (): Foreign => {
      if (this.isFake) return this.#clock;
      throw new Error(
        "The timers APIs are not mocked, so they cannot be advanced. Call vi.useFakeTimers() first.",
      );
    };
    const advances = Object.entries(ADVANCES).flatMap(([name, method]) => [
      [name, (amount: unknown) => void clock()[method](amount)],
      [`${name}Async`, async (amount: unknown) => void await clock()[`${method}Async`](amount)],
    ]);
    return {
      ...Object.fromEntries(advances),
      useFakeTimers: (config) => {
        const { major, fakeTimers } = this.#config;
        // Before Vitest 4 a second call changes nothing.
        if (major < 4 && this.isFake) return;
        this.#install(
          { ...major < 3 && { toFake: FAKED_BEFORE_3 }, ...fakeTimers, ...config },
          false,
        );
      },
      useRealTimers: () => this.restore(),
      isFakeTimers: () => this.isFake,
      runAllTicks: () => void clock().runMicrotasks(),
      advanceTimersToNextFrame: () => void clock().runToFrame(),
      // Timers that are due at the same moment fire together.
      advanceTimersToNextTimer: () => void (clock().next(), clock().tick(0)),
      advanceTimersToNextTimerAsync: async () => void (await clock().nextAsync(), clock().tick(0)),
      getTimerCount: () => clock().countTimers(),
      clearAllTimers: () => void (this.isFake && this.#clock.reset()),
      getRealSystemTime: () => RealDate.now(),
      getMockedSystemTime: () => this.#clock ? new RealDate(this.#clock.now) : null,
      setTimerTickMode: (mode, delta) =>
        void clock().setTickMode({ mode: mode.replace("Timer", ""), delta }),
      setSystemTime: (time = RealDate.now()) => {
        const now = new RealDate(time);
        if (this.#clock) this.#clock.setSystemTime(now);
        else this.#install({ now, toFake: ["Date"] }, true);
      },
    };
  }

  #install(config: Foreign, isDateOnly: boolean): void {
    const now = Date.now();
    this.restore();
    this.#library ??= loadOwn<Foreign>("runner/dialects/vitest/worker/fake_timers").fakeTimers
      .withGlobal(globalForClock(process));
    const { toNotFake = [], ...rest } = config;
    const spared = ["nextTick", "queueMicrotask", ...toNotFake];
    const toFake = config.toFake ??
      Object.keys(this.#library.timers).filter((name) => !spared.includes(name));
    const defaults = { now, loopLimit: 10_000, shouldClearNativeTimers: true };
    this.#clock = this.#library.install({
      ...defaults,
      ...rest,
      toFake,
      ignoreMissingTimers: true,
    });
    this.#isDateOnly = isDateOnly;
  }
}

/** How long to go on trying, and how often. */
export type Patience = number | { readonly timeout?: number; readonly interval?: number };

/** `vi.waitFor`, or with `needsTruth` `vi.waitUntil`, to which an error is the end. */
export function waitFor(
  time: FakeTime,
  check: () => Foreign,
  patience: Patience,
  needsTruth: boolean,
): Promise<unknown> {
  const { timeout = 1000, interval = 50 } = typeof patience === "number"
    ? { timeout: patience }
    : patience;
  let problem: unknown = new Error(`Timed out in ${needsTruth ? "waitUntil" : "waitFor"}!`);
  return new Promise((resolve, reject) => {
    let isBusy = false;
    const end = (settle: (value: unknown) => void, value: unknown): void => {
      original.clearTimeout(ticker);
      original.clearTimeout(limit);
      settle(value);
    };
    const passed = (value: unknown): void =>
      void (isBusy = false, (value || !needsTruth) && end(resolve, value));
    const failed = (error: unknown): void =>
      void (isBusy = false, needsTruth ? end(reject, error) : problem = error);
    const attempt = (): void => {
      time.advance(interval);
      if (isBusy) return;
      try {
        const value = check();
        isBusy = typeof value?.then === "function";
        if (isBusy) value.then(passed, failed);
        else passed(value);
      } catch (error) {
        failed(error);
      }
    };
    const limit = original.setTimeout(() => end(reject, problem), timeout);
    const ticker = original.setInterval(attempt, interval);
    attempt();
  });
}

/** Tries until `attempt` throws nothing. Its last error is thrown once the time is up, and
 * with `cutsShort` even while a try is under way. */
export async function poll(
  time: FakeTime,
  attempt: () => Promise<unknown>,
  timeout: number,
  interval: number,
  cutsShort: boolean,
): Promise<unknown> {
  let problem: unknown = new Error(`expect.poll() got no value in ${timeout} ms.`);
  for (const deadline = original.now() + timeout;;) {
    const left = deadline - original.now();
    let isLate = false;
    let limit: ReturnType<typeof original.setTimeout> | undefined;
    const late = new Promise((_, reject) =>
      limit = original.setTimeout(() => (isLate = true, reject(problem)), Math.max(left, 0))
    );
    late.catch(() => {});
    try {
      return await Promise.race(cutsShort ? [attempt(), late] : [attempt()]);
    } catch (error) {
      if (left <= 0 || isLate) throw error;
      problem = error;
    } finally {
      original.clearTimeout(limit!);
    }
    await pause(interval);
    time.advance(interval);
  }
}
