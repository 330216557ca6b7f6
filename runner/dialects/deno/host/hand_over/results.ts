// Reads what `deno test` said. Verdicts come from its JUnit report, which nothing that a test prints
// can reach. Its console only adds the tests' output, errors outside tests, and whose test is whose.
import type { FileResult } from "../../../../host/dialect/hand_over.ts";
import { stripVTControlCharacters } from "node:util";
import type { Outcome, Output, Step } from "../../../../protocol/events.ts";
import { groupBy } from "../../../../protocol/group_by.ts";
import type { RawFailure } from "../../../../protocol/messages.ts";
import { type Case, casesIn, ONLY_STEPS, type PathOf } from "./junit.ts";
import { placeCases, type PlacedTest, VERDICT } from "./placing.ts";

/** One test as Deno ran it. */
export interface DenoResult {
  readonly title: string;
  readonly outcome: Outcome;
  readonly duration: number;
  readonly failures: RawFailure[];
  readonly output: Output[];
  readonly steps: Step[];
  /** Whether it was running or waiting when something else ended the file. */
  readonly isCancelled: boolean;
}

/** All that Deno said. */
export interface DenoResults {
  readonly tests: DenoResult[];
  /** What was printed outside any test. */
  readonly output: Output[];
  readonly uncaught?: RawFailure;
}

const PRINTED = /^-{7} ([\w-]+ )?output -{7}\n([^]*?)^-{5} \1output end -{5}\n/gm;
const UNCAUGHT = /^.+ \(uncaught error\)\nerror: ([^]*?)\nThis error was not caught/m;

/** Joins one file's JUnit report, which is empty if Deno wrote none, with the standard output. */
export function readResults(junit: string, stdout: string, pathOf: PathOf): DenoResults {
  const said = stripVTControlCharacters(stdout);
  const own = said.replace(PRINTED, "");
  const tests = placeCases(casesIn(junit, pathOf), own, pathOf).map((test) => resultOf(test, own));
  const uncaught = UNCAUGHT.exec(own)?.[1];
  return {
    tests,
    output: shareOutput(said, tests),
    uncaught: uncaught === undefined ? undefined : { ...failureOf(uncaught), kind: "uncaught" },
  };
}

/** The files of a whole run. */
export function readSuites(junit: string, stdout: string, pathOf: PathOf): FileResult[] {
  const own = stripVTControlCharacters(stdout).replace(PRINTED, "");
  const placed = placeCases(casesIn(junit, pathOf), own, pathOf);
  return [...groupBy(placed, ({ file }) => file)].map(([path, tests]) => ({
    path,
    tests: tests.map((one) => ({ ...resultOf(one, own), path: [one.test.name] })),
  }));
}

function resultOf({ test, steps }: PlacedTest, said: string): DenoResult {
  const { name: title, outcome, duration, error, isCancelled } = test;
  const result: DenoResult = {
    title,
    outcome: outcome === "passed" && said.includes(`\n${title} ... retrying `) ? "flaky" : outcome,
    duration,
    failures: outcome !== "failed" || ONLY_STEPS.test(error) ? [] : [failureOf(error)],
    output: [],
    steps: [],
    isCancelled,
  };
  for (const step of steps) addStep(result, step);
  if (outcome === "failed" && result.failures.length === 0) {
    result.failures.push(failureOf("A step failed."));
  }
  return result;
}

function addStep(test: DenoResult, { name, outcome, duration, error }: Case): void {
  const rest = name.slice(`${test.title} > `.length);
  const start = (path: readonly string[]): string => path.map((part) => `${part} > `).join("");
  const above = test.steps.findLast(({ path }) => rest.startsWith(start(path)))?.path ?? [];
  const path = [...above, rest.slice(start(above).length)];
  // A later try takes back the steps of an earlier one.
  if (test.outcome === "flaky" && start(test.steps[0]?.path ?? []) === start(path)) {
    test.steps.length = 0;
  }
  test.steps.push({ path, outcome: outcome === "not-run" ? "failed" : outcome, duration });
  if (outcome === "failed" && !ONLY_STEPS.test(error)) {
    test.failures.push({ ...failureOf(error), step: path, hook: `step "${path.join(" > ")}"` });
  }
}

/** Takes apart an error as Deno prints it: perhaps a name, a message, a line of source, a stack. */
export function failureOf(text: string): RawFailure {
  const [, head, stack] = /^([^]*?)((?:\n {4}at [^]*)?)$/.exec(text)!;
  const [, name, message] = /^(?:([A-Z]\w*): )?([^]*?)(?:\n.*\n *\^+)?$/.exec(head)!;
  const isLeak = message.startsWith("Leaks detected:");
  return {
    kind: isLeak ? "misuse" : name === "AssertionError" ? "assertion" : "thrown",
    name,
    message: (isLeak ? message.replace(/\nTo get more details.*/, "") : message).trimEnd(),
    stack,
  };
}

/** Gives each block of output to the test whose verdict follows it, and returns the rest. */
function shareOutput(said: string, tests: readonly DenoResult[]): Output[] {
  const unowned: Output[] = [];
  const waiting: Output[] = [];
  const open = new Set(tests);
  const parts = said.split(PRINTED);
  for (let at = 0; at < parts.length; at += 3) {
    const [lines, kind, text] = parts.slice(at, at + 3);
    for (const [, title] of lines.matchAll(VERDICT)) {
      const test = open.values().find((test) => test.title === title);
      test?.output.push(...waiting.splice(0));
      open.delete(test!);
    }
    // A kind, such as "pre-test", marks what no test printed.
    if (text !== undefined) (kind ? unowned : waiting).push({ stream: "stdout", text });
  }
  return [...unowned, ...waiting];
}
