// avow's own `test`, which is also AVA's, declared into the file that is running.
import { wholeTitle } from "../../../protocol/titles.ts";
import { describeThrown } from "../../../worker/engine/failures.ts";
import { DEFAULT_POLICY, type Policy } from "../../../worker/engine/policy.ts";
import type { HookKind } from "../../../worker/engine/sequence.ts";
import { settleReported } from "../../../worker/engine/task.ts";
import { type Group, pathOf, type Tree } from "../../../worker/engine/tree.ts";
import { isObject, original } from "../../../worker/platform/builtins.ts";
import type { Dialect, DialectContext } from "../../../worker/dialect.ts";
import { showPreloaded } from "../../shared/worker/preloaded.ts";
import type { AvaOptions } from "../options.ts";
import { Bodies } from "./bodies.ts";
import { isMeantAsTimeout, parseDeclaration } from "./declaration.ts";
import { createModuleMocks } from "./module_mocks.ts";
import { Context } from "./execution_context.ts";
import { SnapshotKeeper } from "./snapshot/keeper.ts";
import { Stubs } from "./stubs.ts";
import { casesOf } from "./table.ts";
import { registerCompletionHandler, setRegistry } from "./test.ts";
import { createTestModule } from "./test_module.ts";
import type { Modifiers } from "./test_chain.ts";

const POLICY: Policy = {
  ...DEFAULT_POLICY,
  order: "serial-first",
  moreTime: "call t.timeout(milliseconds)",
};

const MUST_END: Policy = {
  ...POLICY,
  lateWork: "must-end",
  forceExit: "call process.exit() in registerCompletionHandler()",
};

/** What every file of a worker gets the same of, by name. A mark on one must not reach the next. */
export const SHARED_BY_AVA_TESTS: Readonly<Record<string, unknown>> = {
  registerCompletionHandler,
  t: Context,
};

/** Makes `test` declare into this file. */
export function createAva(context: DialectContext): Dialect {
  const { file, tree } = context;
  const { job } = file;
  const snapshots = new SnapshotKeeper(job);
  const stubs = new Stubs();
  const declarations = new Declarations(
    tree,
    new Bodies(snapshots, stubs),
    job.serial,
    (message) => file.notice(`${job.name}: ${message}`),
  );
  const completionHandlers: (() => unknown)[] = [];
  setRegistry({
    declare: (modifiers, args) => declarations.take(modifiers, args),
    mocks: createModuleMocks(context),
    meta: Object.freeze({
      file: job.url,
      snapshotDirectory: job.snapshots.directoryUrl,
      debugMode: job.debug,
      provided: job.provided?.values ?? {},
    }),
    completionHandlers,
  });
  const complete = (): void => {
    file.mayExit = true;
    for (const handler of completionHandlers.splice(0)) {
      try {
        handler();
      } catch (error) {
        if (!settleReported(error)) file.fail(describeThrown("uncaught", error));
      }
    }
  };
  const options = job.dialects.ava as AvaOptions | undefined;
  return {
    testModule: createTestModule,
    beforeFile: () => options && showPreloaded(options.preloaded),
    afterFile() {
      if (options?.mustEnd && tree.root.policy === POLICY) {
        tree.root.policy = MUST_END;
        // A handler may close what is open, or exit, so it comes before the wait.
        file.finalizers.unshift(complete);
      }
      return snapshots.open();
    },
    saveSnapshots(isWhole): void {
      const titles = tree.tests.map((test) => wholeTitle(pathOf(test)));
      for (const message of snapshots.save(titles, isWhole)) file.notice(message);
    },
    afterTests: complete,
  };
}

/** Takes the calls of `test`, and refuses those that cannot be meant. */
class Declarations {
  readonly #tree: Tree;
  readonly #notice: (message: string) => void;
  readonly #titles = new Set<string>();
  readonly #bodies: Bodies;
  #group: Group;
  /** What the groups around a declaration, or the run, pass on to it. */
  #inherited: Pick<Modifiers, "serial" | "failing">;

  constructor(tree: Tree, bodies: Bodies, serial: boolean, notice: (message: string) => void) {
    this.#notice = notice;
    this.#tree = tree;
    this.#bodies = bodies;
    this.#group = tree.root;
    this.#inherited = { serial, failing: false };
  }

  take(modifiers: Modifiers, given: readonly unknown[]): void {
    if (modifiers.rows) return this.#addTable(modifiers, given);
    const { title, body, args } = parseDeclaration(given);
    const [tree, group] = [this.#tree, this.#group];
    tree.checkOpen(title);
    if (body && isMeantAsTimeout(body, args)) {
      this.#notice(
        `${args[0]} after a test's function is an argument for it, and no time limit. ` +
          `Call t.timeout(${args[0]}) in the function.`,
      );
    }
    const { kind, cb, only, skip, todo } = modifiers;
    const serial = modifiers.serial || this.#inherited.serial;
    const failing = modifiers.failing || this.#inherited.failing;
    if (kind === "group") {
      return this.#addGroup(title, given[1], { ...modifiers, serial, failing });
    }
    if (kind !== "test") {
      const hookKind = (modifiers.always ? `${kind}.always` : kind) as HookKind;
      if (!body) throw new TypeError(`test.${hookKind}() needs a function to run.`);
      const hook = { kind: hookKind, title: title ?? `${hookKind} hook`, serial };
      if (!skip) tree.addHook(group, { ...hook, ...this.#bodies.ofHook(hook, { body, args, cb }) });
      return;
    }
    if (todo && (body || given.length > 1)) {
      throw new TypeError("test.todo() takes only a title. To keep the body, use test.skip().");
    }
    if (title === undefined) {
      throw new TypeError('A test needs a title. Write test("what it checks", (t) => { … }).');
    }
    if (!todo && !body) {
      throw new TypeError(
        `The test "${title}" needs a function after its title. If it has none yet, use test.todo().`,
      );
    }
    this.#claim(wholeTitle([...group.path, title]));
    const { body: run, ended } = this.#bodies.ofTest({ body: body!, args, cb });
    tree.addTest(group, {
      title,
      policy: POLICY,
      serial,
      only,
      skip,
      todo,
      failing,
      body: run,
      ended,
    });
  }

  #addTable({ rows, ...modifiers }: Modifiers, [template, body]: readonly unknown[]): void {
    for (const { title, args } of casesOf(rows!, template)) {
      const withRow = (...before: unknown[]): unknown =>
        original.apply(body as () => unknown, undefined, [...before, ...args]);
      this.take(modifiers, [title, typeof body === "function" ? withRow : undefined]);
    }
  }

  #addGroup(title: string | undefined, body: unknown, modifiers: Modifiers): void {
    if (title === undefined || typeof body !== "function") {
      throw new TypeError(
        'A group needs a title and a function. Write test.group("cart", () => { … }).',
      );
    }
    const { serial, failing, only, skip } = modifiers;
    const outer = [this.#group, this.#inherited] as const;
    this.#group = this.#tree.addGroup(this.#group, { title, policy: POLICY, serial, only, skip });
    this.#inherited = { serial, failing };
    try {
      const result = body();
      if (!isObject(result) || !("then" in result)) return;
    } finally {
      [this.#group, this.#inherited] = outer;
    }
    throw new TypeError(
      `The function of the group "${title}" returned a promise, so its later tests would land ` +
        "outside it. Wait in a test.before() hook, or with top-level await.",
    );
  }

  #claim(title: string): void {
    if (this.#titles.has(title)) {
      throw new Error(
        `Two tests in this file are titled "${title}". Give each a title of its own.`,
      );
    }
    this.#titles.add(title);
  }
}
