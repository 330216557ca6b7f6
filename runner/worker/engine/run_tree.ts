// Runs what a file has declared: it gives the pure order of sequence.ts real work to do.
import { shuffled } from "../../protocol/shuffle.ts";
import { original } from "../platform/builtins.ts";
import type { FileState } from "./file_state.ts";
import { andThen, type Passed, Slots } from "./passed.ts";
import { concludeHook, planHook, runHook } from "./run_hook.ts";
import { abortOf, isAborted, runTest, skipReasonOf } from "./run_test.ts";
import { type Place, Scope } from "./scope.ts";
import { byFile, selectTests } from "./select.ts";
import { runChildren, runGroupHooks } from "./sequence.ts";
import { Teardowns } from "./teardowns.ts";
import {
  createGroup,
  type Group,
  type Hook,
  isGroup,
  pathOf,
  type Test,
  type Tree,
} from "./tree.ts";

type Node = Group | Test;

const FINALIZERS = "cleanup at the end of the file";

/** One run of a file's tree. */
export class TreeRun {
  /** Whether no test was left out. */
  isWhole = true;
  readonly #file: FileState;
  readonly #tree: Tree;
  /** The numbers of the selected tests that run. */
  readonly #ids = new Map<Test, number>();
  /** The groups that are entered. */
  readonly #entered = new Set<Group>();
  #slots = new Slots(Infinity);
  #takenChildren = 0;
  #takenTests = 0;
  #onlyCleanup = false;
  #running: Passed | undefined;
  #isLoading = true;
  /** How many lists of children were taken and have yet to end, and who waits for that. */
  #batches = 0;
  readonly #waiting: (() => void)[] = [];
  #wake: (() => void) | undefined;

  constructor(file: FileState, tree: Tree) {
    this.#file = file;
    this.#tree = tree;
  }

  /** Whether something has been declared since the tests started, and has yet to run. */
  get hasLateTests(): boolean {
    const { root, isBuilding } = this.#tree;
    return !this.#onlyCleanup && !isBuilding && this.#takenChildren < root.children.length;
  }

  /** Runs what has been declared, even if the file is still loading. */
  start(): Promise<void> {
    if (this.#file.job.lists) return original.Promise.resolve();
    const ran = new original.Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#start();
    if (!this.hasLateTests && this.#batches === 0) this.#release();
    return ran;
  }

  #start(): void {
    this.#wake?.();
    if (this.#running !== undefined) return;
    const { root } = this.#tree;
    this.#file.policy = root.policy;
    this.#slots = new Slots(this.#file.job.maxConcurrency ?? root.policy.mostAtOnce ?? Infinity);
    // A test that starts below may declare another.
    this.#running = true;
    const first = this.#take();
    if (!this.#entered.has(root) && !this.#onlyCleanup && !this.#isLoading) return;
    let hasStarted = false;
    const runAll = async (): Promise<boolean> => {
      hasStarted = true;
      let passed = await this.#runBatch(first);
      while (this.#isLoading || this.hasLateTests) {
        if (this.hasLateTests) passed = await this.#runBatch(this.#take()) && passed;
        else await new original.Promise<void>((resolve) => this.#wake = resolve);
      }
      this.#file.haveTestsEnded = true;
      return passed;
    };
    this.#running = andThen(this.#runHooks(root, runAll), () => hasStarted || runAll());
  }

  /** Tells the host of the tests, in place of running them. */
  list(): void {
    const file = this.#file;
    byFile(selectTests(this.#tree.tests, file).tests, file.files.length).forEach((own, at) => {
      file.turnTo(at);
      this.#announce(own, undefined);
    });
  }

  /** Runs the rest, now that loading is over. If that failed, only cleanup starts. */
  async finish(isLoaded: boolean): Promise<void> {
    const { root, runInRunnersOrder } = this.#tree;
    if (isLoaded && runInRunnersOrder) {
      this.#takenChildren = root.children.length;
      return await runInRunnersOrder();
    }
    this.#isLoading = false;
    this.#onlyCleanup = !isLoaded;
    this.#start();
    await this.#running;
    // These have had their turn.
    this.#tree.root.hooks["after.always"].length = 0;
  }

  /** Runs what has been declared since `finish`: the tests, and then the file's new `after` hooks. */
  async runLateTests(): Promise<void> {
    const { policy, hooks } = this.#tree.root;
    await this.#runBatch(this.#take());
    const late = createGroup(undefined, { title: "", policy, serial: true });
    late.hooks["after.always"] = hooks["after.always"].splice(0);
    await this.#runHooks(late, () => true);
  }

  #runBatch(children: readonly Node[]): Passed {
    this.#file.haveTestsEnded = false;
    return andThen(this.#runChildren(this.#tree.root, children), (passed) => {
      this.#file.haveTestsEnded = !this.#isLoading;
      if (--this.#batches === 0 && !this.hasLateTests) this.#release();
      return passed;
    });
  }

  #release(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  /** Runs the cleanup that follows every hook. */
  async finalize(): Promise<void> {
    const file = this.#file;
    if (file.finalizers.length === 0) return;
    const scope = new Scope(file, planHook(file, this.#tree.root, FINALIZERS));
    const teardowns = new Teardowns();
    for (const finalizer of file.finalizers) teardowns.add(scope, finalizer, FINALIZERS);
    await teardowns.run();
    concludeHook(scope);
  }

  /** Selects among what is new in the file's own group, tells the host, and returns what runs. */
  #take(): Node[] {
    const [file, { root, tests: all }] = [this.#file, this.#tree];
    const children = this.#onlyCleanup ? [] : root.children.slice(this.#takenChildren);
    const declared = this.#onlyCleanup ? [] : all.slice(this.#takenTests);
    this.#batches++;
    this.#takenChildren += children.length;
    this.#takenTests += declared.length;
    const { tests, leftOutByOnly } = selectTests(declared, file);
    this.isWhole &&= tests.length === declared.length;
    const lists = byFile(tests, file.files.length);
    const firstWithTests = Math.max(0, lists.findIndex((own) => own.length > 0));
    const { fileIndex } = file;
    // After a failure to load there is no plan: an empty one would say that there are no tests.
    (this.#onlyCleanup ? [] : lists).forEach((own, at) => {
      file.turnTo(at);
      this.#plan(own, at === firstWithTests ? leftOutByOnly : undefined);
    });
    file.turnTo(fileIndex);
    this.#enterEmpty(root, this.isWhole && !file.titles.isActive ? children : []);
    return children;
  }

  /** Tells the host of the selected tests of the current file. */
  #announce(tests: readonly Test[], leftOutByOnly: number | undefined): number {
    const file = this.#file;
    return file.plan({
      type: "plan",
      paths: tests.map(pathOf),
      declared: this.#tree.describe(tests),
      isListOnly: file.job.lists,
      leftOutByOnly,
      moreTime: this.#tree.root.policy.moreTime,
    });
  }

  #plan(tests: readonly Test[], leftOutByOnly: number | undefined): void {
    const file = this.#file;
    const first = this.#announce(tests, leftOutByOnly);
    tests.forEach((test, index) => {
      const [skipReason, scope] = [skipReasonOf(test), first + index];
      if (skipReason) file.host.queue({ type: "verdict", scope, duration: 0, ...skipReason });
      else this.#ids.set(test, scope);
      if (!skipReason || test.policy.hooksNeed !== "a test that runs") this.#enter(test.parent);
    });
  }

  #enter(group: Group | undefined): void {
    for (; group && !this.#entered.has(group); group = group.parent) this.#entered.add(group);
  }

  #enterEmpty(group: Group, children: readonly Node[]): void {
    if (group.policy.hooksNeed === "nothing") this.#enter(group);
    for (const child of children) if (isGroup(child)) this.#enterEmpty(child, child.children);
  }

  #stopped(): boolean {
    return this.#onlyCleanup || this.#file.stopped();
  }

  #runChildren(group: Group, declared: readonly Node[]): Passed {
    const { shuffle } = this.#file.job;
    const ordered = shuffle === undefined
      ? declared
      : shuffled(declared, shuffle, ({ title }) => title);
    const children = ordered.filter((child) =>
      isGroup(child) ? this.#entered.has(child) && !child.skip && !child.todo : this.#ids.has(child)
    );
    const { order } = group.policy;
    const isEarly = (child: Node): boolean =>
      order === "declared" || (order === "serial-first" ? child.serial : !isGroup(child));
    return runChildren(
      [...children.filter(isEarly), ...children.filter((child) => !isEarly(child))],
      (child) => isGroup(child) ? this.#runGroup(child) : this.#runTest(child),
      () => this.#stopped(),
      group.concurrency,
    );
  }

  #runTest(test: Test): Passed {
    const file = this.#file;
    const place = { id: this.#ids.get(test)!, path: pathOf(test), policy: test.policy };
    return this.#slots.run((waited) =>
      !(waited ? file.stopped() : file.interrupted()) && runTest(file, test, place)
    );
  }

  /** A group that was cut short still gives each of its tests a verdict. */
  #runGroup(group: Group): Passed {
    let hasStarted = false;
    const runAll = (): Passed => (hasStarted = true, this.#runChildren(group, group.children));
    if (isAborted(group)) return runAll();
    return andThen(
      this.#runHooks(group, runAll),
      (passed) => hasStarted || !abortOf(group) ? passed : andThen(runAll(), () => passed),
    );
  }

  #runHooks(group: Group, runAll: () => Passed): Passed {
    const file = this.#file;
    const plan = (hook: Hook): Place => {
      file.turnTo(hook.fileIndex);
      return planHook(file, group, hook.title);
    };
    const cleanupHooks = new Map(group.hooks["after.always"].map((hook) => {
      const place = plan(hook);
      file.host.queue({ type: "cleanup", scope: place.id, label: hook.title });
      return [hook, place];
    }));
    const setupTeardowns = new Teardowns();
    const runOne = (hook: Hook): Passed => {
      const scope = new Scope(file, cleanupHooks.get(hook) ?? plan(hook));
      return andThen(runHook(hook, { scope, group, test: undefined }, setupTeardowns), () => {
        if (hook.kind === "before") abortAfterSetup(group, scope);
        return concludeHook(scope) || group.abort?.outcome === "fail-in-turn";
      });
    };
    const run = (): Passed =>
      runGroupHooks(group.hooks, {
        hook: runOne,
        body: runAll,
        tearDownSetup: () => setupTeardowns.run(),
        stopped: () => this.#stopped() || isAborted(group),
      }, group.policy);
    return group.around ? group.around(run) : run();
  }
}

/** Decides what a `before` hook that failed, or that skipped, means for its group's tests. */
function abortAfterSetup(group: Group, { failed, firstFailure, skipped, path }: Scope): void {
  if (!failed) {
    const reason = typeof skipped === "string" ? skipped : undefined;
    if (skipped) group.abort ??= { outcome: "skipped", reason };
    return;
  }
  const outcome = group.policy.afterFailedSetup;
  const failure = outcome.startsWith("fail") ? { ...firstFailure!, hook: path.at(-1) } : undefined;
  group.abort ??= { outcome, reason: "a before hook failed", failure };
}
