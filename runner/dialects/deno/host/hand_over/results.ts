// Reads what `deno test` said about one file. Verdicts come from its JUnit report, which nothing
// that a test prints can reach. Its console only adds the tests' output, and errors outside tests.
import { pathToFileURL } from "node:url";
import type { FileResult, TestResult } from "../../../../host/dialect/hand_over.ts";
import { stripVTControlCharacters } from "node:util";
import type { Outcome, Output, Step } from "../../../../protocol/events.ts";
import type { RawFailure } from "../../../../protocol/messages.ts";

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

interface Case {
  readonly name: string;
  readonly line: number;
  readonly duration: number;
  readonly outcome: "passed" | "failed" | "skipped" | "not-run";
  readonly error: string;
  readonly isCancelled: boolean;
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const PRINTED = /^-{7} ([\w-]+ )?output -{7}\n([^]*?)^-{5} \1output end -{5}\n/gm;
const UNCAUGHT = /^.+ \(uncaught error\)\nerror: ([^]*?)\nThis error was not caught/m;
const VERDICT = /^(.*) \.\.\. (?:ok|FAILED|ignored|cancelled)\b/gm;
const ONLY_STEPS = /^\d+ test steps? failed\.$/;

/** Joins the JUnit report, which is empty if Deno wrote none, with the standard output. */
export function readResults(junit: string, stdout: string, url: string): DenoResults {
  const said = stripVTControlCharacters(stdout);
  const own = said.replace(PRINTED, "");
  const cases = casesIn(junit, url);
  // The tests come first, and then all their steps.
  const count = Number(/^running (\d+) tests? from /m.exec(own)?.[1] ?? countTests(cases));
  const tests = cases.slice(0, count).map((test): DenoResult => ({
    title: test.name,
    outcome: test.outcome === "passed" && own.includes(`\n${test.name} ... retrying `)
      ? "flaky"
      : test.outcome,
    duration: test.duration,
    failures: test.outcome !== "failed" || ONLY_STEPS.test(test.error)
      ? []
      : [failureOf(test.error)],
    output: [],
    steps: [],
    isCancelled: test.isCancelled,
  }));
  for (const step of cases.slice(count)) {
    const holders = tests.filter(({ title }) => step.name.startsWith(`${title} > `));
    const test = holders.findLast((it) => cases[tests.indexOf(it)].line <= step.line) ?? holders[0];
    if (test) addStep(test, step);
  }
  for (const { outcome, failures } of tests) {
    if (outcome === "failed" && failures.length === 0) failures.push(failureOf("A step failed."));
  }
  const uncaught = UNCAUGHT.exec(own)?.[1];
  return {
    tests,
    output: shareOutput(said, tests),
    uncaught: uncaught === undefined ? undefined : { ...failureOf(uncaught), kind: "uncaught" },
  };
}

/** The files in the JUnit report of a whole run. An example in a document counts as that file's test. */
export function readSuites(junit: string, pathOf: (name: string) => string): FileResult[] {
  const files = new Map<string, TestResult[]>();
  for (const xml of junit.split("<testsuite ").slice(1)) {
    const path = pathOf(decode(/^name="([^"]*)"/.exec(xml)![1]).replace(/[$#]\d+-\d+\.\w+$/, ""));
    const { tests } = readResults(xml, "", pathToFileURL(path).href);
    files.set(path, [
      ...files.get(path) ?? [],
      ...tests.map((test) => ({ ...test, path: [test.title] })),
    ]);
  }
  return [...files].map(([path, tests]) => ({ path, tests }));
}

/** Where the console does not say, the first step is known by the name of its test before its own. */
function countTests(cases: readonly Case[]): number {
  const names = new Set<string>();
  const firstStep = cases.findIndex(({ name }) => {
    names.add(name);
    return [...name.matchAll(/ > /g)].some(({ index }) => names.has(name.slice(0, index)));
  });
  return firstStep === -1 ? cases.length : firstStep;
}

function decode(text = ""): string {
  return text.replace(
    /&(#x?)?(\w+);/g,
    (whole, numeric, name) =>
      numeric ? String.fromCodePoint(Number(`0${whole.slice(2, -1)}`)) : ENTITIES[name],
  );
}

function casesIn(junit: string, url: string): Case[] {
  return junit.split("<testcase ").slice(1).map((xml) => {
    const attribute = (name: string) => new RegExp(`^[^>]*?\\b${name}="([^"]*)"`).exec(xml)?.[1];
    const [, verdict, error] = /<(failure|error|skipped)[^>]*?(?:\/>|>([^<]*))/.exec(xml) ?? [];
    const time = attribute("time");
    const isCancelled = verdict === "error";
    const ended = verdict === "failure" ? "failed" : verdict === "skipped" ? "skipped" : "passed";
    const text = stripVTControlCharacters(decode(error));
    // A leak has no stack, so it is placed at the declaration.
    const isPlaced = text.includes("\n    at ") || ONLY_STEPS.test(text) ||
      !url.endsWith(`/${attribute("classname")?.split("/").at(-1)}`);
    return {
      name: decode(attribute("name")),
      line: Number(attribute("line")),
      duration: Number(time ?? 0) * 1000,
      outcome: isCancelled || time === undefined ? "not-run" : ended,
      error: isPlaced ? text : `${text}\n    at ${url}:${attribute("line")}:${attribute("col")}`,
      isCancelled,
    };
  });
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
