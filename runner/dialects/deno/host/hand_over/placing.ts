// Tells the tests in Deno's JUnit report from their steps, and finds the file that ran each. The
// report lists both under the module that declared them, which for `describe` and `it` is a library.
import { groupBy } from "../../../../protocol/group_by.ts";
import type { Case, PathOf } from "./junit.ts";

/** A test with its steps, and the file in whose run it was. */
export interface PlacedTest {
  readonly test: Case;
  readonly steps: Case[];
  file: string;
}

/** A line of the console that ends a test or a step. */
export const VERDICT = /^(.*) \.\.\. (?:ok|FAILED|ignored|cancelled)\b/gm;
const HEADING = /^running \d+ tests? from (.*)\n/m;
const IN_PARALLEL = /^(.*?) => (.*)$/;

/** `said` is the console, less what tests printed. Under some reporters it names no test. */
export function placeCases(cases: readonly Case[], said: string, pathOf: PathOf): PlacedTest[] {
  const filesByTitle = filesOfTitles(said, pathOf);
  const byName = groupBy(cases, ({ name }) => name);
  const titlesAbove = (name: string): string[] =>
    [...name.matchAll(/ > /g)].map(({ index }) => name.slice(0, index));
  const isStep = ({ name }: Case): boolean =>
    !filesByTitle.has(name) && titlesAbove(name).some((title) => byName.has(title));
  const tests = cases.filter((one) => !isStep(one))
    .map((test): PlacedTest => ({ test, steps: [], file: test.file ?? test.module }));
  const byTitle = groupBy(tests, ({ test }) => test.name);
  for (const [title, namesakes] of byTitle) placeAmong(filesByTitle.get(title) ?? [], namesakes);
  for (const step of cases.filter(isStep)) {
    const holders = titlesAbove(step.name).flatMap((title) => byTitle.get(title) ?? []);
    holderOf(step, holders).steps.push(step);
  }
  return withoutFilteredOut(tests, said);
}

/** The report has a test that a filter left out as it has one that an early end did. */
function withoutFilteredOut(tests: PlacedTest[], said: string): PlacedTest[] {
  const begun = tests.filter(({ test }) => test.outcome !== "not-run" || test.isCancelled);
  const counts = [...said.matchAll(/^running (\d+) tests? from /gm)].map(([, count]) => +count);
  const isCutShort = counts.length > 0
    ? counts.reduce((sum, count) => sum + count) > begun.length
    : begun.some(({ test }) => test.outcome === "failed" || test.isCancelled);
  return isCutShort ? tests : begun;
}

function filesOfTitles(said: string, pathOf: PathOf): Map<string, string[]> {
  const files = new Map<string, string[]>();
  const parts = ["", ...said.split(HEADING)];
  for (let at = 0; at < parts.length; at += 2) {
    for (const [, line] of parts[at + 1].matchAll(VERDICT)) {
      const [, name, title] = at > 0 ? [, parts[at], line] : IN_PARALLEL.exec(line) ?? [];
      const file = name && pathOf(name);
      if (file && !files.get(title!)?.push(file)) files.set(title!, [file]);
    }
  }
  return files;
}

/** A file takes the test of that title which it declares itself. The others follow in their order. */
function placeAmong(files: readonly string[], namesakes: readonly PlacedTest[]): void {
  const open = [...namesakes];
  const others = files.filter((file) => {
    const at = open.findIndex(({ test }) => test.file === file);
    if (at !== -1) open.splice(at, 1);
    return at === -1;
  });
  open.forEach((placed, at) => placed.file = others[at] ?? placed.file);
}

/** Tests of one title run in turn, and so take the steps of one name in turn. */
function holderOf(step: Case, holders: readonly PlacedTest[]): PlacedTest {
  const fitting = holders.filter(({ test }) =>
    step.outcome !== "failed" || test.outcome !== "passed"
  );
  const open = fitting.filter(({ steps }) => steps.every(({ name }) => name !== step.name));
  const above = step.name.slice(0, step.name.lastIndexOf(" > "));
  return holders.findLast(({ test, file }) =>
    test.file === step.file && file === step.file && test.line <= step.line
  ) ??
    open.find(({ steps }) => steps.some(({ name }) => name === above)) ??
    open[0] ?? fitting[0] ?? holders[0];
}
