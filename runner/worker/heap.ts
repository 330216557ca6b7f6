// Decides when a reused worker holds too much memory. The engine keeps the code of files that have
// ended for a while, and collects garbage late where it believes that memory is plentiful.
import { original } from "./platform/builtins.ts";
import { builtin, realProcess } from "./platform/node_modules.ts";

const MEGABYTE = 2 ** 20;
/** No limit that a run can work under is reached below this. */
const SMALL_HEAP = 40 * MEGABYTE;
/** Growth beyond this is ended as soon as that is cheap. */
const CHEAP_GROWTH = 24 * MEGABYTE;
const MOST_GROWTH = 256 * MEGABYTE;
/** A replacement is cheap once the worker has run for this many times what its first file took. */
const PAYBACK = 15;

const { memoryUsage } = realProcess;
const { min } = Math;

/** Follows one worker's heap from file to file. */
export class HeapWatch {
  readonly #share: number;
  #limit: number | undefined;
  /** The least that the worker has held after a file, which a new one would need too. */
  #base = Infinity;
  #firstDuration: number | undefined;
  #duration = 0;

  /** `share` is how many bytes of a container's memory fall to this worker, if there is a limit. */
  constructor(share = Infinity) {
    this.#share = share;
  }

  /** Notes the end of a file. Returns why the worker should be replaced, if it should. */
  afterFile(startedAt: number): string | undefined {
    const duration = original.now() - startedAt;
    this.#firstDuration ??= duration;
    this.#duration += duration;
    const { heapUsed, external } = memoryUsage();
    const used = heapUsed + external;
    this.#base = min(this.#base, used);
    const growth = used - this.#base;
    const isCheap = this.#duration > PAYBACK * this.#firstDuration;
    if (growth > (isCheap ? CHEAP_GROWTH : MOST_GROWTH)) return "the worker's heap had grown";
    if (used < SMALL_HEAP) return undefined;
    // The module is slow to load, and small files never get this far.
    this.#limit ??= min(builtin("node:v8").getHeapStatistics().heap_size_limit, this.#share);
    // The next file may be a much larger one, and must find nearly the room of a fresh worker.
    const isTight = growth > this.#limit / 6 || used > this.#limit / 2;
    return isTight ? "the worker's heap was nearing its limit" : undefined;
  }
}
