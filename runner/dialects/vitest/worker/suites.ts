// Registers Vitest's suites and tests in the tree. A suite's function runs once the file has loaded.
import type { Passed } from "../../../worker/engine/passed.ts";
import type { Policy } from "../../../worker/engine/policy.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Group, Test } from "../../../worker/engine/tree.ts";
import { pause } from "../../../worker/platform/builtins.ts";
import type { Retry, TestOptions, VitestOptions } from "../options.ts";
import { Attempt, type FileTools, limitOf, type TestBody } from "./attempt.ts";
import type { FixtureSet } from "./fixtures.ts";
import { FileHooks, type SuiteNode } from "./hooks.ts";
import { checkTags, optionsOfTags, tagsFilterOf } from "./tags.ts";
import { fileIdOf, type FileTask, type SuiteTask, type TestTask } from "./tasks.ts";

/** A test can catch these and compare them, so they are in Vitest's words. */
const NESTING_ERRORS = {
  test: "Calling the test function inside another test function is not allowed. " +
    'Please put it inside "describe" or "suite" so it can be properly collected.',
  suite: "Calling the suite function inside test function is not allowed. " +
    "It can be only called at the top level or inside another suite function.",
};

interface Collected extends SuiteNode {
  /** What its children inherit. */
  readonly options: TestOptions;
  readonly uncollected: (() => Promise<void>)[];
}

/** The declarations of one file. */
export class FileSuites {
  readonly hooks: FileHooks;
  /** The tests that have yet to pass. */
  readonly unfinished = new Set<TestTask>();
  readonly #tools: FileTools;
  readonly #policy: Policy;
  readonly #seed: number;
  readonly #fitsTags: (tags: readonly string[]) => boolean;
  readonly #beforeTry: (task: TestTask) => void;
  readonly #attempts = new WeakMap<Scope, Attempt>();
  #current: Collected;
  #latest: Attempt | undefined;

  constructor(
    tools: FileTools,
    { seed, tags }: VitestOptions,
    beforeTry: (task: TestTask) => void,
  ) {
    const { context: { engine, tree, file: { job } }, config, traits } = tools.state;
    this.#tools = tools;
    this.#beforeTry = beforeTry;
    this.#seed = config.sequence.seed ?? seed;
    this.#fitsTags = tagsFilterOf(config);
    this.#policy = tree.root.policy = {
      ...engine.DEFAULT_POLICY,
      afterFailedSetup: "skipped",
      failedCleanupSkips: "all",
      lateWork: "dropped",
      timesBusyCode: traits.timesBusyCode,
      listenersTakeStrays: traits.listenersTakeErrors,
      mostAtOnce: config.maxConcurrency,
      moreTime: "give it a timeout as its last argument or set testTimeout",
    };
    checkTags(config, tags);
    const name = job.path.slice(config.root.length + 1).replaceAll("\\", "/");
    const { concurrent, shuffle } = config.sequence;
    const task: FileTask = {
      ...{ id: fileIdOf(name, config.name), type: "suite", name, fullName: name, mode: "run" },
      ...{ filepath: job.path, projectName: config.name, pool: config.pool },
      ...{ tasks: [], meta: {}, tags, shuffle },
      get file(): FileTask {
        return task;
      },
    };
    this.#current = collectedOf(tree.root, undefined, task, { concurrent, shuffle });
    this.hooks = new FileHooks(tools, () => this.#current, (scope) => this.#attempts.get(scope));
  }

  /** The suite whose function is running. Nothing at the top of the file. */
  get suite(): SuiteTask | undefined {
    return this.#current.parent && this.#current.task;
  }

  /** The try that the running code belongs to. */
  get attempt(): Attempt | undefined {
    const scope = this.#tools.state.context.engine.owner.getStore()?.scope;
    const own = scope && !scope.ended ? this.#attempts.get(scope) : undefined;
    return own ?? this.#latest;
  }

  /** Runs the functions of the suites in the present one, each before those that it declares. */
  async collect(): Promise<void> {
    const { uncollected, group, task } = this.#current;
    for (const collect of uncollected) await collect();
    if (task.shuffle) shuffleChildren(group, this.#seed);
  }

  describe(title: string, own: TestOptions, declare: (() => unknown) | undefined): void {
    const [parent, { context: { tree, engine, file }, config }] = [
      this.#current,
      this.#tools.state,
    ];
    this.#checkOutsideTests("suite");
    const common = this.#commonOf(title, own);
    const options = {
      ...merged(parent.options, own),
      meta: { ...parent.options.meta, ...own.meta },
    };
    const { only, skip, todo = !declare && !skip, concurrent, shuffle } = options;
    const task: SuiteTask = {
      ...common,
      ...{ type: "suite", mode: modeOf(only, skip, todo), tasks: [], concurrent, shuffle },
      meta: Object.assign(Object.create(null), options.meta),
    };
    parent.task.tasks.push(task);
    const group = tree.addGroup(parent.group, {
      ...{ title, policy: this.#policy, serial: !concurrent, only },
      ...{ skip: task.mode === "skip", todo: task.mode === "todo" },
    });
    const suite = collectedOf(group, parent, task, options);
    parent.uncollected.push(async () => {
      this.#current = suite;
      await declare?.();
      await this.collect();
      this.#current = parent;
      const isLeftOut = engine.lineageOf(group).some(({ skip, todo }) => skip || todo);
      if (group.children.length > 0 || isLeftOut || config.passWithNoTests) return;
      file.fail({
        kind: "misuse",
        message: `No test found in suite ${title}`,
        hint: "Give it a test, or mark it with describe.todo.",
      });
    });
  }

  test(title: string, own: TestOptions, body: TestBody | undefined, fixtures: FixtureSet): void {
    const [suite, { context: { tree }, config }] = [this.#current, this.#tools.state];
    this.#checkOutsideTests("test");
    const common = this.#commonOf(title, own);
    const ofTags = optionsOfTags(config, common.tags);
    const options = merged({ ...suite.options, ...ofTags }, own);
    const { timeout = config.testTimeout, retry = config.retry, repeats = config.repeats } =
      options;
    const { only, skip, todo = !body && !skip, fails, concurrent } = options;
    const task: TestTask = {
      ...common,
      ...{ type: "test", timeout, retry, repeats, fails, concurrent, annotations: [] },
      mode: this.#isFiltered(common) ? "skip" : modeOf(only, skip, todo),
      meta: Object.assign(Object.create(null), ofTags.meta, suite.options.meta, own.meta),
    };
    suite.task.tasks.push(task);
    this.unfinished.add(task);
    const test: Test = tree.addTest(suite.group, {
      ...{ title, policy: this.#policy, serial: !concurrent, only, failing: fails },
      ...{ skip: task.mode === "skip", todo: task.mode === "todo" },
      ...{ timeout: limitOf(timeout), repeats },
      body: (call) => this.#attempts.get(call.scope)!.runBody(body!, call),
      ended: ({ scope }, passed) => this.#attempts.get(scope)!.updateResult(passed),
      around: (scope, run) => this.#runTry({ test, task, suite, fixtures }, scope, run),
    });
  }

  #runTry(
    { test, task, suite, fixtures }: {
      test: Test;
      task: TestTask;
      suite: Collected;
      fixtures: FixtureSet;
    },
    scope: Scope,
    run: () => Passed,
  ): Passed {
    const { engine } = this.#tools.state.context;
    const retry: Exclude<Retry, number> = typeof task.retry === "object"
      ? task.retry
      : { count: task.retry };
    test.retry = retry.count;
    let attempt: Attempt;
    try {
      attempt = this.#latest = new Attempt(this.#tools, scope, task, fixtures.within(task.suite));
      this.#attempts.set(scope, attempt);
      this.#beforeTry(task);
    } catch (error) {
      return scope.fail(engine.describeThrown("thrown", error)), false;
    }
    const whole = (): Passed => engine.andThen(run(), () => attempt.finish());
    return engine.andThen(this.hooks.around(suite, scope, whole), () => {
      if (this.#latest === attempt) this.#latest = undefined;
      if (!scope.failed && !scope.skipped && !task.fails) this.unfinished.delete(task);
      if (!scope.failed || !scope.mayRetry!()) return !scope.failed;
      if (!fitsCondition(retry.condition, scope)) test.retry = 0;
      return test.retry && retry.delay ? pause(retry.delay).then(() => false) : false;
    });
  }

  #commonOf(name: string, { tags: own = [], each }: TestOptions) {
    const { task: holder } = this.#current;
    const tags = [...new Set([holder.tags, own].flat())];
    checkTags(this.#tools.state.config, tags);
    return {
      id: `${holder.id}_${holder.tasks.length}`,
      name,
      fullName: `${holder.fullName} > ${name}`,
      fullTestName: [holder.fullTestName, name].filter((part) => part !== undefined).join(" > "),
      ...{ file: holder.file, suite: this.suite, tags, each },
    };
  }

  #isFiltered(
    { name, fullTestName, tags }: Pick<TestTask, "name" | "fullTestName" | "tags">,
  ): boolean {
    const { config: { testNamePattern }, traits } = this.#tools.state;
    const title = traits.matchesFullTestName
      ? fullTestName
      : [...this.#current.group.path, name].join(" ");
    return (!!testNamePattern && !title.match(testNamePattern)) || !this.#fitsTags(tags);
  }

  #checkOutsideTests(kind: keyof typeof NESTING_ERRORS): void {
    if (this.attempt) throw new Error(NESTING_ERRORS[kind]);
  }
}

function collectedOf(
  group: Group,
  parent: Collected | undefined,
  task: SuiteTask,
  { timeout, retry, repeats, concurrent, shuffle, meta, fails }: TestOptions,
): Collected {
  const options = { timeout, retry, repeats, concurrent, shuffle, meta, fails };
  return { group, parent, task, options, uncollected: [], aroundEach: [] };
}

function merged(inherited: TestOptions, own: TestOptions): TestOptions {
  const stated = Object.entries(own).filter(([, value]) => value !== undefined);
  return {
    ...inherited,
    ...Object.fromEntries(stated),
    ...own.sequential && { concurrent: false },
  };
}

function modeOf(only?: boolean, skip?: boolean, todo?: boolean): TestTask["mode"] {
  return only && !todo ? "run" : skip ? "skip" : todo ? "todo" : "run";
}

function fitsCondition(condition: Exclude<Retry, number>["condition"], scope: Scope): boolean {
  // A timeout is no value that was thrown.
  const error = scope.errors.at(-1) ?? new Error(scope.firstFailure?.message);
  if (!(condition instanceof RegExp)) return condition?.(error) ?? true;
  return condition.test((error as Error).message ?? "");
}

/** Gives the order that `runSuite` of Vitest's runner gives for a seed, so that one seed serves both. */
function shuffleChildren({ children }: Group, seed: number): void {
  const shuffle = <Item>(items: Item[]): Item[] => {
    for (let left = items.length, next = seed; left > 0; next++) {
      const wave = Math.sin(next) * 10_000;
      const at = Math.floor((wave - Math.floor(wave)) * left--);
      [items[left], items[at]] = [items[at], items[left]];
    }
    return items;
  };
  for (let start = 0, end = 0; start < children.length; start = Math.max(end, start + 1)) {
    for (end = start; children[end]?.serial;) end++;
    const run = children.slice(start, end);
    const kinds = [true, false].map((isGroup) =>
      run.filter((child) => "children" in child === isGroup)
    );
    children.splice(start, run.length, ...shuffle(kinds).flatMap((kind) => shuffle(kind)));
  }
}
