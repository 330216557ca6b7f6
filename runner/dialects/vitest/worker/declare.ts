// `describe`, `test` and the hooks, with their modifiers, tables and orders of arguments.
import type { TestOptions } from "../options.ts";
import { FixtureSet } from "./fixtures.ts";
import type { VitestHookName } from "./hooks.ts";
import { namedFixtures } from "./parameters.ts";
import type { ApiState } from "./api_state.ts";
import type { FileSuites } from "./suites.ts";
import { type Callback, titleOf } from "./tasks.ts";
import { rowsOf, rowTitle } from "./titles.ts";

/** Declares one test or suite. `row` gives the arguments of a table's function. */
type Declare = (title: string, options: TestOptions, fn: Callback | undefined, row?: Row) => void;

interface Row {
  readonly values: readonly unknown[];
  /** Whether the function also gets the context, as under `for`. */
  readonly takesContext: boolean;
}

const MODIFIERS = ["only", "skip", "todo", "concurrent", "fails", "shuffle"];
const HOOKS: readonly VitestHookName[] = [
  "beforeAll",
  "beforeEach",
  "afterEach",
  "afterAll",
  "aroundEach",
  "aroundAll",
];

/** The functions that declare, by their names in `vitest`. `suites` gives the running file's. */
export function createDeclarers(
  state: ApiState,
  suites: () => FileSuites,
): Record<string, unknown> {
  const { traits } = state;
  const modifiers = traits.hasSequential ? [...MODIFIERS, "sequential"] : MODIFIERS;

  /** The options stand before the function, and a timeout after it. */
  function read([second, third]: unknown[]): { options: TestOptions; fn?: Callback } {
    if (traits.refusesTrailingOptions && typeof third === "object" && third !== null) {
      throw new TypeError("Options go before the function, as in test(name, { retry: 1 }, fn).");
    }
    if (typeof second === "function" && typeof third === "function") {
      throw new TypeError("A test or a suite takes one function, and this has two.");
    }
    const [fn, given] = typeof second === "function" ? [second, third] : [third, second];
    return {
      fn: typeof fn === "function" ? fn as Callback : undefined,
      options: typeof given === "number" ? { timeout: given } : { ...given as object },
    };
  }

  function chain(declare: Declare, marks: TestOptions, members: object): Callback {
    const call = (name: unknown, ...rest: unknown[]): void => {
      const { options, fn } = read(rest);
      declare(titleOf(name), { ...options, ...marks }, fn);
    };
    const table =
      (takesContext: boolean) =>
      (cases: Iterable<unknown>, ...cells: unknown[]) =>
      (name: unknown, ...rest: unknown[]) => {
        const [rows, { options, fn }] = [rowsOf(cases, cells), read(rest)];
        const spreads = !takesContext && rows.every(Array.isArray);
        rows.forEach((row, index) => {
          const title = rowTitle(
            state,
            titleOf(name),
            Array.isArray(row) ? row : takesContext && (row ?? null) === null ? [] : [row],
            index,
          );
          const values = spreads ? row as unknown[] : [row];
          declare(title, { ...options, ...marks, each: !takesContext || undefined }, fn, {
            values,
            takesContext,
          });
        });
      };
    const marked = (name: string): Callback => chain(declare, { ...marks, [name]: true }, members);
    for (const name of modifiers) Object.defineProperty(call, name, { get: () => marked(name) });
    return Object.assign(call, members, {
      each: table(false),
      for: table(true),
      skipIf: (condition: unknown) => condition ? marked("skip") : call,
      runIf: (condition: unknown) => condition ? call : marked("skip"),
    });
  }

  const hooksWith = (fixtures?: FixtureSet): object =>
    Object.fromEntries(HOOKS.map((name) => [
      name,
      (hook: unknown, timeout?: number) => suites().hooks.add(name, hook, timeout, fixtures),
    ]));

  function testWith(fixtures: FixtureSet): Callback {
    const declare: Declare = (title, options, fn, row) => {
      const body = fn && {
        run: (context: unknown) =>
          row ? fn(...row.values, ...row.takesContext ? [context] : []) : fn(context),
        names: () => !row ? namedFixtures(fn) : row.takesContext ? namedFixtures(fn, 1) : [],
      };
      const empty = traits.passesEmptyTests ? { run(): void {}, names: () => [] } : undefined;
      suites().test(title, options, body ?? empty, fixtures);
    };
    const override = (
      ...args: unknown[]
    ): unknown => (fixtures.override(args, suites().suite), made);
    const made = chain(declare, {}, {
      ...hooksWith(fixtures),
      ...{ describe, suite: describe, override, scoped: override },
      extend: (...args: unknown[]) => testWith(fixtures.extend(args, suites().suite)),
    });
    return made;
  }

  const describe = chain(
    (title, options, fn, row) =>
      suites().describe(title, options, fn && (() => fn(...row?.values ?? [test]))),
    {},
    {},
  );
  const test = testWith(new FixtureSet(state));
  const ofRunningTest = (name: string) => (...args: unknown[]): void => {
    const { attempt } = suites();
    if (!attempt) throw new Error(`Hook ${name}() can only be called inside a test`);
    (attempt.context[name] as Callback)(...args);
  };
  return {
    ...hooksWith(),
    ...{ describe, suite: describe, test, it: test },
    onTestFinished: ofRunningTest("onTestFinished"),
    onTestFailed: ofRunningTest("onTestFailed"),
  };
}
