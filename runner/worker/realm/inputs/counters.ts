// Learns which of the project's functions run, from a counter at the start of each body. V8's own
// counts take in every package too, and rule out cached bytecode, which doubles the time of a run.
// No line moves. What a test can see of a counter, in a function's text or in a column, is undone.
import type { ModuleSource } from "../../../protocol/modules.ts";
import { original } from "../../platform/builtins.ts";

/** A module's code with its counters, which are those from `first` up to `end`. */
export interface Counted {
  readonly code: string;
  readonly first: number;
  readonly end: number;
  /** Those of `code`, once a stack has needed them. */
  lines?: readonly string[];
}

const NAME = "__avIdle";
const COUNTER = /;__avIdle\[\d+\]=0;|\(__avIdle\[\d+\]=0\)\?0:/g;
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;
/** Past this many functions, a worker's further modules count as a whole. */
const MOST_COUNTERS = 2 ** 20;

const { abs } = Math;
const { replace } = String.prototype;

/** A function's text as it was compiled. */
export function withoutCounters(text: string): string {
  return original.apply(replace, text, [COUNTER, ""]) as string;
}

/** Where a place in code with counters was before it got them. Both numbers count from 1. */
export function columnWithoutCounters(counted: Counted, line: number, column: number): number {
  const before = (counted.lines ??= counted.code.split(LINE_END))[line - 1]?.slice(0, column - 1);
  return before === undefined ? column : withoutCounters(before).length + 1;
}

/** The counters of one worker. */
export class Counters {
  readonly #idle = new Uint8Array(MOST_COUNTERS);
  readonly #counted = new WeakMap<ModuleSource, Counted>();
  #used = 0;

  /** Lets a realm's code reach them. A lexical variable is quick, and no key of the global object. */
  declare(run: (script: string) => unknown): void {
    (run(`let ${NAME}; (idle) => ${NAME} = idle`) as (idle: Uint8Array) => void)(this.#idle);
  }

  /** Nothing for a module whose functions are not told apart. */
  addTo(source: ModuleSource): Counted | undefined {
    const { code, bodies } = source;
    const known = this.#counted.get(source);
    if (known || !bodies) return known;
    const [first, end] = [this.#used, this.#used + bodies.length];
    if (end > MOST_COUNTERS || code.includes(NAME)) return undefined;
    this.#idle.fill(1, first, this.#used = end);
    const inOrder = bodies.map((_, at) => at).sort((a, b) => abs(bodies[a]) - abs(bodies[b]));
    let [text, from] = ["", 0];
    for (const at of inOrder) {
      const note = `${NAME}[${first + at}]=0`;
      // A closing bracket after an expression could join it to the next line.
      text += code.slice(from, from = abs(bodies[at])) +
        (bodies[at] < 0 ? `(${note})?0:` : `;${note};`);
    }
    const counted = { code: text + code.slice(from), first, end };
    this.#counted.set(source, counted);
    return counted;
  }

  /** Has every function count as one that has not run. */
  reset(): void {
    this.#idle.fill(1, 0, this.#used);
  }

  /** What `UsedModule.idle` holds. */
  read({ first, end }: Counted): string {
    return this.#idle.subarray(first, end).join("");
  }
}
