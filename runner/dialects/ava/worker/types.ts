// The types that a test file sees.
import type { Assertions } from "./assertions/types.ts";

/** The `t` that a test or a hook receives. Its methods survive destructuring. */
export interface ExecutionContext<Context = unknown> extends Assertions {
  /** The title of the test or hook. */
  readonly title: string;
  /** What `before` hooks left there, copied for each test and shared with that test's hooks. */
  context: Context;
  /** Whether the test has passed so far. In `afterEach` hooks, whether it passed. */
  readonly passed: boolean;
  /** Aborts when the test is given up: a timeout, a stray error, an exit call or an interrupt. */
  readonly signal: AbortSignal;
  /** Shows values with the test's result. */
  readonly log: ((...values: unknown[]) => void) & { skip(...values: unknown[]): void };
  /** Fails the test unless it makes exactly this many assertions. */
  readonly plan: ((count: number) => void) & { skip(count: number): void };
  /** Fails the test when this long passes without an assertion. It replaces `--timeout`. */
  readonly timeout: ((milliseconds: number, message?: string) => void) & { clear(): void };
  /** Runs after the test, whatever happened to it. The last one added runs first. */
  readonly teardown: (cleanup: (() => unknown) | Disposable | AsyncDisposable) => void;
  /** Runs assertions that count only if you commit them. */
  readonly try: Try<Context>;
  /** Makes a function that records its calls, and does what `implementation` does. */
  readonly spy: <Args extends unknown[] = unknown[], Result = undefined>(
    implementation?: (...args: Args) => Result,
  ) => Spy<Args, Result>;
  /** Replaces a property until the test ends. Tests that overlap this one do not see that. */
  readonly stub: <Target extends object, Key extends keyof Target, Value extends Target[Key]>(
    object: Target,
    key: Key,
    replacement: Value,
  ) => Value;
  /** Stops time for this test: its timers, `Date` and `performance.now` move only by the clock. */
  readonly clock: (options?: { readonly now?: number | string | Date }) => Clock;
}

/** A function that records its calls. It is one of Vitest's mock functions. */
export interface Spy<Args extends unknown[] = unknown[], Result = unknown> {
  /** Calls the implementation. */
  (...args: Args): Result;
  /** What has happened to it. */
  readonly mock: {
    /** The arguments of each call. */
    readonly calls: Args[];
    /** Those of the last. */
    readonly lastCall: Args | undefined;
    /** How each call ended. */
    readonly results: (
      | { readonly type: "return"; readonly value: Result }
      | { readonly type: "throw" | "incomplete"; readonly value: unknown }
    )[];
  };
  /** Has it do something else from now on. */
  mockImplementation(implementation: (...args: Args) => Result): this;
  /** Has it do something else at one call. */
  mockImplementationOnce(implementation: (...args: Args) => Result): this;
  /** Forgets the calls so far. */
  mockClear(): this;
}

/** The clock of one test. */
export interface Clock {
  /** Moves time on, and runs the timers that become due. */
  readonly tick: (milliseconds: number) => void;
  /** The same, and lets promises settle before, between and after the timers. Await it. */
  readonly tickAsync: (milliseconds: number) => Promise<void>;
}

/** The `t` of a `cb` test or hook. */
export interface CallbackExecutionContext<Context = unknown> extends ExecutionContext<Context> {
  /** Ends the test. It fails if given an error, so it can serve as a Node-style callback. */
  readonly end: (error?: unknown) => void;
}

/** The body of a test or a hook. A promise or an observable that it returns is awaited. */
export type ImplementationFn<Args extends unknown[], Context = unknown> = (
  t: ExecutionContext<Context>,
  ...args: Args
) => unknown;

/** Makes a title from the one that was given, if any, and the test's arguments. */
export type TitleFn<Args extends unknown[]> = (given: string | undefined, ...args: Args) => string;

/** A reusable test body, made by `test.macro`. */
export interface Macro<Args extends unknown[], Context = unknown> {
  /** The body. */
  readonly exec: ImplementationFn<Args, Context>;
  /** Makes each test's title. */
  readonly title?: TitleFn<Args>;
}

/** A function or a macro. */
export type Implementation<Args extends unknown[], Context = unknown> =
  | ImplementationFn<Args, Context>
  | Macro<Args, Context>;

/** The body of a `cb` test or hook. */
export type CallbackImplementation<Args extends unknown[], Context = unknown> = (
  t: CallbackExecutionContext<Context>,
  ...args: Args
) => void;

/** Declares a test. */
export interface DeclareTest<Context = unknown> {
  /** With a title. Further arguments reach the body after `t`. */
  <Args extends unknown[]>(title: string, body: Implementation<Args, Context>, ...args: Args): void;
  /** With a macro that makes the title. */
  <Args extends unknown[]>(macro: Macro<Args, Context>, ...args: Args): void;
}

/** Declares a test or a group for each row of a table. `Before` is what precedes the row, such as `t`. */
export type DeclareTable<Row extends unknown[], Before extends unknown[]> = (
  title: string | ((...row: Row) => string),
  body: (...args: [...Before, ...Row]) => unknown,
) => void;

/** Declares a test that ends at `t.end()`. */
export interface DeclareCallbackTest<Context = unknown> {
  /** Further arguments reach the body after `t`. */
  <Args extends unknown[]>(
    title: string,
    body: CallbackImplementation<Args, Context>,
    ...args: Args
  ): void;
}

/** Declares a hook. */
export interface DeclareHook<Context = unknown> {
  /** With a title. */
  <Args extends unknown[]>(title: string, body: Implementation<Args, Context>, ...args: Args): void;
  /** Without a title. */
  <Args extends unknown[]>(body: Implementation<Args, Context>, ...args: Args): void;
}

/** Declares a hook that ends at `t.end()`. */
export interface DeclareCallbackHook<Context = unknown> extends DeclareCallbackTest<Context> {
  /** Without a title. */
  <Args extends unknown[]>(body: CallbackImplementation<Args, Context>, ...args: Args): void;
}

/** Declares a group. The tests, hooks and groups that `body` declares belong to it. */
export type DeclareGroup = (title: string, body: () => void) => void;

/** Declares a test that is yet to be written. */
export type DeclareTodo = (title: string) => void;

/** Makes a macro. */
export interface DeclareMacro<Context = unknown> {
  /** From a body. */
  <Args extends unknown[]>(exec: ImplementationFn<Args, Context>): Macro<Args, Context>;
  /** From a body and a function that makes titles. */
  <Args extends unknown[]>(macro: Macro<Args, Context>): Macro<Args, Context>;
}

/** Facts about the running test file. */
export interface TestMeta {
  /** The file's URL. */
  readonly file: string;
  /** The URL of the folder that holds its snapshots. */
  readonly snapshotDirectory: string;
  /** Whether it runs under `avow debug`. */
  readonly debugMode: boolean;
  /** What the modules of `globalSetup` have provided, by name. */
  readonly provided: Readonly<Record<string, unknown>>;
}

/** What the default export of a `globalSetup` module is called with. */
export interface SetupContext {
  /** Hands a value that survives JSON to every test, as `test.meta.provided[name]`. */
  readonly provide: (name: string, value: unknown) => void;
  /** Runs after the last test file, whatever happened. The last one added runs first. */
  readonly teardown: (cleanup: () => unknown) => void;
  /** Aborts when the setup is given up. */
  readonly signal: AbortSignal;
}

/** `t.try`. */
export interface Try<Context = unknown> {
  /** With a title. */
  <Args extends unknown[]>(
    title: string,
    body: Implementation<Args, Context>,
    ...args: Args
  ): Promise<TryResult>;
  /** Without a title. */
  <Args extends unknown[]>(body: Implementation<Args, Context>, ...args: Args): Promise<TryResult>;
}

/** An attempt that has ended. Commit it or discard it before the test ends. */
export interface TryResult {
  /** The attempt's title, after that of its test. */
  readonly title: string;
  /** Whether it passed. */
  readonly passed: boolean;
  /** Why it failed. */
  readonly errors: Error[];
  /** What it logged. */
  readonly logs: string[];
  /** Counts the attempt as one assertion, and throws if it failed. Logs are kept by default. */
  commit(options?: { retainLogs?: boolean }): void;
  /** Forgets the attempt. Logs are dropped by default. */
  discard(options?: { retainLogs?: boolean }): void;
}
