// Has the project's Mocha run some files, with its own command line and its own reporter.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import type {
  HandOverCommand,
  HandOverRequest,
  HandOverResults,
  TestResult,
} from "../../../host/dialect/hand_over.ts";
import { listOf } from "../../../host/project/json_file.ts";
import type { Manifest } from "../../../host/project/manifests.ts";
import type { Outcome } from "../../../protocol/events.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { binOf, installedPackage } from "../../shared/host/installed.ts";
import { titlePatternsOf } from "../../shared/host/title_patterns.ts";
import { scriptCommand } from "../../shared/host/tool_process.ts";
import type { MochaAnswer } from "./answer.ts";

/** One line that {@link LISTENER} writes. */
interface MochaEvent {
  readonly event: "test" | "pass" | "fail" | "pending" | "end";
  /** The same for all events of one test. */
  readonly id: number;
  readonly isTest: boolean;
  readonly file?: string;
  readonly path: readonly string[];
  readonly duration?: number;
  readonly error?: Pick<RawFailure, "name" | "message" | "stack">;
  /** At the end: whether Mocha stopped at a failure. */
  readonly hasBailed?: boolean;
}

const OUTCOMES: Record<string, Outcome> = { pass: "passed", fail: "failed", pending: "skipped" };

// Mocha gets this by `--require`. It is text because it must be CommonJS, for every version. Mocha
// loads all its files, so that their root hooks hold, and the tests that were not asked for are
// then taken out. Only the first run is the suite's: a test may start further ones.
const LISTENER = `
const { appendFileSync } = require("fs");
const { stringify } = JSON;
const { mocha, report, files, patterns } = require("./request.json");
const Mocha = require(mocha).default || require(mocha);
const { run } = Mocha.prototype;
const pathOf = (node) => node.parent ? [...pathOf(node.parent), node.title] : [];
const fileOf = (node) => node && (node.file || fileOf(node.parent));
const fits = (path) => ({ source, flags }) => path.some((title, at) =>
  [title, path.slice(0, at + 1).join(" ")].some((text) => new RegExp(source, flags).test(text)));
function isWanted(test) {
  const wanted = patterns.filter(({ invert }) => !invert);
  return (!files || files.includes(fileOf(test))) &&
    (wanted.length === 0 || wanted.some(fits(pathOf(test)))) &&
    !patterns.filter(({ invert }) => invert).some(fits(pathOf(test)));
}
function narrow(suite) {
  suite.tests = suite.tests.filter(isWanted);
  if (suite._onlyTests) suite._onlyTests = suite._onlyTests.filter(isWanted);
  suite.suites.forEach(narrow);
}
Mocha.prototype.run = function (...args) {
  if (!this.isWorker) Mocha.prototype.run = run;
  if (files && this.options.parallel) this.files = this.files.filter((file) => files.includes(file));
  const runner = run.apply(this, args);
  narrow(this.suite);
  if (this.isWorker) return runner;
  let unwritten = "";
  function write(line) {
    unwritten += stringify(line) + "\\n";
    try {
      appendFileSync(report, unwritten);
      unwritten = "";
    } catch { /* A test has mocked the file system. It goes out with a later line. */ }
  }
  const ids = new Map();
  for (const event of this.options.parallel ? ["pass", "fail", "pending"] : ["test", "pass", "fail", "pending"]) {
    runner.on(event, (node, error) => {
      const key = node.retriedTest && node.retriedTest() || node;
      if (!ids.has(key)) ids.set(key, ids.size);
      write({
        event,
        id: ids.get(key),
        isTest: node.type === "test",
        file: fileOf(node),
        path: node.titlePath ? node.titlePath() : pathOf(node),
        duration: node.duration,
        error: error && { name: error.name, message: String(error.message), stack: error.stack },
      });
    });
  }
  runner.on("end", () => write({ event: "end", hasBailed: this.suite._bail && runner.failures > 0 }));
  return runner;
};
`;

/** The command for some of a suite's files. Without `answer`, its files are not known. */
export function mochaCommand(
  mocha: Manifest,
  { cwd, chosen, command = { program: "mocha", args: [] } }: SuiteRequest,
  { files, isWholeSuite, folder, options }: HandOverRequest,
  answer: MochaAnswer | undefined,
): HandOverCommand {
  const [listener, report] = ["listener.cjs", "report.jsonl"].map((name) => join(folder, name));
  const paths = files.map(({ path }) => path);
  const unlisted = paths.filter((path) => !answer?.files.includes(path));
  const request = {
    mocha: mocha.folder,
    report,
    files: isWholeSuite ? undefined : paths,
    patterns: titlePatternsOf(options),
  };
  writeFileSync(join(folder, "request.json"), JSON.stringify(request));
  writeFileSync(listener, LISTENER);
  writeFileSync(report, "");
  const front = command.program === "ts-mocha" && installedPackage(command.program, cwd);
  const [program, ...start] = scriptCommand(
    front ? binOf(front, command.program) : binOf(mocha, "mocha"),
    listOf(chosen.nodeArguments),
  );
  return {
    files,
    program,
    args: [
      ...start,
      // Naming a file puts an end to the default, so then all are named.
      ...unlisted.length > 0 ? [...answer?.spec ?? [], ...unlisted] : [],
      // Or stacks lose the folders of their files.
      "--full-trace",
      ...options.failFast ? ["--bail"] : [],
      `--require=${listener}`,
      ...options.retry > 0 ? [`--retries=${options.retry}`] : [],
      ...command.args,
    ],
    cwd,
    read: () => resultsOf(readFileSync(report, "utf8"), paths),
  };
}

function resultsOf(report: string, paths: readonly string[]): HandOverResults {
  const events: MochaEvent[] = report.split("\n").slice(0, -1).map((line) => JSON.parse(line));
  const end = events.find(({ event }) => event === "end");
  const files = new Map<string, { tests: Map<number, TestResult>; faults: RawFailure[] }>();
  const fileAt = (path: string) =>
    files.get(path) ?? files.set(path, { tests: new Map(), faults: [] }).get(path)!;
  const faults: RawFailure[] = [];
  if (end && !end.hasBailed) paths.forEach(fileAt);
  for (const { event, id, isTest, file, path, duration, error } of events) {
    const failures: RawFailure[] = error ? [{ kind: "thrown", ...error }] : [];
    if (isTest && file) {
      const outcome = OUTCOMES[event] ?? "not-run";
      const { tests } = fileAt(file);
      if (tests.get(id)?.outcome === "failed") continue;
      tests.set(id, { path, outcome, duration, failures, isCancelled: event === "test" });
    } else {
      const ofHook = failures.map((failure) => ({ ...failure, hook: path.join(" > ") }));
      (file ? fileAt(file).faults : faults).push(...ofHook);
    }
  }
  if (!end && events.length > 0) {
    faults.push({ kind: "exit", message: "Mocha's process ended before its tests had." });
  }
  return {
    files: [...files].map(([path, { tests, faults }]) => ({
      path,
      tests: [...tests.values()],
      faults,
    })),
    faults,
  };
}
