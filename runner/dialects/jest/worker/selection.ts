// Applies avow's own choice of tests, by title or by line, to what a file has declared to jest-circus.
import type { Circus } from "../types.ts";
import type { PlannedTests } from "../../../protocol/messages.ts";
import { shuffled } from "../../../protocol/shuffle.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Group, Test } from "../../../worker/engine/tree.ts";

/** The tests of a file that are reported. */
export interface SelectedTests {
  /** The path of each, in the order of declaration. */
  readonly tests: ReadonlyMap<Circus.TestEntry, readonly string[]>;
  readonly declared: PlannedTests | undefined;
  readonly leftOutByOnly: number | undefined;
}

/** The titles of a block and of those that hold it. */
export function pathOfBlock({ parent, name }: Circus.DescribeBlock): string[] {
  return parent ? [...pathOfBlock(parent), `${name}`] : [];
}

/** Whether jest-circus will skip a block, or one that holds it. */
function isInSkipped(block: Circus.DescribeBlock | undefined): boolean {
  return block !== undefined && (block.mode === "skip" || isInSkipped(block.parent));
}

/** Every test in a block, however deep. */
export function testsIn({ children }: Circus.DescribeBlock): Circus.TestEntry[] {
  return children.flatMap((child) => child.type === "test" ? [child] : testsIn(child));
}

/** Declares a file's tests in the engine's tree. `stacks` says where each block was declared. */
export function mirror(
  state: Circus.State,
  stacks: ReadonlyMap<Circus.DescribeBlock, string | undefined>,
  { file: { job, policy }, tree }: DialectContext,
): Map<Test, Circus.TestEntry> {
  const entries = new Map<Test, Circus.TestEntry>();
  (function declare(block: Circus.DescribeBlock, group: Group): void {
    for (const child of block.children) {
      const spec = { title: `${child.name}`, policy, serial: true };
      if (child.type !== "test") {
        declare(child, tree.addGroup(group, { ...spec, stack: stacks.get(child) }));
      } else {
        const stack = tree.keepsStacks ? child.asyncError.stack : undefined;
        entries.set(tree.addTest(group, { ...spec, stack, body() {} }), child);
      }
    }
    if (job.shuffle === undefined) return;
    block.children = shuffled(block.children, job.shuffle, ({ name }) => `${name}`);
  })(state.rootDescribeBlock, tree.root);
  return entries;
}

/** Marks what is not selected as skipped. */
export function select(
  state: Circus.State,
  entries: ReadonlyMap<Test, Circus.TestEntry>,
  { file, engine, tree }: DialectContext,
): SelectedTests {
  // Tests that the user has picked run whatever `.only` says.
  if (!file.job.only && (file.job.lines || file.titles.isActive)) state.hasFocusedTests = false;
  for (const [test, { mode, parent }] of entries) {
    // A todo is still listed beside a focused test.
    test.only = state.hasFocusedTests && (mode === "only" || mode === "todo") &&
      !isInSkipped(parent);
  }
  const { tests, leftOutByOnly } = engine.selectTests([...entries.keys()], file);
  const selected = new Map(tests.map((test) => [entries.get(test)!, engine.pathOf(test)]));
  for (const entry of entries.values()) if (!selected.has(entry)) entry.mode = "skip";
  return { tests: selected, declared: tree.describe(tests), leftOutByOnly };
}
