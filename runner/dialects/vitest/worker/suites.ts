// Plants Vitest's suites, tests and hooks in the tree. A suite's function runs once the file has loaded.
import type { Passed } from "../../../worker/engine/passed.ts";
import type { Policy } from "../../../worker/engine/policy.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Call, Group, Test } from "../../../worker/engine/tree.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import { type Foreign, isThenable } from "../../shared/worker/library.ts";
import { Attempt, type Shared } from "./attempt.ts";
import { destructuredKeys, extended, type Fixtures, setUp, untilUse } from "./fixtures.ts";

/** The marks and options of a test or a suite. */
export type Marks = Readonly<Record<string, Foreign>>;

/** A test's function, and the fixtures that it names. */
export interface Body {
  run(context: Foreign): unknown;
  names(): readonly string[];
}

interface Suite {
  readonly group: Group;
  readonly parent: Suite | undefined;
  /** What its children inherit. */
  readonly marks: Marks;
  readonly task: Foreign;
  readonly uncollected: (() => Promise<void>)[];
  readonly aroundEach: Foreign[];
  /** The arguments of each `test.override` in it. */
  readonly overrides: Foreign[][];
  /** Runs something where its `aroundAll` hooks have called for the suite. */
  enter?: Enter;
}

type Enter = (run: () => Passed) => Passed;

const KINDS = {
  beforeAll: "before",
  beforeEach: "beforeEach",
  afterEach: "afterEach.always",
  afterAll: "after.always",
} as const;
const { AsyncResource } = builtin("node:async_hooks");

const limitOf = (milliseconds: number): number => milliseconds > 0 ? milliseconds : Infinity;
const lineOf = (suite: Suite): Suite[] => suite.parent ? [...lineOf(suite.parent), suite] : [suite];

/** A test's name with those of its suites, as its snapshots are stored. */
export function fullNameOf({ parent, title }: Pick<Test, "parent" | "title">): string {
  return [...parent.path, title].filter(Boolean).join(" > ");
}

/** The declarations of one file. */
export class Suites {
  /** The tests that have passed. */
  readonly passed = new Set<Test>();
  readonly #shared: Shared;
  readonly #policy: Policy;
  readonly #beforeTry: (task: Foreign, isAgain: boolean) => void;
  readonly #attempts = new WeakMap<Scope, Attempt>();
  #current: Suite;
  #latest: Attempt | undefined;
  #hasDroppedHook = false;

  constructor(shared: Shared, beforeTry: (task: Foreign, isAgain: boolean) => void) {
    const { context: { engine, tree, file: { job } }, config } = shared;
    this.#shared = shared;
    this.#beforeTry = beforeTry;
    this.#policy = tree.root.policy = {
      ...engine.DEFAULT_POLICY,
      afterFailedSetup: "skipped",
      failedCleanupSkips: "all",
      timesBusyCode: config.major >= 3,
      listenersTakeStrays: config.major >= 3,
      mostAtOnce: config.maxConcurrency,
      moreTime: "give it a timeout as its last argument, set testTimeout",
    };
    const task: Foreign = {
      type: "suite",
      name: job.name,
      filepath: job.path,
      tasks: [],
      meta: {},
    };
    task.file = task;
    this.#current = this.#suiteOf(tree.root, undefined, { concurrent: config.concurrent }, task);
  }

  /** The try that the running code belongs to. */
  get attempt(): Attempt | undefined {
    const scope = this.#shared.context.engine.owner.getStore()?.scope;
    const own = scope && !scope.ended ? this.#attempts.get(scope) : undefined;
    return own ?? this.#latest;
  }

  /** Runs the functions of the suites in the present one, each before those that it declares. */
  async collect(): Promise<void> {
    const suite = this.#current;
    for (const collect of suite.uncollected) await collect();
  }

  describe(title: string, own: Marks, declare: (() => unknown) | undefined): void {
    const [parent, { context: { tree, engine, file }, config }] = [this.#current, this.#shared];
    const marks = this.#inherit(own);
    const { only, skip, todo = !declare } = own;
    const group = tree.addGroup(parent.group, {
      title,
      policy: this.#policy,
      serial: !marks.concurrent,
      only,
      skip,
      todo,
    });
    const suite = this.#suiteOf(group, parent, marks, this.#taskOf("suite", title, { tasks: [] }));
    parent.uncollected.push(async () => {
      this.#current = suite;
      await declare?.();
      await this.collect();
      this.#current = parent;
      const rests = engine.lineageOf(group).some(({ skip, todo }) => skip || todo);
      if (group.children.length > 0 || rests || config.passWithNoTests) return;
      file.fail({
        kind: "misuse",
        message: `No test found in suite ${title}`,
        hint: "Give it a test, or mark it with describe.todo.",
      });
    });
  }

  test(title: string, own: Marks, body: Body | undefined, declared: Fixtures): void {
    const [suite, { context: { tree, engine }, config }] = [this.#current, this.#shared];
    const { concurrent, timeout = config.testTimeout, retry = config.retry, repeats } = this
      .#inherit(own);
    const { only, skip, todo = !body && !skip, fails } = own;
    const fullTestName = fullNameOf({ parent: suite.group, title });
    const fullName = `${suite.task.file.name} > ${fullTestName}`;
    const task = this.#taskOf("test", title, {
      id: `${tree.tests.length}`,
      fullTestName,
      fullName,
      concurrent,
      fails,
      timeout,
    });
    const test: Test = tree.addTest(suite.group, {
      title,
      policy: this.#policy,
      serial: !concurrent,
      only,
      skip,
      todo,
      failing: fails,
      timeout: limitOf(timeout),
      retry: retry?.count ?? retry,
      repeats,
      body: (call) => {
        const attempt = this.#attempts.get(call.scope)!;
        return attempt.conclude(attempt.call(body!.run, body!.names), call);
      },
      ended: ({ scope }) => this.#attempts.get(scope)!.updateResult(),
      around: (scope, run) => {
        const line = lineOf(suite);
        let attempt: Attempt;
        try {
          const fixtures = line.flatMap(({ overrides }) => overrides)
            .reduce((base, args) => extended(base, args, config.provide), declared);
          attempt = this.#latest = new Attempt(this.#shared, scope, task, fixtures);
          this.#attempts.set(scope, attempt);
          this.#beforeTry(task, scope.retries + scope.round > 0);
        } catch (error) {
          return scope.fail(engine.describeThrown("thrown", error)), false;
        }
        const whole = (): Passed => engine.andThen(run(), () => attempt.finish());
        const inner = (): Passed =>
          this.#within(line.flatMap(({ aroundEach }) => aroundEach), scope, whole);
        const enter = line.findLast(({ enter }) => enter)?.enter;
        return engine.andThen(enter ? enter(inner) : inner(), () => {
          if (this.#latest === attempt) this.#latest = undefined;
          if (!scope.failed && !scope.skipped && !fails) this.passed.add(test);
          return !scope.failed;
        });
      },
    });
  }

  hook(
    name: keyof typeof KINDS,
    fn: Foreign,
    timeout = this.#shared.config.hookTimeout,
    fixtures?: Fixtures,
  ): void {
    if (typeof fn !== "function") {
      throw new TypeError(
        `${name}() needs a function, but was given a value of type ${typeof fn}.`,
      );
    }
    const [{ group, task }, { context: { tree }, config: { hookOrder, major }, fileFixtures }] = [
      this.#current,
      this.#shared,
    ];
    if (tree.isClosed) return this.#dropLateHook();
    const isSetup = name.startsWith("before");
    const start = ({ scope }: Call): unknown => {
      const names = (): string[] => destructuredKeys(fn) ?? [];
      const attempt = this.#attempts.get(scope);
      if (attempt) return attempt.call((context) => fn(context, task), names);
      if (!fixtures?.size) {
        return major >= 4 && destructuredKeys(fn) ? fn({}, task) : fn(task, task);
      }
      const perFile = new Map([...fixtures].filter(([, { isPerFile }]) => isPerFile));
      const context = {};
      return setUp(perFile, names(), context, { test: fileFixtures, file: fileFixtures }).then(() =>
        fn(context, task)
      );
    };
    const body = (call: Call): unknown => {
      const keep = (result: unknown): void => {
        if (isSetup && typeof result === "function") {
          call.teardown(result as () => unknown, `cleanup of ${name}`);
        }
      };
      const result = start(call);
      return isThenable(result) ? result.then(keep) : keep(result);
    };
    const hook = {
      kind: KINDS[name],
      title: name,
      serial: hookOrder !== "parallel",
      timeout: limitOf(timeout),
      body,
    };
    tree.addHook(group, hook, !isSetup && hookOrder === "stack");
  }

  aroundEach(fn: Foreign): void {
    this.#shared.context.tree.checkOpen(undefined);
    this.#current.aroundEach.push(fn);
  }

  aroundAll(fn: Foreign, timeout = this.#shared.config.hookTimeout): void {
    const suite = this.#current;
    const body = async (call: Call): Promise<void> => {
      const start = (): Promise<Foreign> =>
        untilUse((use) => fn(() => use(entrance()), {}, suite.task), "aroundAll");
      const outer = lineOf(suite).findLast(({ enter }) => enter)?.enter as Foreign;
      const { value, finish } = await (outer ? outer(start) : start());
      suite.enter = value;
      call.teardown(finish, "the end of aroundAll");
    };
    const hooks = suite.group.hooks.before;
    this.#shared.context.tree.checkOpen(undefined);
    const at = hooks.findLastIndex(({ title }) => title === "aroundAll") + 1;
    hooks.splice(at, 0, {
      kind: "before",
      title: "aroundAll",
      serial: true,
      timeout: limitOf(timeout),
      body,
    });
  }

  override(args: Foreign[]): void {
    this.#current.overrides.push(args);
  }

  /** Vitest never runs one either. Testing Library declares some when a test imports it. */
  #dropLateHook(): void {
    if (this.#hasDroppedHook) return;
    this.#hasDroppedHook = true;
    const { file } = this.#shared.context;
    file.notice(`${file.job.name} declares a hook inside a test or a hook, which never runs.`);
  }

  /** Runs a try inside its `aroundEach` hooks, the first one outermost. */
  #within([hook, ...inner]: Foreign[], scope: Scope, run: () => Passed): Passed {
    if (!hook) return run();
    const { context: { engine }, config } = this.#shared;
    const attempt = this.#attempts.get(scope)!;
    let used: Foreign;
    const start = async (context: Foreign): Promise<void> =>
      void (used = await untilUse(
        (use) => hook(() => use(entrance()), context, context.task.suite),
        "aroundEach",
      ));
    const stage = (isCleanup: boolean, act: () => unknown): Passed =>
      new engine.Task(scope, { label: "aroundEach", isCleanup }).run(
        act,
        limitOf(config.hookTimeout),
      );
    return engine.andThen(
      stage(false, () => attempt.call(start, () => destructuredKeys(hook, 1) ?? [])),
      (isUp) =>
        isUp &&
        engine.andThen(
          used.value(() => this.#within(inner, scope, run)),
          () => stage(true, used.finish),
        ),
    );
  }

  #inherit(own: Marks): Marks {
    const { concurrent, timeout, retry, repeats } = this.#current.marks;
    const marks = { timeout, retry, repeats, ...own };
    return { ...marks, concurrent: !own.sequential && (own.concurrent ?? concurrent) };
  }

  #taskOf(type: string, name: string, more: object): Foreign {
    const { task: holder, parent } = this.#current;
    const task = {
      type,
      name,
      mode: "run",
      meta: Object.create(null),
      file: holder.file,
      suite: parent && holder,
      ...more,
    };
    holder.tasks.push(task);
    return task;
  }

  #suiteOf(group: Group, parent: Suite | undefined, marks: Marks, task: Foreign): Suite {
    return { group, parent, marks, task, uncollected: [], aroundEach: [], overrides: [] };
  }
}

/** Keeps the present asynchronous context, which is what a hook around a test is often for. */
function entrance(): Enter {
  return AsyncResource.bind((run: () => Passed) => run());
}
