// Has Node, or the project's front for it, run some files.
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import type {
  HandOverCommand,
  HandOverRequest,
  HandOverResults,
  TestResult,
} from "../../../host/dialect/hand_over.ts";
import type { Outcome, Output } from "../../../protocol/events.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { binOf, installedPackage } from "../../shared/host/installed.ts";
import { titlePatternsOf } from "../../shared/host/title_patterns.ts";
import { type CommandLine, reporterFlags, reportersOf } from "./command_line.ts";

/** One line that {@link REPORTER} writes. */
interface NodeEvent {
  readonly type: "start" | "pass" | "fail" | "stdout" | "stderr" | "summary";
  /** Where the test was declared, which may be a helper. */
  readonly file?: string;
  readonly name: string;
  readonly nesting: number;
  readonly message: string;
  readonly mark?: "skipped" | "todo" | "known-failure";
  readonly isSuite: boolean;
  readonly duration?: number;
  readonly failureType?: string;
  readonly error?: Pick<RawFailure, "name" | "message" | "stack">;
}

// It is text because Node must be able to load it, wherever avow's own modules are.
const REPORTER = `
export default async function* (events) {
  for await (const { type, data } of events) {
    if (!/^test:(start|pass|fail|stdout|stderr|summary)$/.test(type)) continue;
    const { file, name, nesting, message, skip, todo, expectFailure, details = {} } = data;
    const thrown = details.error && Object(details.error.cause?.message ? details.error.cause : details.error);
    yield JSON.stringify({
      type: type.slice("test:".length), file, name, nesting, message,
      mark: skip ? "skipped" : todo ? "todo" : expectFailure && type === "test:pass" ? "known-failure" : undefined,
      isSuite: details.type === "suite",
      duration: details.duration_ms,
      failureType: details.error?.failureType,
      error: thrown && { name: thrown.name, message: String(thrown.message), stack: thrown.stack },
    }) + "\\n";
  }
}
`;

const PACKAGES: Readonly<Record<string, string>> = {
  "borp": "borp",
  "tsx": "tsx",
  "babel-node": "@babel/node",
};

/** The command for some of a suite's files. */
export function nodeCommand(
  line: CommandLine,
  { cwd, command }: SuiteRequest,
  { files, isWholeSuite, folder, options }: HandOverRequest,
): HandOverCommand {
  const { program, args: written } = command ?? { program: "node", args: [] };
  const [reporter, report] = ["reporter.mjs", "report.jsonl"].map((name) => join(folder, name));
  writeFileSync(reporter, REPORTER);
  writeFileSync(report, "");
  const paths = files.map(({ path }) => path);
  // borp adds the files of its config to those that it is given.
  const starter = program === "borp" && !isWholeSuite ? "node" : program;
  const front = starter in PACKAGES ? installedPackage(PACKAGES[starter], cwd) : undefined;
  if (starter in PACKAGES && !front) throw new Error(`${starter} is not installed.`);
  const args = starter === "borp"
    ? [...written, "--reporter=spec", `--reporter=${reporter}:${report}`]
    : [
      ...line.flags,
      ...reportersOf(line).flatMap(([name, destination]) => reporterFlags(name, destination)),
      ...reporterFlags(pathToFileURL(reporter).href, report),
      ...titlePatternsOf(options).map(({ source, flags, invert }) =>
        `--test-${invert ? "skip" : "name"}-pattern=/${source}/${flags}`
      ),
      ...options.only ? ["--test-only"] : [],
      ...options.updateSnapshots && !options.ci ? ["--test-update-snapshots"] : [],
      ...isWholeSuite ? line.paths : paths,
    ];
  return {
    files,
    program: "Deno" in globalThis ? "node" : process.execPath,
    args: [...front ? [binOf(front, starter)] : [], ...args],
    cwd,
    read: ({ code }) => {
      const results = resultsOf(readFileSync(report, "utf8"), paths, cwd);
      // A file in which a filter has left no test is not reported.
      const silent = paths.filter((path) => !results.files.some((file) => file.path === path));
      const empty = code === 0 ? silent.map((path) => ({ path, tests: [] })) : [];
      return { files: [...results.files, ...empty] };
    },
  };
}

interface Gathered {
  readonly path: string;
  readonly tests: TestResult[];
  readonly faults: RawFailure[];
  readonly output: Output[];
}

function resultsOf(report: string, paths: readonly string[], cwd: string): HandOverResults {
  const events: NodeEvent[] = report.split("\n").slice(0, -1).map((line) => JSON.parse(line));
  const owners = ownersOf(events, new Set(paths), cwd);
  const files = new Map<string, Gathered>();
  const titles: string[] = [];
  events.forEach((event, at) => {
    const { type, name, nesting, error, duration } = event;
    const path = owners[at];
    if (path === undefined) return;
    if (!files.has(path)) files.set(path, { path, tests: [], faults: [], output: [] });
    const { tests, faults, output } = files.get(path)!;
    if (type === "stdout" || type === "stderr") output.push({ stream: type, text: event.message });
    if (type === "start") titles.splice(nesting, Infinity, name);
    if (type !== "pass" && type !== "fail") return;
    const failures: RawFailure[] = error ? [{ kind: "thrown", ...error }] : [];
    const outcome: Outcome = event.mark ?? (type === "pass" ? "passed" : "failed");
    // Node reports a file that crashed, or that has no tests, as one test with its name.
    const isFile = nesting === 0 && resolve(cwd, name) === path;
    if (!event.isSuite && !isFile) {
      tests.push({ path: [...titles.slice(0, nesting), name], outcome, duration, failures });
    } else if (outcome === "failed" && event.failureType !== "subtestsFailed") {
      faults.push(...failures.map((failure) => ({ ...failure, hook: isFile ? undefined : name })));
    }
  });
  return { files: [...files.values()] };
}

/** The test file of each event. That of a test which a helper declared is the next one named. */
function ownersOf(
  events: readonly NodeEvent[],
  paths: ReadonlySet<string>,
  cwd: string,
): (string | undefined)[] {
  const named = events.map(({ file }) => file && resolve(cwd, file));
  let owner = named.findLast((path) => path && paths.has(path)) ?? [...paths][0];
  return named.toReversed().map((path) => path && (owner = paths.has(path) ? path : owner ?? path))
    .reverse();
}
