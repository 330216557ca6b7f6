// The JSON document of Jest's `--json` and Vitest's `json` reporter: `FormattedTestResults` of
// @jest/test-result 30, less its snapshot summary and coverage map.
import { resolve } from "node:path";
import type { Outcome, RunEnd, TestEnd } from "../../protocol/events.ts";
import { drawFailures, failuresOf } from "./failure.ts";
import { jsonLine } from "./json.ts";
import type { Format } from "./types.ts";

const STATUSES = {
  "passed": "passed",
  "flaky": "passed",
  "known-failure": "passed",
  "failed": "failed",
  "skipped": "pending",
  "not-run": "pending",
  "todo": "todo",
} as const satisfies Record<Outcome, string>;

interface FileResults {
  readonly startTime: number;
  readonly tests: TestEnd[];
  /** What has failed outside its tests. */
  readonly problems: string[];
  duration: number;
  status: "passed" | "failed" | "skipped";
}

/** Writes one document when the run ends. */
export function jestJson(write: (text: string) => void, root: string): Format {
  const startTime = Date.now();
  const files = new Map<string, FileResults>();
  // A fault of the whole run stands under the root's name.
  const resultsOf = (file = ""): FileResults =>
    files.get(file) ?? files.set(file, {
      startTime: Date.now(),
      tests: [],
      problems: [],
      duration: 0,
      status: "failed",
    }).get(file)!;
  return (event) => {
    switch (event.type) {
      case "file-start":
        return void resultsOf(event.file);
      case "test-end":
        return void resultsOf(event.file).tests.push({ ...event, output: [] });
      case "hook-end":
      case "fault": {
        const text = drawFailures(failuresOf(event), event.file);
        if (text) resultsOf(event.file).problems.push(withTitle(event.title, text));
        return;
      }
      case "file-end": {
        const status = event.outcome === "not-run" ? "skipped" : event.outcome;
        return void Object.assign(resultsOf(event.file), { status, duration: event.duration });
      }
      case "run-end":
        return write(jsonLine(documentOf(files, event, startTime, root)));
    }
  };
}

function withTitle(title: string | undefined, text: string): string {
  return title === undefined ? text : `${title}\n\n${text}`;
}

function documentOf(
  files: ReadonlyMap<string, FileResults>,
  { passed, stoppedBy }: RunEnd,
  startTime: number,
  root: string,
): object {
  const testResults = [...files].map(([file, { tests, problems, startTime, duration, status }]) => {
    const assertionResults = tests.map(assertionOf);
    const failures = assertionResults.flatMap(({ fullName, failureMessages }) =>
      failureMessages.map((text) => withTitle(fullName, text))
    );
    return {
      // The run's name for a file may end in its project.
      name: resolve(root, tests.find(({ location }) => location)?.location?.file ?? file),
      status: problems.length > 0 ? "failed" : status,
      startTime,
      endTime: startTime + Math.round(duration),
      message: [...failures, ...problems].join("\n\n"),
      summary: "",
      assertionResults,
    };
  });
  const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
  const count = (list: readonly { status: string }[], wanted: string): number =>
    list.filter(({ status }) => status === wanted).length;
  return {
    numTotalTestSuites: testResults.length,
    numPassedTestSuites: count(testResults, "passed"),
    numFailedTestSuites: count(testResults, "failed"),
    numPendingTestSuites: count(testResults, "skipped"),
    numRuntimeErrorTestSuites: [...files.values()].filter(({ problems }) => problems[0]).length,
    numTotalTests: tests.length,
    numPassedTests: count(tests, "passed"),
    numFailedTests: count(tests, "failed"),
    numPendingTests: count(tests, "pending"),
    numTodoTests: count(tests, "todo"),
    startTime,
    success: passed,
    wasInterrupted: stoppedBy === "interrupt",
    testResults,
  };
}

function assertionOf({ file, title, path = [title], location, ...end }: TestEnd): {
  readonly fullName: string;
  readonly status: string;
  readonly failureMessages: readonly string[];
  readonly [field: string]: unknown;
} {
  const failures = end.outcome === "failed" ? end.failures : [];
  return {
    ancestorTitles: path.slice(0, -1),
    title: path.at(-1),
    fullName: path.join(" "),
    status: STATUSES[end.outcome],
    duration: end.duration,
    failureMessages: failures.map((failure) => drawFailures([failure], file)),
    location: location ? { line: location.line, column: location.column } : null,
  };
}
