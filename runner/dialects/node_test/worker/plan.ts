// `t.plan` and `t.waitFor`.
import type { RawFailure } from "../../../protocol/messages.ts";
import { describeHere } from "../../../worker/engine/failures.ts";
import { original } from "../../../worker/platform/builtins.ts";

/** How many assertions and subtests a test has said that it will have. */
export class Plan {
  readonly #expected: number;
  readonly #wait: boolean | number;
  readonly #stack = describeHere("misuse", "").stack;
  #actual = 0;
  #onMet: (() => void) | undefined;

  constructor(count: number, { wait = false }: { wait?: boolean | number } = {}) {
    if (!Number.isInteger(count) || count < 0) {
      throw new TypeError("t.plan() needs a whole number that is not negative.");
    }
    this.#expected = count;
    this.#wait = wait;
  }

  count(): void {
    if (++this.#actual === this.#expected) this.#onMet?.();
  }

  /** Resolves when the plan is met or its time is up, if it was told to wait. */
  settled(): Promise<void> | undefined {
    const wait = this.#wait;
    if (wait === false || this.#actual === this.#expected) return undefined;
    return new original.Promise((resolve) => {
      const timer = wait === true ? undefined : original.setTimeout(resolve, wait);
      this.#onMet = () => (original.clearTimeout(timer), resolve());
    });
  }

  verify(): RawFailure | undefined {
    if (this.#actual === this.#expected) return undefined;
    const message = `Planned ${this.#expected} assertions and subtests, but had ${this.#actual}.`;
    return { kind: "assertion", name: "t.plan", message, stack: this.#stack };
  }
}

/** Calls a function until it no longer throws, by the real clock, and returns its result. */
export function waitFor(
  condition: () => unknown,
  { interval = 50, timeout = 1000 }: { interval?: number; timeout?: number } = {},
): Promise<unknown> {
  if (typeof condition !== "function") throw new TypeError("t.waitFor() needs a function.");
  const error = new original.Error("waitFor() timed out");
  return new original.Promise((resolve, reject) => {
    let isLate = false;
    const limit = original.setTimeout(() => (isLate = true, reject(error)), timeout);
    const poll = async (): Promise<void> => {
      if (isLate) return;
      try {
        resolve(await condition());
        original.clearTimeout(limit);
      } catch (cause) {
        error.cause = cause;
        if (!isLate) original.setTimeout(poll, interval);
      }
    };
    poll();
  });
}
