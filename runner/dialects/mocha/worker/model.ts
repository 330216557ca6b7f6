// The suites, tests and hooks of Mocha, as a test sees them through `this` and what `it` returns.
import { parseMochaTime } from "../time.ts";

/** A function of the user's. */
export type MochaBody = (this: MochaContext, done?: (error?: unknown) => void) => unknown;

/** Mocha's kinds of hook. */
export type MochaHookKind = "before all" | "before each" | "after each" | "after all";

/** What a test or a hook can do to itself while it runs. */
export interface Controls {
  setTimeout(milliseconds: number): void;
  skip(): never;
  failTest(error: unknown): void;
}

/** What a suite passes on to all that is declared in it from then on. */
abstract class Member {
  readonly title: string;
  readonly parent: MochaSuite | undefined;
  /** Where it was declared, if tests are picked by line. */
  stack: string | undefined;
  file: string | undefined;
  pending = false;
  only = false;
  protected _timeout: number;
  protected _retries: number;
  protected _slow: number;

  constructor(title: string, parent: MochaSuite | undefined) {
    this.title = title;
    this.parent = parent;
    this._timeout = parent?.timeout() ?? 2000;
    this._retries = parent?.retries() ?? -1;
    this._slow = parent?.slow() ?? 75;
  }

  timeout(): number;
  timeout(time: unknown): this;
  timeout(...given: unknown[]): number | this {
    if (given.length === 0) return this._timeout;
    this._timeout = parseMochaTime(given[0]);
    this.timeoutChanged();
    return this;
  }

  /** Mocha had this up to version 7. */
  enableTimeouts(...given: unknown[]): boolean | this {
    if (given.length === 0) return this._timeout > 0;
    return given[0] ? this : this.timeout(0);
  }

  retries(): number;
  retries(count: unknown): this;
  retries(...given: unknown[]): number | this {
    if (given.length === 0) return this._retries;
    this._retries = Number(given[0]) || 0;
    return this;
  }

  slow(): number;
  slow(time: unknown): this;
  slow(time?: unknown): number | this {
    if (time === undefined) return this._slow;
    this._slow = parseMochaTime(time);
    return this;
  }

  isPending(): boolean {
    return this.pending || this.parent?.isPending() === true;
  }

  titlePath(): string[] {
    return this.parent ? [...this.parent.titlePath(), this.title] : [];
  }

  fullTitle(): string {
    return this.titlePath().join(" ");
  }

  protected abstract timeoutChanged(): void;
}

/** A test or a hook. */
export class MochaRunnable extends Member {
  declare readonly parent: MochaSuite;
  readonly type: "test" | "hook";
  fn: MochaBody | undefined;
  ctx: MochaContext;
  state: "passed" | "failed" | "pending" | undefined;
  err: unknown;
  duration: number | undefined;
  _currentRetry = 0;
  _allowedGlobals: readonly string[] = [];
  #controls: Controls | undefined;

  constructor(
    type: MochaRunnable["type"],
    title: string,
    fn: MochaBody | undefined,
    parent: MochaSuite,
  ) {
    super(title, parent);
    this.type = type;
    this.fn = fn;
    this.ctx = parent.ctx;
    this.pending = !fn;
  }

  get body(): string {
    return `${this.fn ?? ""}`;
  }

  /** Makes it the one that its context speaks of. */
  begin(controls: Controls): void {
    this.#controls = controls;
    this.ctx.runnable(this);
  }

  currentRetry(): number {
    return this._currentRetry;
  }

  globals(names: readonly string[]): void {
    this._allowedGlobals = names;
  }

  isPassed(): boolean {
    return this.state === "passed";
  }

  isFailed(): boolean {
    return this.state === "failed";
  }

  skip(): void {
    if (this.#controls) this.#controls.skip();
    this.pending = true;
  }

  resetTimeout(): void {
    this.timeoutChanged();
  }

  clearTimeout(): void {
    this.#controls?.setTimeout(0);
  }

  /** Lets a hook fail the test that it runs for. */
  error(error: unknown): void {
    this.#controls?.failTest(error);
  }

  protected timeoutChanged(): void {
    this.#controls?.setTimeout(this._timeout);
  }
}

/** The `this` of tests and hooks. That of a suite inherits from its parent's. */
export class MochaContext {
  declare test: MochaRunnable;
  declare _runnable: MochaRunnable;
  declare currentTest?: MochaRunnable;

  runnable(runnable?: MochaRunnable): MochaRunnable | this {
    if (!runnable) return this._runnable;
    this.test = this._runnable = runnable;
    return this;
  }

  timeout(...given: [] | [unknown]): number | this {
    return given.length === 0 ? this._runnable.timeout() : (this._runnable.timeout(...given), this);
  }

  enableTimeouts(...given: unknown[]): boolean | this {
    const result = this._runnable.enableTimeouts(...given);
    return typeof result === "boolean" ? result : this;
  }

  retries(...given: [] | [unknown]): number | this {
    return given.length === 0 ? this._runnable.retries() : (this._runnable.retries(...given), this);
  }

  slow(...given: [] | [unknown]): number | this {
    return given.length === 0 ? this._runnable.slow() : (this._runnable.slow(...given), this);
  }

  skip(): void {
    this._runnable.skip();
  }
}

/** A `describe`, or the root. */
export class MochaSuite extends Member {
  readonly root: boolean;
  readonly ctx: MochaContext;
  readonly suites: MochaSuite[] = [];
  readonly tests: MochaRunnable[] = [];
  readonly hooks: { readonly kind: MochaHookKind; readonly hook: MochaRunnable }[] = [];
  /** Whether a new timeout reaches what it already holds. */
  timeoutsReachBack: boolean;
  #bail: boolean;

  constructor(title: string, parent?: MochaSuite) {
    super(title, parent);
    this.root = !parent;
    this.ctx = parent ? Object.create(parent.ctx) : new MochaContext();
    this.timeoutsReachBack = parent?.timeoutsReachBack === true;
    this.#bail = parent?.bail() === true;
  }

  bail(...given: unknown[]): boolean | this {
    if (given.length === 0) return this.#bail;
    this.#bail = Boolean(given[0]);
    return this;
  }

  /** Takes `(fn)` or `(title, fn)`. */
  addHook(kind: MochaHookKind, [first, second]: readonly unknown[]): MochaRunnable {
    const [name, fn] = typeof first === "function" ? [first.name, first] : [first, second];
    const hook = new MochaRunnable(
      "hook",
      `"${kind}" hook${name ? `: ${name}` : ""}`,
      fn as MochaBody,
      this,
    );
    hook.file = this.file;
    this.hooks.push({ kind, hook });
    return hook;
  }

  beforeAll(...given: unknown[]): MochaRunnable {
    return this.addHook("before all", given);
  }

  beforeEach(...given: unknown[]): MochaRunnable {
    return this.addHook("before each", given);
  }

  afterEach(...given: unknown[]): MochaRunnable {
    return this.addHook("after each", given);
  }

  afterAll(...given: unknown[]): MochaRunnable {
    return this.addHook("after all", given);
  }

  total(): number {
    return this.suites.reduce((sum, suite) => sum + suite.total(), this.tests.length);
  }

  eachTest(visit: (test: MochaRunnable) => void): this {
    this.tests.forEach(visit);
    for (const suite of this.suites) suite.eachTest(visit);
    return this;
  }

  protected timeoutChanged(): void {
    if (!this.timeoutsReachBack) return;
    for (const member of [...this.tests, ...this.suites]) member.timeout(this._timeout);
  }
}
