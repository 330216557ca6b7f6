// `t.clock`: a fake clock, whose functions are stubs of the test that asked for it.
import fakeTimers from "@sinonjs/fake-timers";
import type { Clock } from "./types.ts";

/** Makes a clock that starts at a time, and puts it in place through `stub`. */
export function startClock(
  now: number,
  stub: (object: object, key: string, replacement: unknown) => void,
): Clock {
  const clock = fakeTimers.createClock(now);
  const own = new Set<number>();
  const timers = process.getBuiltinModule("node:timers");
  for (const kind of ["Timeout", "Interval"] as const) {
    const clearReal = globalThis[`clear${kind}`];
    const start = (...args: unknown[]): unknown => {
      const timer = Reflect.apply(clock[`set${kind}`], clock, args);
      own.add(Number(timer));
      return timer;
    };
    // A timer that was set before the clock is a real one.
    const clear = (timer: never): void =>
      own.has(Number(timer)) ? clock.clearTimeout(timer) : clearReal(timer);
    for (const object of [globalThis, timers]) {
      stub(object, `set${kind}`, start);
      stub(object, `clear${kind}`, clear);
    }
  }
  stub(globalThis, "Date", clock.Date);
  const startedAt = performance.now();
  stub(performance, "now", () => startedAt + clock.now - now);
  return {
    tick: (milliseconds) => void clock.tick(checked(milliseconds)),
    tickAsync: async (milliseconds) => void await clock.tickAsync(checked(milliseconds)),
  };
}

function checked(milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds;
  throw new TypeError("A clock ticks by a number of milliseconds that is not negative.");
}
