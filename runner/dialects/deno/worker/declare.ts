// `Deno.test`, declared into the file that is running.
import type { FileState } from "../../../worker/engine/file_state.ts";
import type { HookKind } from "../../../worker/engine/sequence.ts";
import type { Test, Tree } from "../../../worker/engine/tree.ts";
import type { Dialect, DialectContext } from "../../../worker/dialect.ts";
import { caseName, type Definition, readTest, unknownOptions } from "./definition.ts";
import { reportNeeds } from "./hand_over.ts";
import { announceLoad, announceUnload } from "./lifecycle.ts";
import { configuredSanitizers, watchLeaks } from "./sanitizers.ts";
import { ranEveryTest, snapshotAssertion } from "./snapshot_assertion.ts";
import { POLICY, runnableOf } from "./steps.ts";

type Declare = (...given: unknown[]) => void;

const HOOKS = {
  beforeAll: "before",
  beforeEach: "beforeEach",
  afterEach: "afterEach.always",
  afterAll: "after.always",
} as const satisfies Record<string, HookKind>;

/** Puts a `Deno.test` in place that declares into this file. */
export function createDeno({ tree, file }: DialectContext): Dialect {
  const definitions = new Map<Test, Definition>();
  let test: unknown;
  Object.defineProperty(Deno, "test", {
    get: () => test ??= createDenoTest(tree, file, definitions),
    set: (replacement) => test = replacement,
    configurable: true,
    enumerable: true,
  });
  return {
    mayBeEmpty: () => file.host.ask("may-be-empty", file.job.url),
    afterFile(): void {
      announceLoad();
      reportNeeds(tree, file, definitions);
    },
    async afterTests(): Promise<void> {
      announceUnload();
      if (!Deno.args.some((arg) => arg === "-u" || arg === "--update")) return;
      (await import("./snapshot_files.ts")).guardStdSnapshots(ranEveryTest(tree, file));
    },
  };
}

function createDenoTest(tree: Tree, file: FileState, definitions: Map<Test, Definition>): unknown {
  const assertSnapshot = snapshotAssertion(tree, file);
  const usualTimeout = file.job.isTimeoutChosen ? undefined : Infinity;
  const defaults = configuredSanitizers(file.job);

  const add = (definition: Definition): void => {
    const { name: title, only, ignore, sanitizeOps, sanitizeResources, sanitizeExit } = definition;
    const settled = {
      ...definition,
      sanitizeOps: sanitizeOps ?? defaults.ops,
      sanitizeResources: sanitizeResources ?? defaults.resources,
      sanitizeExit: sanitizeExit ?? true,
    };
    const { retry, repeats } = definition;
    const timeout = definition.timeout || usualTimeout;
    const test = tree.addTest(tree.root, {
      ...runnableOf(settled, { assertSnapshot, timeout }),
      title,
      policy: POLICY,
      only: Boolean(only),
      skip: Boolean(ignore),
      retry: retry ?? undefined,
      repeats,
      hasChildren: true,
      around: watchLeaks(settled),
    });
    for (const key of unknownOptions(definition)) {
      file.notice(`The option "${key}" of Deno.test has no effect.`);
    }
    definitions.set(test, { ...settled, sanitizeOnly: only && settled.sanitizeOnly !== false });
  };
  const variant = (forced: Partial<Definition>): Declare => {
    const test: Declare = (...given) => add({ ...readTest(given), ...forced });
    return Object.assign(test, { each: (cases: unknown) => each(test, cases) });
  };
  const test = Object.assign(variant({}), {
    ignore: variant({ ignore: true }),
    only: variant({ only: true }),
    sanitizer(options: { ops?: boolean; resources?: boolean }): void {
      if (typeof options !== "object" || options === null) {
        throw new TypeError("Deno.test.sanitizer() needs an object, such as { ops: true }.");
      }
      defaults.ops = options.ops ?? defaults.ops;
      defaults.resources = options.resources ?? defaults.resources;
    },
  });
  for (const [name, kind] of Object.entries(HOOKS)) {
    Reflect.set(test, name, (hook: () => unknown): void => {
      const title = `Deno.test.${name}()`;
      if (typeof hook !== "function") throw new TypeError(`${title} needs a function to run.`);
      const body = async (): Promise<void> => void await hook();
      const declared = { kind, title, body, serial: true, timeout: usualTimeout };
      tree.addHook(tree.root, declared, name.startsWith("after"));
    });
  }
  return test;
}

function each(test: Declare, cases: unknown): Declare {
  if (!Array.isArray(cases)) throw new TypeError("Deno.test.each() needs an array of cases.");
  return (template, second, third) => {
    const [options, fn] = typeof second === "function" ? [{}, second] : [second, third];
    if (typeof template !== "string" || typeof fn !== "function") {
      throw new TypeError("Deno.test.each(cases) must be called with a name and a function.");
    }
    for (const [index, row] of cases.entries()) {
      const values = Array.isArray(row) ? row : [row];
      const name = caseName(template, row, index);
      test({ ...options as object, name, fn: (t: unknown) => fn(...values, t) });
    }
  };
}
