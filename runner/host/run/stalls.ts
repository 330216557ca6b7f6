// Notes when the host itself stood still: the job was suspended, the machine slept, or a write to a
// full pipe did not return. A worker stands still then too, and that is no test's doing.

const SHORTEST_MILLISECONDS = 500;

/** The stretches in which this process neither ticked nor computed. */
export class Stalls {
  readonly #found: { readonly from: number; readonly to: number }[] = [];
  #seenAt = performance.now();
  #computed = computedMilliseconds();

  /** To be called several times a second. */
  tick(): void {
    const [now, computed] = [performance.now(), computedMilliseconds()];
    const from = this.#seenAt + computed - this.#computed;
    if (now - from > SHORTEST_MILLISECONDS) this.#found.push({ from, to: now });
    this.#seenAt = now;
    this.#computed = computed;
  }

  /** How many of the last so many milliseconds were stalls. */
  within(milliseconds: number): number {
    this.tick();
    const start = this.#seenAt - milliseconds;
    return this.#found
      .reduce((sum, { from, to }) => sum + Math.max(0, to - Math.max(from, start)), 0);
  }
}

function computedMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
