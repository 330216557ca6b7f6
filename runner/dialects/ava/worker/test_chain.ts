// The words of `test`, declared once for run time and for types.
import { optionChain } from "../../../../chain/option_chain.ts";
import type { NextWord, Reached, UnmetWord } from "../../../../chain/option_types.ts";
import { rowsOf } from "./table.ts";
import type {
  CallbackExecutionContext,
  DeclareCallbackHook,
  DeclareCallbackTest,
  DeclareGroup,
  DeclareHook,
  DeclareMacro,
  DeclareTable,
  DeclareTest,
  DeclareTodo,
  ExecutionContext,
  TestMeta,
} from "./types.ts";

/** What the words before a call amount to. */
export interface Modifiers {
  kind: "test" | "group" | "before" | "after" | "beforeEach" | "afterEach";
  serial: boolean;
  only: boolean;
  skip: boolean;
  todo: boolean;
  failing: boolean;
  cb: boolean;
  always: boolean;
  /** The table of `test.each`. */
  rows?: readonly unknown[];
}

/** @internal The words of `test` and the rules for combining them. */
const TEST_WORDS = {
  name: "test",
  defaults: {
    kind: "test",
    serial: false,
    only: false,
    skip: false,
    todo: false,
    failing: false,
    cb: false,
    always: false,
  },
  chainableMethods: {
    serial: { serial: true },
    only: { only: true },
    skip: { skip: true },
    todo: { todo: true },
    failing: { failing: true },
    cb: { cb: true },
    group: { kind: "group" },
    before: { kind: "before" },
    after: { kind: "after" },
    beforeEach: { kind: "beforeEach" },
    afterEach: { kind: "afterEach" },
    always: { always: true },
  },
  withArguments: {
    skipIf: (...args: [condition: unknown]): Conditional =>
      isMet("skipIf", args) ? { skippedByCondition: true } : {},
    runIf: (...args: [condition: unknown]): Conditional =>
      isMet("runIf", args) ? {} : { skippedByCondition: true },
    each: (...args: [rows: unknown]): Pick<Modifiers, "rows"> => ({ rows: rowsOf(args) }),
  },
  rules: {
    once: true,
    exclusive: [
      ["only", "skip", "todo"],
      ["cb", "todo", "group"],
      ["before", "after", "beforeEach", "afterEach", "group"],
      ["before", "after", "beforeEach", "afterEach", "todo", "only"],
      ["before", "after", "beforeEach", "afterEach", "todo", "failing"],
      ["before", "after", "beforeEach", "afterEach", "todo", "each"],
    ],
    needs: { always: ["after", "afterEach"] },
    // A condition has no effect on a hook or a todo, so it must not read as if it had.
    notAfter: {
      skipIf: ["before", "after", "beforeEach", "afterEach", "always", "todo"],
      runIf: ["before", "after", "beforeEach", "afterEach", "always", "todo"],
    },
  },
} as const;

/** @internal What `skipIf` and `runIf` leave in the options. */
interface Conditional {
  skippedByCondition?: true;
}

/** Declares tests and hooks. `Context` is the type of `t.context`. */
export type TestFn<Context = unknown> = TestChain<Context, never> & {
  /** Makes a reusable test body. */
  readonly macro: DeclareMacro<Context>;
  /** Facts about the running test file. */
  readonly meta: TestMeta;
};

/** @internal `test` after the words `Used`. `Row` is the arguments from a table, if one is among them. */
type TestChain<Context, Used extends string, Row extends unknown[] = []> =
  & ("each" extends Used ? DeclareTable<Row, Before<Context, Used>> : Declare<Context, Used>)
  & {
    readonly [Word in NextWord<typeof TEST_WORDS, Used>]: Word extends "each" ? Each<Context, Used>
      : Reached<typeof TEST_WORDS, Word, TestChain<Context, Used | Word, Row>>;
  };

/** @internal `test.each`. The items of a row that is a list are arguments of their own. */
interface Each<Context, Used extends string> {
  <Row extends readonly unknown[] | []>(
    rows: Iterable<Row>,
  ): TestChain<Context, Used | "each", [...Row]>;
  <Row>(rows: Iterable<Row>): TestChain<Context, Used | "each", [Row]>;
}

/** @internal What a table's function gets before its row. */
type Before<Context, Used extends string> = "group" extends Used ? []
  : "cb" extends Used ? [t: CallbackExecutionContext<Context>]
  : [t: ExecutionContext<Context>];

/** @internal The call signatures of `test` after the words `Used`. */
type Declare<Context, Used extends string> = [UnmetWord<typeof TEST_WORDS, Used>] extends [never]
  ? "todo" extends Used ? DeclareTodo
  : "group" extends Used ? DeclareGroup
  : [Used & HookWord] extends [never]
    ? "cb" extends Used ? DeclareCallbackTest<Context> : DeclareTest<Context>
  : "cb" extends Used ? DeclareCallbackHook<Context>
  : DeclareHook<Context>
  : unknown;

/** @internal The words that make a hook. */
type HookWord = Exclude<Modifiers["kind"], "test" | "group">;

/** Makes `test`. Each call of it, after whichever words, goes to `declare`. */
export function createTest(
  declare: (modifiers: Modifiers, args: unknown[]) => void,
  meta: () => TestMeta,
): TestFn {
  const test = optionChain(TEST_WORDS, ({ skippedByCondition, ...modifiers }, args) => {
    const { kind, todo } = modifiers;
    const skipped = skippedByCondition && (kind === "test" || kind === "group") && !todo;
    declare(skipped ? { ...modifiers, skip: true, only: false } : modifiers, args);
  });
  return Object.defineProperties(test as unknown, {
    macro: { value: macro, enumerable: true },
    meta: { get: () => meta(), enumerable: true },
  }) as TestFn;
}

/** Reads a condition, refusing the slips that would drop a test without a word. */
function isMet(word: string, args: unknown[]): boolean {
  const [condition] = args;
  if (args.length !== 1) {
    throw new TypeError(
      `test.${word}() takes just a condition. Write test.${word}(condition)(title, body).`,
    );
  }
  if (typeof condition === "function" || condition instanceof Promise) {
    throw new TypeError(
      `test.${word}() got a function or a promise, which would always count as true. ` +
        "Call it or await it, and pass the result.",
    );
  }
  return Boolean(condition);
}

function macro(source: unknown): object {
  if (typeof source === "function") return Object.freeze({ exec: source });
  const { exec, title } = (source ?? {}) as { exec?: unknown; title?: unknown };
  if (typeof exec !== "function") {
    throw new TypeError("test.macro() needs a body. Pass a function, or { exec, title }.");
  }
  if (title === undefined) return Object.freeze({ exec });
  if (typeof title !== "function") {
    throw new TypeError("A macro's title must be a function, such as (given, ...args) => string.");
  }
  return Object.freeze({ exec, title });
}
