// `describe`, `it` and the hooks, under their BDD and their TDD names.
import { type MochaBody, type MochaHookKind, MochaRunnable, MochaSuite } from "./model.ts";

/** Hears of what is declared, and says where. */
export interface Declarations {
  /** The path of the file that is loading. */
  file: string;
  /** Hears of each test, and of each hook with its kind. Throws if it is too late for one. */
  added(runnable: MochaRunnable, kind?: MochaHookKind): void;
  /** Hears of each suite, once its function has ended. */
  declared(suite: MochaSuite): void;
  /** The stack to keep for what is declared now. */
  stack(): string | undefined;
}

type Mark = "only" | "pending" | undefined;
type Functions = Readonly<Record<string, unknown>>;

/** Makes the functions of both interfaces, which declare into `root`. */
export function createInterfaces(
  root: MochaSuite,
  declarations: Declarations,
): Record<"bdd" | "tdd", Functions> {
  let current = root;
  const place = <Member extends MochaSuite | MochaRunnable>(member: Member, mark: Mark): Member => {
    if (typeof member.title !== "string") {
      throw new TypeError(`A title must be a string, not ${typeof member.title}.`);
    }
    member.stack = declarations.stack();
    member.file = declarations.file;
    if (mark) member[mark] = true;
    return member;
  };
  const suite = (mark: Mark) => (title: string, fn?: (this: MochaSuite) => unknown): MochaSuite => {
    const [outer, inner] = [current, place(new MochaSuite(title, current), mark)];
    if (fn === undefined && mark !== "pending") {
      throw new TypeError(`The suite "${title}" has no function. Give it one, or skip it.`);
    }
    outer.suites.push(current = inner);
    try {
      fn?.call(inner);
    } finally {
      current = outer;
    }
    declarations.declared(inner);
    return inner;
  };
  const test = (mark: Mark) => (title: string, fn?: MochaBody): MochaRunnable => {
    const declared = place(new MochaRunnable("test", title, fn, current), mark);
    declarations.added(declared);
    current.tests.push(declared);
    return declared;
  };
  const hook = (kind: MochaHookKind) => (...given: unknown[]): MochaRunnable => {
    const declared = current.addHook(kind, given);
    declared.file = declarations.file;
    declarations.added(declared, kind);
    return declared;
  };
  const marked = <Declare extends object>(make: (mark: Mark) => Declare) =>
    Object.assign(make(undefined), { only: make("only"), skip: make("pending") });
  const [describe, it] = [marked(suite), marked(test)];
  const [before, after] = [hook("before all"), hook("after all")];
  const [beforeEach, afterEach] = [hook("before each"), hook("after each")];
  return {
    bdd: {
      describe,
      context: describe,
      xdescribe: describe.skip,
      xcontext: describe.skip,
      it,
      specify: it,
      xit: it.skip,
      xspecify: it.skip,
      before,
      after,
      beforeEach,
      afterEach,
    },
    tdd: {
      suite: describe,
      test: it,
      suiteSetup: before,
      suiteTeardown: after,
      setup: beforeEach,
      teardown: afterEach,
    },
  };
}
