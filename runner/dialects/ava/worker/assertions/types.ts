// The public types of the assertions.
//
// They narrow by returning type predicates, as in `if (t.truthy(user)) user.name`. An `asserts`
// signature would narrow without the `if`, but TypeScript refuses to call one (TS2775) unless every
// test annotates its `t`.

/** A class of errors. */
export interface ErrorClass<Instance extends Error = Error> {
  /** What its instances inherit from. */
  readonly prototype: Instance;
  /** Makes an error. */
  new (...args: never[]): Instance;
}

/** The error that `t.throws` returns, given either its class or its type. */
export type ThrownError<Kind extends ErrorClass | Error> = Kind extends ErrorClass
  ? Kind["prototype"]
  : Kind;

/** What a thrown error must be like. Every property that is given must hold. */
export interface ThrowsExpectation<Kind extends ErrorClass | Error = ErrorClass | Error> {
  /** Only errors are accepted, unless this is `true`. */
  any?: false;
  /** Its `code`, compared strictly. */
  code?: string | number;
  /** A class that it is an instance of. */
  instanceOf?: Kind extends ErrorClass ? Kind : Kind extends Error ? ErrorClass<Kind> : never;
  /** The very error. */
  is?: Kind extends ErrorClass ? Kind["prototype"] : Kind;
  /** Its whole message, a pattern in it, or a function that returns `false` for a wrong one. */
  message?: string | RegExp | ((message: string) => boolean);
  /** Its `name`. */
  name?: string;
}

/** What a thrown value must be like, when it need not be an error. */
export interface ThrowsAnyExpectation extends Pick<ThrowsExpectation, "code" | "message" | "name"> {
  /** Accepts values that are not errors. */
  any: true;
  /** A class that it is an instance of. */
  instanceOf?: abstract new (...args: never[]) => unknown;
  /** The very value. */
  is?: unknown;
}

/**
 * The assertions of `t`. One that fails throws, and fails the test even if that is caught. Each
 * takes a last, optional message, and has a `.skip` that checks nothing but counts for `t.plan`.
 */
export interface Assertions {
  /** Passes. */
  pass: {
    (message?: string): true;
    skip(message?: string): void;
  };

  /** Fails. */
  fail: {
    (message?: string): never;
    skip(message?: string): void;
  };

  /** Passes when the value is truthy. */
  assert: {
    <Actual>(
      actual: Actual,
      message?: string,
    ): actual is Exclude<Actual, false | 0 | 0n | "" | null | undefined>;
    skip(actual: unknown, message?: string): void;
  };

  /** Passes when the value is truthy. */
  truthy: {
    <Actual>(
      actual: Actual,
      message?: string,
    ): actual is Exclude<Actual, false | 0 | 0n | "" | null | undefined>;
    skip(actual: unknown, message?: string): void;
  };

  /** Passes when the value is falsy. */
  falsy: {
    <Actual>(
      actual: Actual,
      message?: string,
    ): actual is Exclude<Actual, object> & (false | 0 | 0n | "" | null | undefined);
    skip(actual: unknown, message?: string): void;
  };

  /** Passes when the value is exactly `true`. */
  true: {
    (actual: unknown, message?: string): actual is true;
    skip(actual: unknown, message?: string): void;
  };

  /** Passes when the value is exactly `false`. */
  false: {
    (actual: unknown, message?: string): actual is false;
    skip(actual: unknown, message?: string): void;
  };

  /** Passes when the values are the same, as `Object.is` sees it. */
  is: {
    <Actual, Expected extends Actual>(
      actual: Actual,
      expected: Expected,
      message?: string,
    ): actual is Expected;
    skip(actual: unknown, expected: unknown, message?: string): void;
  };

  /** Passes when the values are not the same, as `Object.is` sees it. */
  not: {
    <Actual, Expected>(actual: Actual, expected: Expected, message?: string): true;
    skip(actual: unknown, expected: unknown, message?: string): void;
  };

  /** Passes when the values have the same structure and content. Maps and sets keep their order. */
  deepEqual: {
    <Actual, Expected extends Actual>(
      actual: Actual,
      expected: Expected,
      message?: string,
    ): actual is Expected;
    <Actual extends Expected, Expected>(
      actual: Actual,
      expected: Expected,
      message?: string,
    ): expected is Actual;
    <Actual, Expected>(actual: Actual, expected: Expected, message?: string): boolean;
    skip(actual: unknown, expected: unknown, message?: string): void;
  };

  /** Passes when `deepEqual` would fail. */
  notDeepEqual: {
    <Actual, Expected>(actual: Actual, expected: Expected, message?: string): true;
    skip(actual: unknown, expected: unknown, message?: string): void;
  };

  /** Passes when the properties that the selector names, at any depth, deeply equal its own. */
  like: {
    <Selector extends object>(
      actual: unknown,
      selector: Selector,
      message?: string,
    ): actual is Selector;
    skip(actual: unknown, selector: unknown, message?: string): void;
  };

  /** Passes when two numbers differ by at most the tolerance, which is 1e-9 of the larger by default. */
  closeTo: {
    (actual: number, expected: number, tolerance?: number, message?: string): true;
    skip(actual: number, expected: number, tolerance?: number, message?: string): void;
  };

  /** Passes when the value matches the text after it. Outside CI, a missing text is written there. */
  inlineSnapshot: {
    (value: unknown, snapshot?: string): true;
    skip(value: unknown, snapshot?: string): void;
  };

  /** Passes when the string matches the pattern. */
  regex: {
    (string: string, pattern: RegExp, message?: string): true;
    skip(string: string, pattern: RegExp, message?: string): void;
  };

  /** Passes when the string does not match the pattern. */
  notRegex: {
    (string: string, pattern: RegExp, message?: string): true;
    skip(string: string, pattern: RegExp, message?: string): void;
  };

  /** Passes when the function throws as expected, and returns what it threw. */
  throws: {
    <Kind extends ErrorClass | Error>(
      fn: () => unknown,
      expectations?: ThrowsExpectation<Kind>,
      message?: string,
    ): ThrownError<Kind>;
    (fn: () => unknown, expectations?: ThrowsAnyExpectation, message?: string): unknown;
    skip(fn: () => unknown, expectations?: unknown, message?: string): void;
  };

  /** Passes when the promise rejects as expected, and resolves to the reason. Await it. */
  throwsAsync: {
    <Kind extends ErrorClass | Error>(
      subject: PromiseLike<unknown> | (() => PromiseLike<unknown>),
      expectations?: ThrowsExpectation<Kind>,
      message?: string,
    ): Promise<ThrownError<Kind>>;
    (
      subject: PromiseLike<unknown> | (() => PromiseLike<unknown>),
      expectations?: ThrowsAnyExpectation,
      message?: string,
    ): Promise<unknown>;
    skip(subject: unknown, expectations?: unknown, message?: string): void;
  };

  /** Passes when the function does not throw. */
  notThrows: {
    (fn: () => unknown, message?: string): true;
    skip(fn: () => unknown, message?: string): void;
  };

  /** Passes when the promise fulfils. Await it. */
  notThrowsAsync: {
    (subject: PromiseLike<unknown> | (() => PromiseLike<unknown>), message?: string): Promise<true>;
    skip(subject: unknown, message?: string): void;
  };

  /** Passes when the value matches its stored snapshot. Outside CI, a missing one is recorded. */
  snapshot: {
    (value: unknown, label?: string): true;
    (value: string, options: { formatAsCodeBlock: true | string }, label?: string): true;
    skip(value: unknown, labelOrOptions?: unknown, label?: string): void;
  };
}
