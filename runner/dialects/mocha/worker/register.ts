// Registers what the files have told Mocha in the engine's tree.
import type { MochaOptions } from "../options.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import type { Policy } from "../../../worker/engine/policy.ts";
import type { Call, Group } from "../../../worker/engine/tree.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import { callRunnable } from "./call.ts";
import { watchGlobals } from "./leaks.ts";
import type { MochaHookKind, MochaRunnable, MochaSuite } from "./model.ts";
import type { HandOver } from "./unsupported.ts";

const KINDS = {
  "before all": "before",
  "before each": "beforeEach",
  "after each": "afterEach.always",
  "after all": "after.always",
} as const;

/** Registers the suites of one job. */
export class Registrar {
  readonly #context: DialectContext;
  readonly #options: MochaOptions;
  readonly #handOver: HandOver;
  readonly #fileIndexes: ReadonlyMap<string | undefined, number>;
  readonly policy: Policy;
  readonly #leaks: ReturnType<typeof watchGlobals> | undefined;
  readonly #grep: RegExp | undefined;
  readonly #bailing: Group[] = [];
  readonly #tests = new Map<unknown, MochaRunnable>();
  /** The latest of the root's `before` hooks, which can still add tests to it. */
  #rootSetup: Call["task"] | undefined;

  constructor(
    context: DialectContext,
    options: MochaOptions,
    fileIndexes: ReadonlyMap<string | undefined, number>,
    handOver: HandOver,
  ) {
    this.#handOver = handOver;
    this.#fileIndexes = fileIndexes;
    this.#context = context;
    this.#options = options;
    this.#leaks = options.checkLeaks ? watchGlobals(options.globals) : undefined;
    this.#grep = options.grep && new RegExp(options.grep.source, options.grep.flags);
    this.policy = {
      ...context.engine.DEFAULT_POLICY,
      order: "tests-first",
      hooksNeed: "a test",
      failedEachHook: "ends-group",
      unwinds: "entered groups",
      failedCleanupSkips: "its group's",
      strayFails: "the running test",
      rejectionsCount: options.rejectionsFail ? "at once" : "never",
      takesLateTests: true,
      lateWork: options.exit ? "dropped" : "awaited",
      forceExit: "give Mocha --exit",
      mayExitAfterTests: true,
      moreTime: "call this.timeout(milliseconds)",
    };
  }

  /** Adds a suite's hooks, those of its tests and suites that `takes` says yes to, and all that they hold. */
  addMembers(
    suite: MochaSuite,
    group: Group,
    takes: (member: MochaSuite | MochaRunnable) => boolean = () => true,
    honoursOnly = true,
  ): void {
    const tests = suite.tests.filter((test) => takes(test));
    if (suite.bail()) this.#bailing.push(group);
    for (const test of tests) this.#addTest(test, group, honoursOnly);
    // Beside a test that is marked `only`, no suite runs, whatever its marks.
    const only = honoursOnly && !tests.some((test) => test.only);
    for (const inner of suite.suites) if (takes(inner)) this.addSuite(inner, group, only);
    for (const { kind, hook } of suite.hooks) this.#addHook(hook, kind, group);
  }

  addSuite(suite: MochaSuite, parent: Group, honoursOnly: boolean): void {
    const { title, stack, pending: skip } = suite;
    const only = honoursOnly && suite.only;
    const fileIndex = this.#fileIndexes.get(suite.file);
    const spec = { title, stack, skip, only, fileIndex, policy: this.policy, serial: true };
    this.addMembers(suite, this.#context.tree.addGroup(parent, spec), undefined, honoursOnly);
  }

  /** Takes a test or a hook that has landed in the root after the run began. */
  addLate(runnable: MochaRunnable, kind: MochaHookKind | undefined): void {
    const { engine, file, tree } = this.#context;
    const task = engine.owner.getStore();
    // Whether Mocha would see what comes from elsewhere depends on how long other files take to load.
    if (!task) this.#handOver("a test or a hook is declared after the tests have started");
    if (kind) return this.#addHook(runnable, kind, tree.root);
    if (task === this.#rootSetup) return this.#addTest(runnable, tree.root, false);
    file.notice(
      `"${runnable.title}" is declared inside a test or a hook, so as in Mocha it never runs.`,
    );
  }

  #addTest(test: MochaRunnable, group: Group, honoursOnly: boolean): void {
    const { engine, tree } = this.#context;
    const { asyncOnly, forbidPending, grep } = this.#options;
    const forbidden: RawFailure = {
      kind: "misuse",
      message: "The test is skipped, which Mocha's --forbid-pending does not allow.",
    };
    const isLeftOut = this.#grep?.test(test.fullTitle()) === Boolean(grep?.invert);
    if (forbidPending && test.isPending() && !isLeftOut) {
      this.#context.file.turnTo(this.#fileIndexes.get(test.file));
      this.#context.file.fail({ ...forbidden, message: `"${test.title}": ${forbidden.message}` });
    }
    const node = tree.addTest(group, {
      title: test.title,
      stack: test.stack,
      fileIndex: this.#fileIndexes.get(test.file),
      policy: this.policy,
      serial: true,
      only: honoursOnly && test.only,
      skip: test.pending,
      isLeftOut,
      get timeout(): number {
        return test.timeout() || Infinity;
      },
      get retry(): number | undefined {
        return test.retries() < 0 ? undefined : test.retries();
      },
      around: (scope, run) => {
        Object.assign(test, { state: undefined, err: undefined, _currentRetry: scope.retries });
        return engine.andThen(run(), (passed) => {
          if (forbidPending && scope.skipped) scope.fail(forbidden);
          if (scope.file.failed || (scope.failed && !scope.isTentative)) this.#bail();
          return passed;
        });
      },
      // A hook may have marked the test as pending.
      body: (call) =>
        test.isPending()
          ? void call.task.skip()
          : callRunnable(engine, call, test, undefined, asyncOnly),
      ended: ({ scope }, passed) => {
        test.duration = Math.round(scope.duration);
        test.err = scope.errors[0];
        if (scope.skipped) test.state = "pending";
        else if (passed || !scope.isTentative) test.state = passed ? "passed" : "failed";
        const leak = this.#leakOf(test);
        if (leak) scope.fail(leak);
        return engine.nextTurn();
      },
    });
    this.#tests.set(node, test);
  }

  #addHook(hook: MochaRunnable, kind: MochaHookKind, group: Group): void {
    const { engine, tree, file } = this.#context;
    const { ctx, parent: { tests } } = hook;
    const node = tree.addHook(group, {
      kind: KINDS[kind],
      title: hook.title,
      fileIndex: this.#fileIndexes.get(hook.file),
      serial: true,
      get timeout(): number {
        return hook.timeout() || Infinity;
      },
      body: (call) => {
        if (kind === "before all" && group === tree.root) this.#rootSetup = call.task;
        ctx.currentTest = this.#tests.get(call.test) ?? tests.at(kind === "before all" ? 0 : -1);
        return callRunnable(engine, call, hook, kind, false);
      },
      ended: ({ test }: Call) => {
        delete ctx.currentTest;
        const leak = this.#leakOf(hook);
        if (leak) file.fail({ ...leak, hook: hook.title });
        // Mocha lets the event loop turn between the hooks of two suites, but not before a body.
        const isLast = group.hooks[node.kind].at(-1) === node;
        if (isLast && !(kind === "before each" && test?.parent === group)) return engine.nextTurn();
      },
    });
  }

  #bail(): void {
    for (const group of this.#bailing) {
      group.abort ??= { outcome: "not-run", reason: "its suite bails after a failure" };
    }
  }

  #leakOf(runnable: MochaRunnable): RawFailure | undefined {
    const names = this.#leaks?.(runnable._allowedGlobals) ?? [];
    if (names.length === 0) return undefined;
    return {
      kind: "misuse",
      message: `It leaked ${names.length === 1 ? "a global" : "globals"}: ${names.join(", ")}.`,
      hint: "Declare the variable, or name it in Mocha's --global.",
    };
  }
}
