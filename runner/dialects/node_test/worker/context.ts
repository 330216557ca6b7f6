// The `t` of a test.
import type { Scope } from "../../../worker/engine/scope.ts";
import {
  checkOptions,
  type Declaration,
  type NodeTestBody,
  type Options,
  readDeclaration,
} from "./arguments.ts";
import type { Holder, NodeHookName } from "./holder.ts";
import type { Tracker } from "./mock.ts";
import { type Plan, waitFor } from "./plan.ts";

/** The running test, as its `t` sees it. */
export interface RunningTest extends Holder {
  readonly scope: Scope;
  readonly signal: AbortSignal;
  readonly mock: Tracker;
  readonly hasPassed: boolean;
  readonly plan: Plan | undefined;
  runsOnly: boolean;
  setPlan(count: number, options?: object): void;
  skip(reason: unknown): void;
  addTest(declared: Declaration): Promise<void>;
}

/** Declares a hook, whose function may be missing. */
export function declareHook(
  holder: Holder,
  name: NodeHookName,
  fn: unknown,
  options: Options = {},
): void {
  checkOptions(options);
  if (typeof fn === "function") holder.addHook(name, fn as NodeTestBody, options);
}

/** What a test and its hooks are called with. */
export class NodeTestContext {
  readonly #test: RunningTest;
  #assert: object | undefined;

  constructor(test: RunningTest) {
    this.#test = test;
  }

  get name(): string {
    return this.#test.path.at(-1)!;
  }

  get fullName(): string {
    return this.#test.path.join(" > ");
  }

  get filePath(): string {
    return this.#test.filePath;
  }

  get signal(): AbortSignal {
    return this.#test.signal;
  }

  get passed(): boolean {
    return this.#test.hasPassed;
  }

  /** As in Node, what was thrown is its cause. */
  get error(): Error | null {
    const { firstFailure, errors: [cause] } = this.#test.scope;
    if (!firstFailure) return null;
    return Object.assign(new Error(firstFailure.message, { cause }), { code: "ERR_TEST_FAILURE" });
  }

  get attempt(): number {
    return this.#test.scope.retries;
  }

  get tags(): readonly string[] {
    return this.#test.tags;
  }

  get workerId(): number | undefined {
    return this.#test.shared.file.job.lane;
  }

  get mock(): Tracker {
    return this.#test.mock;
  }

  get assert(): object {
    return this.#assert ??= this.#test.shared.assertions.bind(this, () => this.#test.plan?.count());
  }

  diagnostic(message: unknown): void {
    const { file, id } = this.#test.scope;
    file.write("log", `${message}`, id);
  }

  log(message: unknown): void {
    this.diagnostic(message);
  }

  plan(count: number, options?: object): void {
    this.#test.setPlan(count, options);
  }

  runOnly(value: unknown): void {
    this.#test.runsOnly = Boolean(value);
  }

  skip(reason?: unknown): void {
    this.#test.skip(reason);
  }

  todo(reason?: unknown): void {
    this.#test.scope.isTodo = typeof reason === "string" && reason || true;
  }

  test(...given: unknown[]): Promise<void> {
    this.#test.plan?.count();
    return this.#test.addTest(readDeclaration(given, {}));
  }

  before(fn: unknown, options?: Options): void {
    declareHook(this.#test, "before", fn, options);
  }

  beforeEach(fn: unknown, options?: Options): void {
    declareHook(this.#test, "beforeEach", fn, options);
  }

  afterEach(fn: unknown, options?: Options): void {
    declareHook(this.#test, "afterEach", fn, options);
  }

  after(fn: unknown, options?: Options): void {
    declareHook(this.#test, "after", fn, options);
  }

  waitFor(...given: Parameters<typeof waitFor>): Promise<unknown> {
    this.#test.shared.noteUse("waitFor");
    return waitFor(...given);
  }
}
