// What the rewrite knows about an assertion, and what one evaluation of it produced. The rewrite
// writes these shapes and the renderers read them.

/**
 * What a part tells about a search: it is the argument of `includes` or `has`, the {@link WatchedFunction} of
 * an `every` or a `some`, or lies within the callback of one.
 */
export type Clue = "sought" | "watch" | "callback";

/** A call of `every` or `some`. The last two are there once the callback has been called. */
export type WatchedFunction = [
  list: unknown,
  method: string,
  callback: unknown,
  item?: unknown,
  at?: number,
];

/** One part of an assertion whose value is recorded. Offsets are UTF-16 units into `AssertionSite.source`. */
export interface Probe {
  /** Where the expression starts. */
  readonly start: number;
  /** Where the expression ends. */
  readonly end: number;
  /** The token that the value is drawn under: an operator, a property name, a bracket. */
  readonly anchor: number;
  /** The index of the argument that holds the expression. */
  readonly argument: number;
  /** The expression's ESTree path from the call, such as `arguments/0/left/object`. */
  readonly path: string;
  /** The operator, when the expression is a binary one. */
  readonly operator?: string;
  /** Set on a literal, which is recorded as one side of a comparison but never drawn. */
  readonly literal?: boolean;
  /** Set on the parts that are among a recording's `clues`. */
  readonly clue?: Clue;
}

/** A part and the value that it had. */
export interface RecordedValue {
  readonly probe: Probe;
  readonly value: unknown;
}

/** An assertion as it was typed. */
export interface AssertionSite {
  /** The file's name as it should be shown. */
  readonly file: string;
  /** The line on which the call starts, from 1. */
  readonly line: number;
  /** The column at which the call starts, from 0. */
  readonly column: number;
  /** The whole call, with its types and its spacing. Line ends are `\n`. */
  readonly source: string;
  /** The white space that opens the call's first line. */
  readonly indent: string;
  /** The parts of the call that are recorded. */
  readonly probes: readonly Probe[];
}

/** One evaluation of an assertion. */
export interface Recording {
  /** The assertion that ran. */
  readonly site: AssertionSite;
  /** The parts that were evaluated, in the order in which they produced their values. */
  readonly values: readonly RecordedValue[];
  /** The parts that power-assert would not record, if there are any. */
  readonly clues?: readonly RecordedValue[];
}
