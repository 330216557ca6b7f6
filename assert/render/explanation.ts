// What is known about a failure once its values have been turned into text. These shapes survive
// JSON, so they can leave the worker that made them and be drawn elsewhere.

/** A value in the notation of `console.log`: its text, or an outline that can be cut to fit. */
export type Sketch = string | Outline;

/** An object, as far as it was taken down. */
export interface Outline {
  /** What stands before its parts, such as `[` or `Cart {`. */
  readonly open: string;
  /** Its first items or fields. */
  readonly parts: readonly SketchPart[];
  /** How many parts were left out. */
  readonly more: number;
}

/** An item or a field of an {@link Outline}. */
export interface SketchPart {
  /** What stands before the value, such as `name: `. */
  readonly label?: string;
  /** The value. */
  readonly value: Sketch;
  /** Set on the field that the assertion read. */
  readonly isFocus?: boolean;
}

/** What decided a search, such as the first item that failed an `every`. */
export interface Finding {
  /** A sentence. */
  readonly text: string;
  /** The value that it speaks of. */
  readonly value?: Sketch;
}

/** The first calls of a spy. */
export interface SpyCalls {
  /** The spy, as it was typed. */
  readonly spy: string;
  /** How often it was called. */
  readonly count: number;
  /** Each call's arguments, and where it was made: as a stack, and in a report as `file:line:column`. */
  readonly calls: readonly {
    readonly args: Sketch;
    readonly stack?: string;
    readonly place?: string;
  }[];
}

/** The value of one part of an assertion. Offsets are UTF-16 units into `Explanation.source`. */
export interface ExplainedValue {
  /** Where the expression starts. */
  readonly start: number;
  /** Where the expression ends. */
  readonly end: number;
  /** The token that the value is drawn under. */
  readonly anchor: number;
  /** The value, on one line of bounded length, in power-assert's notation. */
  readonly text: string;
  /** The value as the report draws it, where that is not `text`. */
  readonly sketch?: Sketch;
}

/** One side of a failed `==` or `===`. */
export interface Operand {
  /** The expression as it was typed. */
  readonly source: string;
  /** The value's type or class, such as `string` or `Cart`. */
  readonly type: string;
  /** The value, on one line of bounded length. */
  readonly text: string;
}

/** Two unequal values, each cut down to the lines around their differences. */
export interface Comparison {
  /** The value that the code produced, as lines joined by `\n`. */
  readonly actual: string;
  /** The value that was wanted, as lines joined by `\n`. */
  readonly expected: string;
  /** How the lines pair up: for each line of the diff, `-` (expected), `+` (actual) or a space. */
  readonly signs?: string;
  /** Where they first differ, such as `.items[2]` or `line 7, column 3`; absent at the top. */
  readonly path?: string;
  /** How they differ, when the two texts do not show it. */
  readonly note?: string;
}

/** An `==` or `===` within an assertion that was false. */
export interface FailedEquality {
  /** The left side, taken to be the actual value. */
  readonly left: Operand;
  /** The right side, taken to be the expected value. */
  readonly right: Operand;
  /** Present for two strings, and for values whose one-line texts hide their difference. */
  readonly comparison?: Comparison;
}

/** A failed assertion: its source and the values of its parts. */
export interface Explanation {
  /** The file's name as it should be shown. */
  readonly file: string;
  /** The line on which the call starts, from 1. */
  readonly line: number;
  /** The column at which the call starts, from 0. */
  readonly column: number;
  /** The whole call as it was typed. Line ends are `\n`. */
  readonly source: string;
  /** The white space that opens the call's first line. */
  readonly indent: string;
  /** The parts that were evaluated, in the order in which they produced their values. */
  readonly values: readonly ExplainedValue[];
  /** The equalities that were false, from left to right. */
  readonly equalities: readonly FailedEquality[];
  /** What decided each `every`, `some`, `includes` and `has`. */
  readonly findings?: readonly Finding[];
  /** The spies among the values. */
  readonly spies?: readonly SpyCalls[];
  /** Set if an argument threw, so that the assertion itself was never made. */
  readonly isUnfinished?: boolean;
}
