// The parts of `vi` and `expect` that try again until some time is up.
import { original } from "../../../worker/platform/builtins.ts";
import { isThenable } from "./tasks.ts";
import type { FakeTime } from "./timers.ts";

type Timer = ReturnType<typeof original.setTimeout>;

/** How long to go on trying, and how often. */
export type WaitOptions = number | {
  readonly timeout?: number;
  readonly interval?: number;
  readonly message?: string;
};

const { AbortController } = globalThis;

/** Waits in real time, and moves a fake clock along with it. */
export class Waiting {
  readonly #time: FakeTime;
  readonly #timers = new Set<Timer>();

  constructor(time: FakeTime) {
    this.#time = time;
  }

  /** What still waits when its file ends never settles, as when Vitest ends its worker. */
  abandon(): void {
    this.#clear(...this.#timers);
  }

  /** `vi.waitFor`, or with `needsTruth` `vi.waitUntil`, to which an error is the end. */
  waitFor(check: () => unknown, options: WaitOptions, needsTruth: boolean): Promise<unknown> {
    const { timeout = 1000, interval = 50, message } = typeof options === "number"
      ? { timeout: options }
      : options;
    let problem: unknown = new Error(`Timed out in ${needsTruth ? "waitUntil" : "waitFor"}!`);
    return new Promise((resolve, reject) => {
      let isBusy = false;
      const end = (settle: (value: unknown) => void, value: unknown): void => {
        this.#clear(ticker, limit);
        settle(value);
      };
      const passed = (value: unknown): void =>
        void (isBusy = false, (value || !needsTruth) && end(resolve, value));
      const failed = (error: unknown): void =>
        void (isBusy = false, needsTruth ? end(reject, error) : problem = error);
      const attempt = (): void => {
        this.#time.advance(interval);
        if (isBusy) return;
        try {
          const value = check();
          isBusy = isThenable(value);
          if (isThenable(value)) value.then(passed, failed);
          else passed(value);
        } catch (error) {
          failed(error);
        }
      };
      const limit = this.#keep(original.setTimeout(() => {
        if (message && problem instanceof Error) problem.message = `${message}: ${problem.message}`;
        end(reject, problem);
      }, timeout));
      const ticker = this.#keep(original.setInterval(attempt, interval));
      attempt();
    });
  }

  /**
   * Tries until `attempt` throws nothing. Its last error is thrown once the time is up, and with
   * `cutsShort` even while a try is under way.
   */
  async poll(
    attempt: (signal: AbortSignal) => Promise<unknown>,
    timeout: number,
    interval: number,
    cutsShort: boolean,
  ): Promise<unknown> {
    let problem: unknown = new Error("expect.poll() function didn't resolve in time.");
    const controller = new AbortController();
    let limit!: Timer;
    const late = new Promise<never>((_, reject) => {
      limit = this.#keep(original.setTimeout(() => (controller.abort(), reject(problem)), timeout));
    });
    late.catch(() => {});
    const inTime = (work: Promise<unknown>): Promise<unknown> =>
      cutsShort ? Promise.race([work, late]) : work;
    try {
      while (true) {
        const isLast = controller.signal.aborted;
        try {
          return await inTime(attempt(controller.signal));
        } catch (error) {
          problem = error;
          if (isLast) throw error;
        }
        await inTime(
          new Promise<void>((resolve) => this.#keep(original.setTimeout(resolve, interval))),
        );
        this.#time.advance(interval);
      }
    } catch (error) {
      if (error instanceof Error) error.cause ??= new Error("Matcher did not succeed in time.");
      throw error;
    } finally {
      this.#clear(limit);
    }
  }

  #keep(timer: Timer): Timer {
    this.#timers.add(timer);
    return timer;
  }

  #clear(...timers: Timer[]): void {
    for (const timer of timers) {
      original.clearTimeout(timer);
      this.#timers.delete(timer);
    }
  }
}
