// The public types of the enhanced assert. They are written out here, and not taken from Node's,
// so that a project for the browser needs no Node types.

/** What a failed assertion says: a text, or an error to throw in place of the usual one. */
export type Message = string | Error;

/** What a thrown value must match: a class, a pattern, a validating function or some fields. */
export type ErrorMatcher =
  | RegExp
  | (abstract new (...args: never[]) => unknown)
  // deno-lint-ignore no-explicit-any -- a validator usually reads fields of what it expects
  | ((thrown: any) => unknown)
  | object;

/** What the `AssertionError` constructor takes. */
export interface AssertionErrorOptions {
  /** The message; without one, it is made from the values. */
  message?: string;
  /** The value that the code produced. */
  actual?: unknown;
  /** The value that was wanted. */
  expected?: unknown;
  /** The comparison that failed. */
  operator?: string;
  /** The stack starts at this function's caller. */
  stackStartFn?: (...args: never[]) => unknown;
}

/** What a failed assertion throws. */
export interface AssertionError extends Error {
  /** Always `ERR_ASSERTION`. */
  code: "ERR_ASSERTION";
  /** The value that the code produced. */
  actual: unknown;
  /** The value that was wanted. */
  expected: unknown;
  /** The comparison that failed. */
  operator: string;
  /** Whether the assertion was called without a message. */
  generatedMessage: boolean;
  /** The recorded values, when the call was rewritten. It is not enumerable. */
  powerAssertContext?: PowerAssertContext;
}

/** All of `node:assert`, with diagrams for calls that were rewritten. */
export interface Assert {
  /** Fails unless the value is truthy. */
  (value: unknown, message?: Message): asserts value;
  /** Fails unless the value is truthy. */
  ok(value: unknown, message?: Message): asserts value;
  /** Compares with `==`; in the strict form, with `Object.is`. */
  equal(actual: unknown, expected: unknown, message?: Message): void;
  /** The opposite of `equal`. */
  notEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** Compares with `Object.is`. */
  strictEqual<T>(actual: unknown, expected: T, message?: Message): asserts actual is T;
  /** The opposite of `strictEqual`. */
  notStrictEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** Compares contents with `==`; in the strict form, as `deepStrictEqual` does. */
  deepEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** The opposite of `deepEqual`. */
  notDeepEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** Compares contents with `Object.is`, and prototypes too. */
  deepStrictEqual<T>(actual: unknown, expected: T, message?: Message): asserts actual is T;
  /** The opposite of `deepStrictEqual`. */
  notDeepStrictEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** Compares only what `expected` has. It exists where the runtime's `node:assert` has it. */
  partialDeepStrictEqual(actual: unknown, expected: unknown, message?: Message): void;
  /** Fails unless the string matches the pattern. */
  match(text: string, pattern: RegExp, message?: Message): void;
  /** The opposite of `match`. */
  doesNotMatch(text: string, pattern: RegExp, message?: Message): void;
  /** Fails unless the function throws what is expected. */
  throws(action: () => unknown, expected?: ErrorMatcher | string, message?: Message): void;
  /** Fails if the function throws. */
  doesNotThrow(action: () => unknown, expected?: ErrorMatcher | string, message?: Message): void;
  /** Rejects unless the promise is rejected with what is expected. */
  rejects(
    action: PromiseLike<unknown> | (() => PromiseLike<unknown>),
    expected?: ErrorMatcher | string,
    message?: Message,
  ): Promise<void>;
  /** Rejects if the promise is rejected. */
  doesNotReject(
    action: PromiseLike<unknown> | (() => PromiseLike<unknown>),
    expected?: ErrorMatcher | string,
    message?: Message,
  ): Promise<void>;
  /** Fails unless the value is `null` or `undefined`. */
  ifError(value: unknown): asserts value is null | undefined;
  /** Always fails. */
  fail(message?: Message): never;
  /** The class of the errors that are thrown. */
  AssertionError: new (options: AssertionErrorOptions) => AssertionError;
  /** The form in which `equal`, `deepEqual` and their opposites are strict. */
  strict: Assert;
  /** Returns a new assert with other options; this one stays as it is. */
  customize(options?: CustomizeOptions): Assert;
}

/** What `assert.customize` takes. */
export interface CustomizeOptions {
  /** The options of `empower`, here with both rethrow switches on by default. */
  assertion?: Partial<EmpowerOptions>;
  /** How a diagram is drawn. */
  output?: Partial<OutputOptions>;
}

/** What `empower` does to an assert, and to which of its methods. */
export interface EmpowerOptions {
  /** Change the original and return it. */
  destructive: boolean;
  /** Add the diagram to the message of the thrown error. */
  modifyMessageOnRethrow: boolean;
  /** Give the thrown error a `powerAssertContext`. */
  saveContextOnRethrow: boolean;
  /** The signatures of the calls to enhance, such as `assert.ok(value, [message])`. */
  patterns: readonly string[];
}

/** How a diagram is drawn. */
export interface OutputOptions {
  /** The levels of an object that are written out; 0 means all. The default is 1. */
  maxDepth: number;
  /** Strings of more lines than this are compared line by line. The default is 5. */
  lineDiffThreshold: number;
  /** The name for an object whose class has none. The default is `Object`. */
  anonymous: string;
  /** The text for an object within itself. The default is `#@Circular#`. */
  circular: string;
  /** What ends a line. The default is `\n`. */
  lineSeparator: string;
  /** The width of characters such as `※` and `é`, on which terminals differ. The default is 2. */
  ambiguousEastAsianCharWidth: 1 | 2;
  /** A wider diagram becomes a list. The default is the width of the terminal, if there is one. */
  columns?: number;
  /** Measures a text in columns. */
  widthOf?: (text: string) => number;
  /** Writes a value on one line. */
  stringify?: (value: unknown) => string;
  /** Writes the difference between two strings. */
  diff?: (expected: string, actual: string, options: OutputOptions) => string;
  /** Collects the lines. */
  writerClass: new (options: OutputOptions) => Writer;
  /** What is drawn, in order: classes, or power-assert's names such as `./built-in/file`. */
  renderers: readonly (RendererClass | string)[];
}

/** One evaluation of an assertion, in the form that power-assert's formatters read. */
export interface PowerAssertContext {
  /** The call, on one line, and its place. */
  source: { content: string; filepath: string; line: number };
  /** Each recorded argument's value, and the values of its parts by their ESTree paths. */
  args: { value: unknown; events: { value: unknown; espath: string }[] }[];
}

/** Turns one evaluation of an assertion into text. */
export type Formatter = (context: PowerAssertContext) => string;

/** Collects the lines that renderers write. */
export interface Writer {
  /** Adds a line. */
  write(line: string): void;
  /** Returns all the lines as one text. */
  toString(): string;
}

/** One part of an assertion, as a renderer is told of it. */
export interface CapturedNode {
  /** The ESTree path from the call, such as `arguments/0/left`. */
  espath: string;
  /** The last step of that path. */
  key: string | null;
  /** The part that holds this one. */
  parent: CapturedNode | null;
  /** An outline of the syntax, in which only `BinaryExpression` and `Literal` can be relied on. */
  node: { type: string; operator?: string };
  /** The part's source. */
  code: string;
  /** The part's value. */
  value: unknown;
  /** Whether the part was evaluated and is one that a diagram draws. */
  isCaptured: boolean;
  /** Starts at the offset, in `source.content`, of the token that the value is drawn under. */
  range: readonly [number, number];
}

/** The walk over one failed assertion. */
export interface Traversal {
  /** Listens for the start. */
  on(event: "start", listener: (context: PowerAssertContext) => void): void;
  /** Listens for each part, outer ones first. */
  on(event: "data", listener: (node: CapturedNode) => void): void;
  /** Listens for the end, which is the time to write. `render` is an older name for it. */
  on(event: "end" | "render", listener: (writer: Writer) => void): void;
}

/** Draws one section of a failure. A new instance is made for each failure. */
export type RendererClass = new (options: OutputOptions) => {
  /** Subscribes to the walk. */
  init(traversal: Traversal): void;
  /** Receives the writer before the walk starts. */
  setWritable?(writer: Writer): void;
};
