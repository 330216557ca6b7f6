// Ways to join pieces of work that wait only where a piece does.
import { original } from "../platform/builtins.ts";

/** Whether something passed, now or later. A result is never a rejected promise. */
export type Passed = boolean | Promise<boolean>;

/** A piece of work that has yet to start. */
export type PendingWork = () => Passed;

/** Lets only so many pieces of work overlap. The others start in the order in which they came. */
export class Slots {
  readonly #waiting: (() => void)[] = [];
  #next = 0;
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  run(work: (waited: boolean) => Passed): Passed {
    if (this.#free === Infinity) return work(false);
    if (this.#free-- > 0) return this.#hold(work(false));
    const turn = new original.Promise<boolean>((resolve) =>
      this.#waiting.push(() => resolve(true))
    );
    return andThen(turn, () => this.#hold(work(true)));
  }

  #hold(result: Passed): Passed {
    return andThen(result, (passed) => {
      if (this.#free++ < 0) this.#waiting[this.#next++]();
      return passed;
    });
  }
}

/**
 * Goes on with a result, at once if it is there. A test that needs no waiting thus has its verdict
 * before the next one starts, and keeps it if that one never gives control back.
 */
export function andThen(result: Passed, next: (passed: boolean) => Passed): Passed {
  return typeof result === "boolean" ? next(result) : (async () => await next(await result))();
}

/** Runs steps in order and stops at the first that fails. */
export function untilFailure(steps: readonly PendingWork[], from = 0): Passed {
  if (from === steps.length) return true;
  return andThen(steps[from](), (passed) => passed && untilFailure(steps, from + 1));
}

/** Runs every step in order, and passes if they all did. */
export function regardless(steps: readonly PendingWork[]): Passed {
  let passed = true;
  for (let index = 0; index < steps.length; index++) {
    const result = steps[index]();
    if (typeof result !== "boolean") return finishRegardless(steps, index, result, passed);
    passed &&= result;
  }
  return passed;
}

async function finishRegardless(
  steps: readonly PendingWork[],
  index: number,
  current: Promise<boolean>,
  passedSoFar: boolean,
): Promise<boolean> {
  let passed = await current && passedSoFar;
  while (++index < steps.length) passed = await steps[index]() && passed;
  return passed;
}

/** Waits for work that has already started. */
export function together(results: readonly Passed[]): Passed {
  return regardless(results.map((result) => () => result));
}
