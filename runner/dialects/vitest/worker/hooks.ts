// Registers Vitest's hooks in the tree, and runs tests inside those that surround them.
import type { Passed } from "../../../worker/engine/passed.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Call, Group } from "../../../worker/engine/tree.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import { type Attempt, type FileTools, limitOf, withLimit } from "./attempt.ts";
import { type FixtureSet, setUp, untilUse } from "./fixtures.ts";
import { destructuredKeys, namedFixtures } from "./parameters.ts";
import { handOver } from "./api_state.ts";
import { type Callback, isThenable, type SuiteTask, type TaskContext } from "./tasks.ts";

/** Runs something in the asynchronous context in which a surrounding hook has called for it. */
type Enter = <Result>(run: () => Result) => Result;
type Used = Awaited<ReturnType<typeof untilUse>>;

/** A suite, or the file, as its hooks need it. */
export interface SuiteNode {
  readonly group: Group;
  readonly parent: SuiteNode | undefined;
  readonly task: SuiteTask;
  readonly aroundEach: { readonly hook: Callback; readonly timeout: number }[];
  /** Present once an `aroundAll` hook has called for the suite. */
  enter?: Enter;
}

const KINDS = {
  beforeAll: "before",
  beforeEach: "beforeEach",
  afterEach: "afterEach.always",
  afterAll: "after.always",
} as const;

/** The name of a hook. */
export type VitestHookName = keyof typeof KINDS | "aroundEach" | "aroundAll";

const { AsyncResource } = builtin("node:async_hooks");

/** The hooks of one file. */
export class FileHooks {
  readonly #tools: FileTools;
  readonly #current: () => SuiteNode;
  readonly #attemptOf: (scope: Scope) => Attempt | undefined;
  /** The cleanups that `before` hooks have returned, for each try of a test and each suite. */
  readonly #cleanups = new WeakMap<object, Callback[]>();
  #hasDroppedOne = false;

  constructor(
    tools: FileTools,
    current: () => SuiteNode,
    attemptOf: (scope: Scope) => Attempt | undefined,
  ) {
    this.#tools = tools;
    this.#current = current;
    this.#attemptOf = attemptOf;
  }

  /** `fixtures` are those of the `test` function that the hook was taken from. */
  add(
    name: VitestHookName,
    hook: unknown,
    stated: number | undefined,
    fixtures?: FixtureSet,
  ): void {
    const { context: { tree }, config } = this.#tools.state;
    if (typeof hook !== "function") {
      throw new TypeError(
        `${name}() needs a function, but was given a value of type ${typeof hook}.`,
      );
    }
    if (tree.isClosed) return this.#dropLateHook();
    const [suite, timeout] = [this.#current(), stated ?? config.hookTimeout];
    if (name === "aroundEach") {
      return void suite.aroundEach.push({ hook: hook as Callback, timeout });
    }
    if (name === "aroundAll") return this.#addAroundAll(suite, hook as Callback, timeout, fixtures);
    const [isSetup, order] = [name.startsWith("before"), config.sequence.hooks];
    const start = ({ scope }: Call): unknown => {
      const attempt = this.#attemptOf(scope);
      return attempt
        ? attempt.call(
          (context) => hook(context, attempt.task.suite ?? attempt.task.file),
          () => this.#namesOf(hook),
        )
        : this.#callForSuite(suite, hook as Callback, [], fixtures);
    };
    const body = (call: Call): unknown => {
      const keep = (result: unknown): void => {
        if (!isSetup || typeof result !== "function") return;
        const cleanup = withLimit(this.#tools.state, result as Callback, timeout);
        const owner = call.test ? call.scope : call.group;
        const waiting = this.#cleanups.get(owner) ?? [];
        this.#cleanups.set(owner, [...waiting, cleanup]);
        // The engine runs the last one first, which only "stack" asks for.
        const next = (): unknown =>
          this.#cleanups.get(owner)![order === "stack" ? "pop" : "shift"]()!();
        call.teardown(next, `cleanup of ${name}`);
      };
      const result = start(call);
      return isThenable(result) ? result.then(keep) : keep(result);
    };
    tree.addHook(
      suite.group,
      {
        kind: KINDS[name],
        title: name,
        serial: order !== "parallel",
        timeout: limitOf(timeout),
        body,
      },
      !isSetup && order === "stack",
    );
  }

  /** Runs a try of a test inside the hooks that surround it. */
  around(suite: SuiteNode, scope: Scope, run: () => Passed): Passed {
    const hooks = lineOf(suite).flatMap(({ aroundEach }) => aroundEach);
    return within(suite, () => this.#aroundEach(hooks, scope, run));
  }

  #namesOf(hook: object, position = 0): string[] {
    const { suiteHooksTakeContext } = this.#tools.state.traits;
    return suiteHooksTakeContext
      ? namedFixtures(hook, position)
      : destructuredKeys(hook, position) ?? [];
  }

  /** Calls `beforeAll`, `afterAll` or `aroundAll`, whose context follows the `first` arguments. */
  #callForSuite({ task }: SuiteNode, hook: Callback, first: unknown[], set?: FixtureSet): unknown {
    const { state, fileFixtures } = this.#tools;
    if (!state.traits.suiteHooksTakeContext) return hook(task);
    const names = destructuredKeys(hook, first.length);
    const all = [...set?.within(task.file === task ? undefined : task) ?? []];
    const isOfTest = (name: string): boolean =>
      all.some(([other, { scope }]) => other === name && scope === "test");
    if (!names || (!set && names.length > 0) || names.some(isOfTest)) {
      handOver(state, "give a suite's hook a parameter that Vitest may refuse");
    }
    const context: TaskContext = {};
    if (all.length === 0) return hook(...first, context, task);
    const fixtures = new Map(all.filter(([name]) => !isOfTest(name)));
    return setUp(fixtures, names, { test: { ...fileFixtures, context }, file: fileFixtures })
      .then(() => hook(...first, context, task));
  }

  #addAroundAll(suite: SuiteNode, hook: Callback, timeout: number, fixtures?: FixtureSet): void {
    const body = async (call: Call): Promise<void> => {
      const { value, finish } = await within(
        suite,
        () =>
          untilUse((use) => this.#callForSuite(suite, hook, [once(use)], fixtures), "aroundAll"),
      );
      suite.enter = value as Enter;
      call.teardown(withLimit(this.#tools.state, finish, timeout), "the end of aroundAll");
    };
    const hooks = suite.group.hooks.before;
    const at = hooks.findLastIndex(({ title }) => title === "aroundAll") + 1;
    hooks.splice(at, 0, {
      kind: "before",
      title: "aroundAll",
      serial: true,
      timeout: limitOf(timeout),
      body,
    });
  }

  /** The first hook is the outermost. */
  #aroundEach([first, ...inner]: SuiteNode["aroundEach"], scope: Scope, run: () => Passed): Passed {
    if (!first) return run();
    const [{ hook, timeout }, { engine }] = [first, this.#tools.state.context];
    const attempt = this.#attemptOf(scope)!;
    const suite = attempt.task.suite ?? attempt.task.file;
    let used: Used;
    const start = async (context: TaskContext): Promise<void> =>
      void (used = await untilUse((use) => hook(once(use), context, suite), "aroundEach"));
    const stage = (isCleanup: boolean, act: () => unknown): Passed =>
      new engine.Task(scope, { label: "aroundEach", isCleanup }).run(act, limitOf(timeout));
    return engine.andThen(
      stage(false, () => attempt.call(start, () => this.#namesOf(hook, 1))),
      (isUp) =>
        isUp && engine.andThen(
          (used.value as Enter)(() => this.#aroundEach(inner, scope, run)),
          () => stage(true, used.finish),
        ),
    );
  }

  /** Vitest never runs one either. Testing Library declares some when a test imports it. */
  #dropLateHook(): void {
    if (this.#hasDroppedOne) return;
    this.#hasDroppedOne = true;
    const { file } = this.#tools.state.context;
    file.notice(`${file.job.name} declares a hook inside a test or a hook, which never runs.`);
  }
}

function lineOf(suite: SuiteNode): SuiteNode[] {
  return suite.parent ? [...lineOf(suite.parent), suite] : [suite];
}

/** Runs something where the innermost `aroundAll` hook has called for a suite. */
function within<Result>(suite: SuiteNode, run: () => Result): Result {
  const enter = lineOf(suite).findLast(({ enter }) => enter)?.enter;
  return enter ? enter(run) : run();
}

/** What a surrounding hook calls. It keeps the asynchronous context, which is often the hook's point. */
function once(use: (enter: Enter) => Promise<void>): () => Promise<void> {
  let isUsed = false;
  return () => {
    if (isUsed) {
      return Promise.reject(new Error("A hook may call for its test or suite only once."));
    }
    isUsed = true;
    return use(AsyncResource.bind((run) => run()) as Enter);
  };
}
