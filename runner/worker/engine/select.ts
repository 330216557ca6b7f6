// Picks the tests of a file that a run asks for.
import type { CallRange, Job } from "../../protocol/messages.ts";
import type { FileState } from "./file_state.ts";
import { placesIn } from "./stack_places.ts";
import { type Group, lineageOf, pathOf, type Test } from "./tree.ts";

type Node = Group | Test;

/** The tests that are reported, skipped ones included, and how many `.only` left out. */
export interface Selection {
  readonly tests: readonly Test[];
  readonly leftOutByOnly?: number;
}

/** Applies line numbers, titles and `.only`. Without `--only`, the first two override it. */
export function selectTests(declared: readonly Test[], file: FileState): Selection {
  const { job, files } = file;
  const asked = byFile(declared, files.length).flatMap((own, at) => {
    const [{ url, path, lines }, titles] = [files[at], file.titlesOf(at)];
    const picked = lines ? onLines(own, [url, path], lines) : own;
    if (!titles.isActive) return picked;
    titles.learn(own.map(pathOf));
    return picked.filter((test) => titles.admits(pathOf(test), test.hasChildren === true));
  });
  const isNarrowed = files.some(({ lines }, at) => lines || file.titlesOf(at).isActive);
  const tests = asked.filter((test) => !test.isLeftOut);
  if (job.lists || (!job.only && isNarrowed)) return { tests };
  // A mark narrows the run even if the runner's own filter leaves its test out.
  const marked = withinInnermost(asked, (node) => node.only === true);
  if (marked.length === 0) return { tests: job.only ? [] : tests };
  const only = marked.filter((test) => !test.isLeftOut);
  return { tests: only, leftOutByOnly: tests.length - only.length };
}

/** The tests of each of a job's files. */
export function byFile(tests: readonly Test[], files: number): Test[][] {
  const lists = Array.from({ length: files }, (): Test[] => []);
  for (const test of tests) lists[test.fileIndex!].push(test);
  return lists;
}

/** The marked tests, and all tests of a marked group in which nothing else is marked. */
function withinInnermost(tests: readonly Test[], isMarked: (node: Node) => boolean): Test[] {
  const narrowed = new Set<Node>();
  const marksOf = (test: Test): Node[] => [...lineageOf(test.parent), test].filter(isMarked);
  const marks = tests.map(marksOf);
  for (const list of marks) for (const outer of list.slice(0, -1)) narrowed.add(outer);
  return tests.filter((_, at) => marks[at].some((node) => !narrowed.has(node)));
}

function onLines(
  tests: readonly Test[],
  names: readonly string[],
  { wanted, calls }: NonNullable<Job["lines"]>,
): Test[] {
  const known = new Map<Node, CallRange[]>();
  const callsOf = (node: Node): CallRange[] =>
    known.get(node) ?? known.set(node, callsIn(node.stack, names, calls)).get(node)!;
  // A test's stack leads through the calls that declared its groups.
  const ownCallsOf = (node: Node): CallRange[] => {
    const outer = node.parent ? lineageOf(node.parent).flatMap(callsOf) : [];
    return callsOf(node).filter((call) => !outer.includes(call));
  };
  const picked = new Set(wanted.flatMap((line) => {
    const covers = (call: CallRange): boolean => call[0] <= line && line <= call[2];
    return withinInnermost(tests, (node) => ownCallsOf(node).some(covers));
  }));
  return tests.filter((test) => picked.has(test));
}

/** Every frame in the file counts, so a test that a helper declares is found at either call. */
function callsIn(
  stack: string | undefined,
  names: readonly string[],
  calls: readonly CallRange[],
): CallRange[] {
  return placesIn(stack, names).map(({ line, column }) => innermostCall(calls, line, column))
    .filter((call) => call !== undefined);
}

function innermostCall(
  calls: readonly CallRange[],
  line: number,
  column: number,
): CallRange | undefined {
  const holds = (call: CallRange): boolean =>
    (call[0] - line || call[1] - column) <= 0 && (call[2] - line || call[3] - column) > 0;
  const innerFirst = (a: CallRange, b: CallRange): number => a[2] - b[2] || a[3] - b[3];
  return calls.filter(holds).sort(innerFirst)[0];
}
