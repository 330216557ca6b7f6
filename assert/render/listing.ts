// Collects the lines of a diff, and keeps it short: few neighbours, and a bounded number of changes.
import type { Comparison } from "./explanation.ts";
import { plural } from "./text.ts";

/** Whose line it is: of both values, of the expected one or of the actual one. */
export type Sign = " " | "-" | "+";

/** A change among some neighbours: the first that it covers, and how many. */
export interface ListedChange {
  readonly start: number;
  readonly length: number;
  write(): void;
}

/** The things among which changes lie. */
export interface Neighbours {
  readonly size: number;
  readonly noun: string;
  text(index: number): string;
}

const CONTEXT = 3;
const LONGEST_RUN = 20;
const MAX_LINES = 70;

/** A diff as it is being written. */
export class Listing {
  /** How many levels the next line is indented. */
  depth = 0;
  readonly #lines: { sign: Sign; text: string }[] = [];

  /** Adds a text of one or more lines. */
  add(sign: Sign, text: string): void {
    const indent = "  ".repeat(this.depth);
    for (const line of text.split("\n")) this.#lines.push({ sign, text: indent + line });
  }

  /** Adds the first of some things that only one side has. */
  addRun(sign: Sign, count: number, text: (index: number) => string): void {
    const end = this.#lines.length + LONGEST_RUN;
    for (let index = 0; index < count; index++) {
      const left = count - index;
      if (this.#lines.length >= end && left > 1) return this.add(sign, `... ${left} more`);
      this.add(sign, text(index));
    }
  }

  /** Adds changes, in order, each with a few neighbours. */
  addChanges(changes: readonly ListedChange[], neighbours: Neighbours): void {
    let done = 0;
    for (const [index, change] of changes.entries()) {
      if (index > 0 && this.#lines.length >= MAX_LINES) {
        return this.add(" ", `... ${plural(changes.length - index, "more change")}`);
      }
      this.#addShared(neighbours, done, change.start, index === 0 ? 0 : CONTEXT, CONTEXT);
      change.write();
      done = change.start + change.length;
    }
    this.#addShared(neighbours, done, neighbours.size, CONTEXT, 0);
  }

  #addShared(shared: Neighbours, start: number, end: number, head: number, tail: number): void {
    const hidden = end - start - head - tail;
    for (let index = start; index < end; index++) {
      if (index !== start + head || hidden < 3) this.add(" ", shared.text(index));
      else {
        this.add(" ", `... ${plural(hidden, `equal ${shared.noun}`)}`);
        index += hidden - 1;
      }
    }
  }

  /** The two sides, and how they line up. */
  sides(): Required<Pick<Comparison, "actual" | "expected" | "signs">> {
    const without = (other: Sign) =>
      this.#lines.filter(({ sign }) => sign !== other).map(({ text }) => text).join("\n");
    const signs = this.#lines.map(({ sign }) => sign).join("");
    return { actual: without("-"), expected: without("+"), signs };
  }
}
