// `describe`, `test` and the hooks, with their modifiers, tables and orders of arguments.
import { titleOf } from "../../shared/worker/file_lifecycle.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import { extended, type Fixtures, namedFixtures } from "./fixtures.ts";
import type { Marks, Suites } from "./suites.ts";
import { rowsOf, rowTitle } from "./titles.ts";
import type { Config } from "./vi.ts";

/** Declares one test or suite. `row` gives the arguments of a table's function, from the usual ones. */
type Declare = (title: string, marks: Marks, fn: Foreign, row?: Row) => void;

interface Row {
  readonly values: readonly unknown[];
  /** Whether the function also gets the context, as under `for`. */
  readonly takesContext: boolean;
}

const MODIFIERS = ["only", "skip", "todo", "concurrent", "sequential", "fails", "shuffle"];
const HOOKS = ["beforeAll", "beforeEach", "afterEach", "afterAll"] as const;

/** The functions that declare, by their names in `vitest`. */
export function createDeclarers(
  suites: Suites,
  config: Config,
  display: Foreign,
): Record<string, Foreign> {
  /** The options may stand before the function or after it, and a number is a timeout. */
  function read([second, third]: Foreign[]): { options: Marks; fn: Foreign } {
    const [fn, given] = typeof second === "function" ? [second, third] : [third, second];
    return {
      fn: typeof fn === "function" ? fn : undefined,
      options: typeof given === "number" ? { timeout: given } : { ...given },
    };
  }

  function chain(declare: Declare, marks: Marks, more: (marks: Marks) => object): Foreign {
    const call = (name: unknown, ...rest: unknown[]): void => {
      const { options, fn } = read(rest);
      declare(titleOf(name), { ...options, ...marks }, fn);
    };
    const table =
      (takesContext: boolean) =>
      (cases: unknown, ...cells: unknown[]) =>
      (name: unknown, ...rest: unknown[]) => {
        const [rows, { options, fn }] = [rowsOf(cases, cells), read(rest)];
        const spreads = !takesContext && rows.every(Array.isArray);
        rows.forEach((row, index) => {
          const items = Array.isArray(row) ? row : [row];
          const title = rowTitle(
            display,
            titleOf(name),
            items,
            index,
            config,
          );
          declare(title, { ...options, ...marks }, fn, {
            values: spreads ? row : [row],
            takesContext,
          });
        });
      };
    const marked = (name: string): Foreign => chain(declare, { ...marks, [name]: true }, more);
    for (const name of MODIFIERS) Object.defineProperty(call, name, { get: () => marked(name) });
    return Object.assign(call, more(marks), {
      each: table(false),
      for: table(true),
      skipIf: (condition: unknown) => condition ? marked("skip") : call,
      runIf: (condition: unknown) => condition ? call : marked("skip"),
    });
  }

  const hooksWith = (fixtures?: Fixtures): object => ({
    ...Object.fromEntries(
      HOOKS.map((
        name,
      ) => [name, (fn: unknown, timeout?: number) => suites.hook(name, fn, timeout, fixtures)]),
    ),
    aroundEach: (fn: unknown) => suites.aroundEach(fn),
    aroundAll: (fn: unknown, timeout?: number) => suites.aroundAll(fn, timeout),
  });

  function testWith(fixtures: Fixtures, start: Marks): Foreign {
    const declare: Declare = (title, marks, fn, row) => {
      const run = (context: unknown): unknown =>
        row ? fn(...row.values, ...row.takesContext ? [context] : []) : fn(context);
      const names = (): string[] =>
        !row ? namedFixtures(fn) : row.takesContext ? namedFixtures(fn, 1) : [];
      // Before Vitest 4 a test without a function passes.
      const empty = config.major < 4 ? { run(): void {}, names: () => [] } : undefined;
      suites.test(title, marks, fn ? { run, names } : empty, fixtures);
    };
    const override = (...args: unknown[]): unknown => (suites.override(args), made);
    const made: Foreign = chain(declare, start, (marks) => ({
      ...hooksWith(fixtures),
      describe,
      suite: describe,
      override,
      scoped: override,
      extend: (...args: unknown[]) => testWith(extended(fixtures, args, config.provide), marks),
    }));
    return made;
  }

  const describe = chain(
    (title, marks, fn, row) =>
      suites.describe(title, marks, fn && (() => fn(...row?.values ?? [test]))),
    {},
    () => ({}),
  );
  const test = testWith(new Map(), {});
  const ofRunningTest = (name: string) => (callback: unknown): void => {
    if (!suites.attempt) throw new Error(`Hook ${name}() can only be called inside a test`);
    suites.attempt.context[name](callback);
  };
  return {
    ...hooksWith(),
    describe,
    suite: describe,
    test,
    it: test,
    onTestFinished: ofRunningTest("onTestFinished"),
    onTestFailed: ofRunningTest("onTestFailed"),
  };
}
