// `t.assertSnapshot`. The files are Deno's own, so that both runners can use them in turn.
import type { Tree } from "../../../worker/engine/tree.ts";
import type { FileState } from "../../../worker/engine/file_state.ts";
import { addToFailure } from "../../../worker/engine/failures.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { capture } from "../../../worker/platform/on_demand.ts";
import type { SnapshotFiles } from "./snapshot_files.ts";

/** As much of a `t` as names its snapshots. */
interface Named {
  readonly name: string;
  readonly parent: Named | undefined;
}

/** Compares a value with the next snapshot of a test or a step. */
export type SnapshotAssertion = (t: Named, actual: unknown, given: unknown) => Promise<void>;

interface Options {
  readonly dir?: string;
  readonly path?: string;
  readonly name?: string;
  readonly msg?: string;
  readonly serializer?: (actual: unknown) => string;
}

/** Whether a snapshot that no test asked for is obsolete. */
export function ranEveryTest(tree: Tree, file: FileState): boolean {
  const isNarrowed = file.job.lines || file.titles.isActive ||
    tree.tests.some((test) => test.only || test.skip);
  return !isNarrowed && !file.failed && !file.stopCause && !file.skippedChildren;
}

/** Makes the assertion for one file. */
export function snapshotAssertion(tree: Tree, file: FileState): SnapshotAssertion {
  let opened: Promise<SnapshotFiles> | undefined;
  const open = async (): Promise<SnapshotFiles> => {
    const { job } = file;
    const files = new (await import("./snapshot_files.ts")).SnapshotFiles(job);
    file.finalizers.push(() => {
      for (const message of files.save(ranEveryTest(tree, file))) file.notice(message);
    });
    return files;
  };
  return async (t, actual, given) => {
    const options = (typeof given === "string" ? { msg: given } : given ?? {}) as Options;
    const text = (options.serializer ?? serialize)(actual);
    // It is made now, while the stack leads to the test.
    const error = new original.Error("");
    const files = await (opened ??= open());
    const problem = files.compare(options, options.name || nameOf(t), text);
    if (problem === undefined) return;
    const { message, hint, expected } = problem;
    Object.assign(error, { name: "AssertionError", message: options.msg ?? message });
    const comparison = expected === undefined ? undefined : capture().compareTexts(text, expected);
    addToFailure(error, { hint, comparison });
    throw error;
  };
}

function nameOf({ name, parent }: Named): string {
  return parent ? `${nameOf(parent)} > ${name}` : name;
}

function serialize(value: unknown): string {
  const whole = { depth: Infinity, iterableLimit: Infinity, strAbbreviateSize: Infinity };
  const layout = { compact: false, breakLength: Infinity, sorted: true, trailingComma: true };
  return Deno.inspect(value, { ...whole, ...layout, escapeSequences: false })
    .replaceAll("\r", "\\r");
}
