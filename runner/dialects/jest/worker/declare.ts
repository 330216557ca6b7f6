// Jest's `describe`, `test` and hooks, as jest-circus runs them.
import type { Policy } from "../../../worker/engine/policy.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Call, Group, Runnable, Test } from "../../../worker/engine/tree.ts";
import { original } from "../../../worker/platform/builtins.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import { titleOf } from "../../shared/worker/file_lifecycle.ts";
import { type Foreign, isThenable } from "../../shared/worker/library.ts";
import type { Expectations } from "./expect.ts";
import type { Pace } from "./jest_object.ts";

type Marks = Partial<Record<"only" | "skip" | "concurrent" | "failing", boolean>>;

/** What declaring depends on. */
export interface Setting {
  readonly pace: Pace;
  readonly maxConcurrency: number;
  readonly expectations: Expectations;
  /** Jest's own maker of `each`. */
  bindEach(declare: unknown, supportsDone?: boolean): unknown;
  beforeTest(): void;
  /** Takes the tests that pass. */
  readonly passed: Set<Test>;
}

const KINDS = {
  beforeAll: "before",
  beforeEach: "beforeEach",
  afterEach: "afterEach.always",
  afterAll: "after.always",
} as const;

/** The functions that declare, by their global names. */
export function createDeclarers(
  { tree, engine }: DialectContext,
  setting: Setting,
): Record<string, Foreign> {
  const { pace, expectations } = setting;
  const policy: Policy = tree.root.policy = {
    ...engine.DEFAULT_POLICY,
    afterFailedSetup: "fail-in-turn",
    strayFails: "the running test",
    rejectionsCount: "at once",
    timesBusyCode: false,
    mostAtOnce: setting.maxConcurrency,
    moreTime: "give it a timeout as its last argument, call jest.setTimeout()",
  };
  /** A test shares its `this` with its hooks. */
  const selves = new WeakMap<Scope, object>();
  const names = new WeakMap<Scope, string>();
  let current: Group = tree.root;
  expectations.expect.setState({
    currentConcurrentTestName: () => names.get(engine.owner.getStore()?.scope!),
  });

  function call(fn: Foreign, { task, scope }: Call, isTest: boolean): unknown {
    const self = selves.get(scope) ?? {};
    if (fn.length === 0) {
      const result = fn.call(self);
      if (result?.[Symbol.toStringTag] === "Generator") return drive(result);
      if (isThenable(result)) return Promise.resolve(result).then(() => {});
      if (result === undefined || !isTest) return undefined;
      throw new Error(
        `test functions can only return Promise or undefined. Returned value: ${
          engine.show(result)
        }`,
      );
    }
    let calls = 0;
    const done = (reason?: unknown): void => {
      const error = calls++ > 0
        ? new Error("Expected done to be called once, but it was called multiple times.")
        : reason && !engine.isError(reason)
        ? new Error(`Failed: ${engine.show(reason)}`)
        : reason;
      if (error) task.fail(engine.describeThrown("thrown", error), error);
      original.queueMicrotask(() => task.end());
    };
    task.awaitedCall = "done()";
    const result = fn.call(self, done);
    if (result === undefined) return undefined;
    if (isThenable(result)) result.then(undefined, () => {});
    throw new Error(
      "Test functions cannot both take a 'done' callback and return something. Either use a 'done' callback, or return a promise.",
    );
  }

  /** `jest.setTimeout` holds for what was declared before it, too. */
  const runnable = (
    title: string,
    fn: unknown,
    own: number | undefined,
    isTest: boolean,
  ): Runnable => ({
    title,
    serial: true,
    get timeout(): number {
      return own || pace.timeout || Infinity;
    },
    body: (made) => call(fn, made, isTest),
  });

  function addTest(marks: Marks, name: unknown, fn: unknown, timeout?: number): void {
    if (typeof fn !== "function") {
      throw new TypeError(
        `The test "${titleOf(name)}" needs a function. For a placeholder, use test.todo().`,
      );
    }
    const { only, skip, failing, concurrent } = marks;
    const spec = Object.assign(runnable(titleOf(name), fn, timeout, true), {
      policy,
      only,
      skip,
      failing,
      serial: !concurrent,
    });
    const test: Test = tree.addTest(current, spec);
    Object.defineProperty(test, "retry", { get: () => pace.retry });
    test.around = (scope, run) => {
      const currentTestName = snapshotName(test);
      const fail = (error: unknown): void => scope.fail(engine.describeThrown("thrown", error));
      selves.set(scope, {});
      if (concurrent) names.set(scope, currentTestName);
      try {
        expectations.expect.setState({ currentTestName, testFailing: failing });
        if (scope.retries > 0) expectations.retry(currentTestName);
        setting.beforeTest();
      } catch (error) {
        fail(error);
      }
      return engine.andThen(run(), () => {
        expectations.takeErrors().forEach(fail);
        if (!scope.failed && !failing) setting.passed.add(test);
        return !scope.failed;
      });
    };
  }

  function addGroup({ only, skip }: Marks, name: unknown, fn: unknown): void {
    if (typeof fn !== "function") {
      throw new TypeError(`describe("${titleOf(name)}") needs a function.`);
    }
    const outer = current;
    const group = current = tree.addGroup(outer, {
      title: titleOf(name),
      policy,
      serial: true,
      only,
      skip,
    });
    try {
      if (fn() !== undefined) {
        throw new Error(
          'A "describe" callback must not return a value or a Promise. Tests must be defined synchronously.',
        );
      }
    } finally {
      current = outer;
    }
    const [hook] = Object.values(group.hooks).flat();
    const holdsTests = (node: Group | Test): boolean =>
      !engine.isGroup(node) || node.children.some(holdsTests);
    if (hook && !holdsTests(group)) {
      throw new Error(
        `Invalid: ${hook.title}() may not be used in a describe block containing no tests.`,
      );
    }
  }

  function chain(add: typeof addTest, marks: Marks, modifiers: readonly (keyof Marks)[]): Foreign {
    const declare = (name: unknown, fn: unknown, timeout?: number): void =>
      add(marks, name, fn, timeout);
    for (const modifier of modifiers) {
      const others = modifiers.filter((other) => other !== modifier);
      let marked: unknown;
      const get = (): unknown => marked ??= chain(add, { ...marks, [modifier]: true }, others);
      Object.defineProperty(declare, modifier, {
        get,
        set: (value) => marked = value,
        enumerable: true,
        configurable: true,
      });
    }
    return Object.assign(declare, {
      each: setting.bindEach(declare, add === addTest && !marks.concurrent),
    });
  }

  const describe = chain(addGroup, {}, ["only", "skip"]);
  const test = chain(addTest, {}, ["only", "skip", "concurrent", "failing"]);
  test.todo = (title: unknown, ...rest: unknown[]): void => {
    if (rest.length > 0 || typeof title !== "string") {
      throw new Error("Todo must be called with only a description.");
    }
    tree.addTest(current, { title, policy, serial: true, todo: true, body: () => {} });
  };
  const hooks = Object.entries(KINDS).map((
    [name, kind],
  ) => [name, (fn: unknown, timeout?: number): void => {
    if (typeof fn !== "function") throw new TypeError(`${name}() needs a function.`);
    tree.addHook(current, Object.assign(runnable(name, fn, timeout, false), { kind }));
  }]);
  return {
    ...Object.fromEntries(hooks),
    describe,
    fdescribe: describe.only,
    xdescribe: describe.skip,
    test,
    it: test,
    fit: test.only,
    xit: test.skip,
    xtest: test.skip,
  };
}

/** Jest takes a generator for a function that awaits what it yields. */
async function drive(generator: Generator<unknown>): Promise<void> {
  for (let step = generator.next(); !step.done;) {
    step = await Promise.resolve(step.value).then(
      (value) => generator.next(value),
      (error) => generator.throw(error),
    );
  }
}

/** The titles of a test and of its groups, as its snapshots are named. */
export function snapshotName({ parent, title }: Test): string {
  return [...parent.path, title].join(" ");
}
