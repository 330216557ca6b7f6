// One try of a test: its body, its subtests and what it has asked to be done after it.
import type { RawFailure } from "../../../protocol/messages.ts";
import { describeHere, describeThrown } from "../../../worker/engine/failures.ts";
import {
  andThen,
  type Passed,
  Slots,
  together,
  untilFailure,
} from "../../../worker/engine/passed.ts";
import { runChild } from "../../../worker/engine/run_test.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import { Task } from "../../../worker/engine/task.ts";
import { createGroup, type Group, type Test } from "../../../worker/engine/tree.ts";
import { nextTurn, original } from "../../../worker/platform/builtins.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import {
  callBody,
  type Declaration,
  expectedErrorOf,
  markOf,
  type NodeTestBody,
  type Options,
} from "./arguments.ts";
import { NodeTestContext, type RunningTest } from "./context.ts";
import { current, Holder, POLICY } from "./holder.ts";
import { Tracker } from "./mock.ts";
import { Plan } from "./plan.ts";

const AFTER = "after hook";
const ABORTED: RawFailure = { kind: "interrupted", message: "Its signal was aborted." };

/** What the engine runs for a test of `holder`. */
export function testOf(holder: Holder, declared: Declaration): Omit<Test, "parent"> {
  let run: TestRun;
  return {
    title: declared.name,
    policy: POLICY,
    serial: holder.concurrency === 1,
    only: isFocused(holder, declared),
    skip: Boolean(declared.skip) && markOf(declared.skip),
    runsAsTodo: markOf(declared.todo) || holder.todo,
    failing: expectsFailure(holder, declared),
    excuses: (error) => fits(error, expectedErrorOf(declared)),
    isLeftOut: holder.leavesOut(declared.name),
    hasChildren: true,
    timeout: holder.limitOf(declared.timeout),
    around: (scope, go) => (run = new TestRun(holder, declared, scope)).surround(go),
    body: ({ task }) => run.callFunction(task),
    ended: () => run.endSubtests(),
  };
}

/** Node heeds `only` just when it is told to, or runs all files in one process. */
export function isFocused({ shared: { file, options } }: Holder, { only }: Options): boolean {
  const isHeeded = file.job.only || options?.sharesRealm === true;
  if (only && !isHeeded) file.notice('As under node --test, "only" has no effect without --only.');
  return Boolean(only) && isHeeded;
}

/** Whether a test or a suite must fail. */
export function expectsFailure({ shared }: Holder, { expectFailure }: Options): boolean {
  return shared.traits.hasExpectFailure && markOf(expectFailure) !== false;
}

function fits(error: unknown, expected: unknown): boolean {
  try {
    const rethrow = (): never => {
      throw error;
    };
    if (expected !== undefined) builtin("node:assert").throws(rethrow, expected as object);
    return true;
  } catch {
    return false;
  }
}

class TestRun extends Holder implements RunningTest {
  readonly scope: Scope;
  readonly context: NodeTestContext = new NodeTestContext(this);
  plan: Plan | undefined;
  runsOnly = false;
  isSkipped: boolean | string;
  readonly #declared: Declaration;
  readonly #slots = new Slots(this.concurrency);
  readonly #subtests: Passed[] = [];
  readonly #after: (() => Passed)[] = [];
  #group: Group | undefined;
  #mock: Tracker | undefined;
  #abort: AbortController | undefined;
  #task: Task | undefined;
  #isOver = false;
  #unfinished = 0;
  #wasDrained = false;

  constructor(parent: Holder, declared: Declaration, scope: Scope) {
    super(parent.shared, parent, declared);
    this.scope = scope;
    this.#declared = declared;
    // A `skip` such as 0 or null lets the test run, without its hooks.
    this.isSkipped = markOf(declared.skip) !== false;
  }

  get group(): Group {
    const spec = { title: this.#declared.name, policy: POLICY, serial: true };
    return this.#group ??= createGroup(this.parent!.group, spec);
  }

  get mock(): Tracker {
    return this.#mock ??= new Tracker(this.shared.mockModule);
  }

  get signal(): AbortSignal {
    this.#abort ??= new original.AbortController();
    if (this.#isOver) this.#abort.abort();
    return this.#abort.signal;
  }

  /** A `skip` in its options leaves them out in every version. */
  get skipsHooks(): boolean {
    const { runsAfterEachOnSkip } = this.shared.traits;
    return (runsAfterEachOnSkip ? markOf(this.#declared.skip) : this.isSkipped) !== false;
  }

  get hasPassed(): boolean {
    return this.#task?.ended === true && !this.scope.firstFailure;
  }

  setPlan(count: number, options?: object): void {
    if (this.plan) throw new Error("t.plan() can be called only once.");
    this.plan = new Plan(count, options);
  }

  skip(reason: unknown): void {
    this.isSkipped = markOf(reason ?? true) || true;
  }

  /** Runs the test's hooks and its body, then its own `after` hooks. */
  surround(go: () => Passed): Passed {
    const { scope, shared, parent } = this;
    const { signal, plan } = this.#declared;
    if (signal?.aborted) return (scope.fail(ABORTED), false);
    const abort = (): void => (scope.fail(ABORTED), scope.giveUp());
    const holders: Holder[] = [];
    for (let holder = parent; holder; holder = holder.parent) holders.push(holder);
    shared.running.set(scope, this);
    if (plan) this.setPlan(plan);
    signal?.addEventListener("abort", abort);
    for (const { active } of holders) active.add(scope);
    return andThen(parent!.afterSetup(go), () =>
      andThen(untilFailure(this.#after), () => {
        signal?.removeEventListener("abort", abort);
        for (const { active } of holders) active.delete(scope);
        this.#isOver = true;
        scope.skipped ||= this.isSkipped;
        if (scope.failed && shared.options?.excusesNothing) scope.isTodo = false;
        if (!this.#abort && !this.#mock) return true;
        return new Task(scope, { label: "the end of the test", isCleanup: true }).run(() => {
          this.#abort?.abort();
          this.#mock?.reset();
        });
      }));
  }

  callFunction(task: Task): unknown {
    this.#task = task;
    task.verify = () => this.plan?.verify();
    let result: PromiseLike<unknown> | undefined;
    try {
      result = current.run(this, () => callBody(this.#declared.fn, this.context));
    } catch (error) {
      return this.#throwUnlessExcused(error);
    }
    if (!result && this.#subtests.length === 0 && !this.plan) return undefined;
    return (async () => {
      try {
        await result;
      } catch (error) {
        return this.#throwUnlessExcused(error);
      }
      // Node counts the assertions of four microtasks after a body has ended. Three pass anyway.
      if (this.plan) await undefined;
      // Node waits for subtests only until the first time that none is left.
      const waits = this.shared.traits.awaitsSubtests && !this.#wasDrained;
      if (this.#unfinished > 0) await (waits ? this.#allSubtests() : nextTurn());
      await this.plan?.settled();
    })();
  }

  /** In some places, what a test throws after `t.skip()` does not fail the run. */
  #throwUnlessExcused(error: unknown): void {
    const { traits: { skipExcusesFailure: where }, options, file } = this.shared;
    const isPlaceFit = this.path.length === 1
      ? where !== "nowhere"
      : where === "in suites too" && !this.scope.parent;
    if (!this.isSkipped || !isPlaceFit || options?.excusesNothing) throw error;
    this.plan = undefined;
    const { message } = describeThrown("thrown", error);
    file.notice(`"${this.scope.title}" threw after t.skip(), which Node allows: ${message}`);
  }

  /** Fails the subtests that outlive the test's body, and waits for their cleanup. */
  endSubtests(): Promise<void> | undefined {
    if (this.scope.firstFailure?.kind === "timeout") this.expireIfDue();
    if (this.#abort && this.#task!.signal.aborted) this.#abort.abort(this.#task!.signal.reason);
    if (this.#subtests.length === 0 && this.setup === true) return undefined;
    this.cancel({
      kind: "misuse",
      message: "It had not ended when its parent test did.",
      hint: "Put `await` before t.test().",
    });
    return this.#allSubtests();
  }

  addTest(declared: Declaration): Promise<void> {
    return this.#addChild(declared, this.group);
  }

  /** A suite within a test runs, and is reported, as a subtest for which no hook runs. */
  addSuite(declared: Declaration): Promise<void> {
    const bare = createGroup(undefined, { title: "", policy: POLICY, serial: true });
    return this.#addChild({ ...declared, fn: (t) => declared.fn.call(t, t), isSuite: true }, bare);
  }

  addOnceHook(name: "before" | "after", fn: NodeTestBody, options: Options): void {
    if (name === "before") return void this.startSetup(this.scope, fn, options);
    const { scope } = this;
    const run = (): Passed =>
      new Task(scope, { label: AFTER, isCleanup: true })
        .run(() => callBody(fn, this.context), this.hookLimit(options));
    scope.file.host.queue({ type: "cleanup", scope: scope.id, label: AFTER });
    // A test that was given up may still get this far, and what it made must not be left behind.
    if (this.#isOver) scope.file.keepUntil(run());
    else this.#after.push(run);
  }

  async #addChild(declared: Declaration, parent: Group): Promise<void> {
    if (this.#task?.ended) {
      const message = `The subtest "${declared.name}" was started after its parent had ended.`;
      return this.scope.fail(describeHere("misuse", message, "Await the work that starts it."));
    }
    if (expectsFailure(this, this.#declared)) {
      this.shared.handOver("a test with expectFailure has subtests");
    }
    const child = { ...testOf(this, declared), parent };
    this.runsOnly ||= child.only === true;
    const heedsOnly = this.scope.file.job.only || this.shared.options?.sharesRealm;
    if (child.isLeftOut || (heedsOnly && this.runsOnly && !child.only)) return;
    // The tests of a suite wait until its function has declared all of its hooks.
    const isDeferred = this.#declared.isSuite;
    const start = (): Passed => runChild(this.scope, child, "subtest") ?? true;
    const result = this.#slots.run(() =>
      isDeferred ? andThen(original.Promise.resolve(true), start) : start()
    );
    this.#subtests.push(result);
    this.#unfinished++;
    await result;
    if (--this.#unfinished === 0) this.#wasDrained = true;
  }

  async #allSubtests(): Promise<void> {
    await this.setup;
    for (let seen = 0; seen < this.#subtests.length;) {
      await together(this.#subtests.slice(seen, seen = this.#subtests.length));
    }
  }
}
