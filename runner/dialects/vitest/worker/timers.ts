// The part of `vi` that fakes time.
import { loadOwn } from "../../../worker/platform/on_demand.ts";
import type { ApiState } from "./api_state.ts";

type Library = typeof import("./fake_timers.ts")["fakeTimers"];
type Installer = ReturnType<Library["withGlobal"]>;
type Clock = ReturnType<Installer["install"]>;
type ClockOptions = NonNullable<Parameters<Installer["install"]>[0]>;

const RealDate = Date;

/** The clock of one file. */
export class FakeTime {
  readonly #state: ApiState;
  #installer: Installer | undefined;
  #clock: Clock | undefined;
  /** Present while only `Date` is fake, as after `setSystemTime` alone. */
  #onlyDate: Date | undefined;

  constructor(state: ApiState) {
    this.#state = state;
  }

  get isFake(): boolean {
    return this.#clock !== undefined && !this.#onlyDate;
  }

  restore(): void {
    this.#clock?.uninstall();
    this.#clock = this.#onlyDate = undefined;
  }

  /** Moves a fake clock on, as code that waits in real time must. */
  advance(milliseconds: number): void {
    if (this.isFake) this.#clock!.tick(milliseconds);
  }

  /** The functions of `vi`. Those that return nothing return `vi`. */
  methods(): Record<string, (...args: never[]) => unknown> {
    const clock = (): Clock => {
      if (this.isFake) return this.#clock!;
      throw new Error(
        "A function to advance timers was called but the timers APIs are not mocked. " +
          "Call `vi.useFakeTimers()` in the test file first.",
      );
    };
    return {
      useFakeTimers: (own?: ClockOptions) => this.#useFakeTimers(own),
      useRealTimers: () => this.restore(),
      isFakeTimers: () => this.isFake,
      runAllTimers: () => void clock().runAll(),
      runAllTimersAsync: async () => void await clock().runAllAsync(),
      runOnlyPendingTimers: () => void clock().runToLast(),
      runOnlyPendingTimersAsync: async () => void await clock().runToLastAsync(),
      advanceTimersByTime: (amount: number) => void clock().tick(amount),
      advanceTimersByTimeAsync: async (amount: number) => void await clock().tickAsync(amount),
      runAllTicks: () => void clock().runMicrotasks(),
      advanceTimersToNextFrame: () => void clock().runToFrame(),
      // Timers that are due at the same moment fire together.
      advanceTimersToNextTimer: () => void (clock().next(), clock().tick(0)),
      advanceTimersToNextTimerAsync: async () => void (await clock().nextAsync(), clock().tick(0)),
      getTimerCount: () => clock().countTimers(),
      clearAllTimers: () => void (this.isFake && this.#clock!.reset()),
      getRealSystemTime: () => RealDate.now(),
      getMockedSystemTime: () =>
        this.#onlyDate ?? (this.#clock ? new RealDate(this.#clock.now) : null),
      setTimerTickMode(mode: string, delta?: number): void {
        if (!/^(manual|nextTimerAsync|interval)$/.test(mode)) {
          throw new Error(`Invalid tick mode: ${mode}`);
        }
        clock().setTickMode({ mode: mode.replace("Timer", ""), delta } as never);
      },
      setSystemTime: (
        time: number | string | Date | { epochMilliseconds: number } = RealDate.now(),
      ) => {
        const now = time instanceof RealDate
          ? time
          : new RealDate(Object(time).epochMilliseconds ?? time);
        if (this.isFake) return this.#clock!.setSystemTime(now);
        if (this.#clock) this.#clock.setSystemTime(now);
        else this.#install({ now, toFake: ["Date", "Temporal"] });
        this.#onlyDate = now;
      },
    };
  }

  #useFakeTimers(own: ClockOptions | undefined): void {
    const { traits, config } = this.#state;
    if (this.isFake && !traits.reinstallsFakeTimers) return;
    const options: ClockOptions = { ...config.fakeTimers, ...own };
    if (options.toFake?.includes("nextTick") && /forks/i.test(config.pool ?? "")) {
      throw new Error('Vitest cannot fake "nextTick" in a child process. Use --pool=threads.');
    }
    this.#install(options);
  }

  #install({ toNotFake = [], ...options }: ClockOptions): void {
    const now = Date.now();
    this.restore();
    this.#installer ??= loadOwn<{ fakeTimers: Library }>(
      "runner/dialects/vitest/worker/fake_timers",
    )
      .fakeTimers.withGlobal(globalForClock());
    const spared: string[] = ["nextTick", "queueMicrotask", ...toNotFake];
    const toFake = options.toFake ??
      Object.keys(this.#installer.timers).filter((name) => !spared.includes(name));
    this.#clock = this.#installer.install({
      ...{ now, loopLimit: 10_000, shouldClearNativeTimers: true },
      ...options,
      toFake: toFake as ClockOptions["toFake"],
      ignoreMissingTimers: true,
    });
  }
}

/**
 * The global object as a fake clock sees it. Given the real one, the library would also fake
 * `node:timers`, on which React's `act` depends.
 */
function globalForClock(): Record<string, unknown> {
  return new Proxy({}, {
    get: (_, key) => Reflect.get(globalThis, key),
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
