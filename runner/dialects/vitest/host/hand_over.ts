// Has the project's Vitest run some files itself, and reads how that went.
import { readFileSync, writeFileSync } from "node:fs";
import { join, normalize } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Config } from "../../../host/config/options.ts";
import type { Suite } from "../../../host/dialect/dialect.ts";
import type {
  FileResult,
  HandOverCommand,
  HandOverOptions,
  HandOverRequest,
  TestResult,
} from "../../../host/dialect/hand_over.ts";
import type { Outcome, Output } from "../../../protocol/events.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { scriptCommand } from "../../shared/host/tool_process.ts";
import {
  escapeRegExp,
  type ReportedError,
  type ReportedTask,
  type RunReport,
  type RunRequest,
  type VitestCommand,
} from "../server/protocol.ts";
import type { VitestCoverage } from "./coverage.ts";
import type { ProjectNames } from "./project_names.ts";
import type { VitestServer } from "./server.ts";

const RUN_URL = `${PACKAGE_URL}runner/dialects/vitest/server/run${EXTENSION}`;

/** The command by which a version of Vitest that avow knows runs exactly these files. */
export function handOver(
  { command, variablesBefore }: VitestServer,
  { files, isWholeSuite, folder, options }: HandOverRequest,
  names: ProjectNames,
  chosen: Config,
  coverage?: VitestCoverage,
): HandOverCommand {
  const [requestPath, reportPath] = [join(folder, "request.json"), join(folder, "report.json")];
  // Thresholds are for the whole suite, so the coverage of a part joins that of the rest.
  const part = isWholeSuite ? undefined : coverage;
  const args = [...command.args, ...flagsOf(options)];
  const overrides = {
    ...command.overrides,
    ...part && {
      coverage: {
        ...Object(command.overrides.coverage),
        reportsDirectory: join(folder, "coverage"),
        reportOnFailure: true,
      },
    },
  };
  const request: RunRequest = {
    command: { ...command, args, overrides },
    files: isWholeSuite && chosen.check !== false
      ? undefined
      : files.map((file) => names.find(file)),
    passesCoverageOn: part !== undefined,
    reportPath,
    variables: variablesBefore,
  };
  writeFileSync(requestPath, JSON.stringify(request));
  const [program, ...words] = scriptCommand(RUN_URL, command.nodeArguments);
  return {
    files,
    program,
    args: [...words, requestPath],
    cwd: command.cwd,
    read() {
      const report: RunReport = JSON.parse(readFileSync(reportPath, "utf8"));
      if (report.coverage) part?.addHandedOver(report.coverage);
      const errorsOf = (file?: RunReport["files"][number]): RawFailure[] =>
        report.errors.filter(({ VITEST_TEST_PATH: running = "" }) =>
          report.files.find(({ path }) => path === normalize(running)) === file
        ).map((error) => failureOf(error, "uncaught"));
      return {
        files: report.files.map((file) => {
          const { faults = [], ...result } = resultOf(file.task);
          const project = names.labelOf(file);
          return { ...result, faults: [...faults, ...errorsOf(file)], path: file.path, project };
        }),
        faults: errorsOf(undefined),
      };
    },
  };
}

/** What Vitest's `json` reporter writes, after Jest's model. */
interface JsonReport {
  readonly testResults: readonly {
    readonly name: string;
    readonly message?: string;
    readonly assertionResults: readonly {
      readonly ancestorTitles: readonly string[];
      readonly title: string;
      readonly status: string;
      readonly duration?: number;
      readonly failureMessages?: readonly string[];
    }[];
  }[];
}

/** Of any other version avow uses only the command line and the `json` reporter. */
export function untestedSuite({ home, version, cwd, args, nodeArguments }: VitestCommand): Suite {
  return {
    listFiles: () => Promise.resolve([]),
    handOverAll: `avow has not been tested with Vitest ${version}`,
    planOf: () => ({ dialects: {}, isSelfContained: true }),
    handOver({ files, isWholeSuite, folder, options }) {
      const reportPath = join(folder, "report.json");
      const [program, ...words] = scriptCommand(join(home, "vitest.mjs"), nodeArguments);
      const paths = isWholeSuite ? [] : files.map(({ path }) => path);
      const own = ["--run", "--reporter=json", `--outputFile.json=${reportPath}`];
      return Promise.resolve([{
        files,
        program,
        args: [...words, ...args, ...paths, ...flagsOf(options), ...own],
        cwd,
        read() {
          const reported = fromJson(JSON.parse(readFileSync(reportPath, "utf8")));
          const output = [{
            stream: "stdout",
            text: "Vitest's config leaves this file out.\n",
          }] as const;
          const leftOut = paths.filter((path) => !reported.some((file) => file.path === path));
          return { files: [...reported, ...leftOut.map((path) => ({ path, tests: [], output }))] };
        },
      }]);
    },
  };
}

function fromJson({ testResults }: JsonReport): FileResult[] {
  return testResults.map(({ name, message, assertionResults }) => ({
    path: normalize(name),
    faults: message ? [failureOf({ message }, "load")] : [],
    tests: assertionResults.map(({ ancestorTitles, title, status, duration, failureMessages }) => ({
      path: [...ancestorTitles.filter(Boolean), title],
      outcome: /^(passed|failed|todo)$/.test(status) ? status as Outcome : "skipped",
      duration,
      failures: failureMessages?.map((stack) =>
        failureOf({ message: stack.split(/\n\s+at /)[0], stack }, "thrown")
      ),
    })),
  }));
}

/** Vitest's flags for what avow's own ask of the run. */
function flagsOf({ match, grep, updateSnapshots, failFast, retry }: HandOverOptions): string[] {
  // Before Vitest 5 a space stands between the parts of a title.
  const loose = (source: string): string => source.replaceAll(" > ", "(?: > | )");
  const anyCase = (text: string): string =>
    text.replace(/\p{L}/gu, (letter) => `(?:${letter.toLowerCase()}|${letter.toUpperCase()})`);
  const ofMatch = (glob: string): string =>
    `(?:^| )${glob.split("*").map((part) => anyCase(escapeRegExp(part))).join(".*")}(?:$| )`;
  const wanted = [
    match.filter((glob) => !glob.startsWith("!")).map(ofMatch),
    grep.filter(({ invert }) => !invert).map(({ source }) => source),
  ].filter((sources) => sources.length > 0).map((sources) => `(?=.*(?:${sources.join("|")}))`);
  const unwanted = [
    ...match.filter((glob) => glob.startsWith("!")).map((glob) => ofMatch(glob.slice(1))),
    ...grep.filter(({ invert }) => invert).map(({ source }) => source),
  ].map((source) => `(?!.*(?:${source}))`);
  const pattern = loose([...wanted, ...unwanted].join(""));
  return [
    pattern && `--testNamePattern=^${pattern}`,
    updateSnapshots && "--update",
    failFast && "--bail=1",
    retry > 0 && `--retry=${retry}`,
  ].filter((flag) => typeof flag === "string" && flag !== "") as string[];
}

function resultOf(file: ReportedTask): Omit<FileResult, "path"> {
  const tests: TestResult[] = [];
  const faults: RawFailure[] = [];
  const output: Output[] = [];
  (function visit(task: ReportedTask, path: readonly string[]): void {
    const { errors = [], duration } = task.result ?? {};
    const printed = task.logs?.map(({ type, content }) => ({ stream: type, text: content })) ?? [];
    const failures = task.result?.state === "fail"
      ? errors.map((error) => failureOf(error, "thrown"))
      : [];
    if (!task.tasks) {
      return void tests.push({
        path,
        outcome: outcomeOf(task),
        duration,
        failures,
        output: printed,
      });
    }
    faults.push(...failures);
    output.push(...printed);
    for (const child of task.tasks) visit(child, [...path, child.name]);
  })(file, []);
  return { tests, faults, output, duration: file.result?.duration };
}

function outcomeOf({ mode, fails, result }: ReportedTask): Outcome {
  if (result?.state === "fail") return "failed";
  if (result?.state === "pass") {
    return result.retryCount ? "flaky" : fails ? "known-failure" : "passed";
  }
  if (mode === "todo") return "todo";
  return mode === "skip" || result?.state === "skip" ? "skipped" : "not-run";
}

function failureOf(
  { name, message, stack, diff }: ReportedError,
  kind: RawFailure["kind"],
): RawFailure {
  return {
    kind: name === "AssertionError" ? "assertion" : kind,
    name,
    message: stripVTControlCharacters([message, diff].filter(Boolean).join("\n\n")),
    stack,
  };
}
