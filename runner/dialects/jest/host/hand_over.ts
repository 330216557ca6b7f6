// Has Jest itself list or run files, and reads its report.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type {
  FileResult,
  HandOverCommand,
  HandOverOptions,
  HandOverRequest,
  TestResult,
} from "../../../host/dialect/hand_over.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { Outcome } from "../../../protocol/events.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { scriptCommand } from "../../shared/host/tool_process.ts";
import type { Installation } from "./installation.ts";

/** What `--json` writes. */
interface Report {
  readonly testResults: readonly {
    readonly name: string;
    readonly status: string;
    readonly message: string;
    readonly startTime: number;
    readonly endTime: number;
    readonly assertionResults: readonly {
      readonly ancestorTitles: readonly string[];
      readonly title: string;
      readonly status: string;
      readonly duration?: number | null;
      readonly failureMessages: readonly string[] | null;
    }[];
  }[];
}

/** How Jest is started. */
export interface Start {
  readonly jest: Installation;
  readonly cwd: string;
  /** The flags of Node's that the command has. */
  readonly nodeArguments: readonly string[];
  /** Whether avow's own options turn coverage on or off. */
  readonly coverage: boolean | undefined;
}

const OUTCOMES: Readonly<Record<string, Outcome | undefined>> = {
  passed: "passed",
  failed: "failed",
  todo: "todo",
};

function commandLine({ jest, nodeArguments }: Start, args: readonly string[]): string[] {
  const [program, ...words] = scriptCommand(jest.script);
  const once = args.filter((word) => !/^--watch(All)?(=true)?$/.test(word));
  // Without this flag the wrappers turn watching on.
  const unwatched = jest.isWrapped && !once.includes("--watchAll=false")
    ? ["--watchAll=false"]
    : [];
  return [program, ..."Deno" in globalThis ? [] : nodeArguments, ...words, ...once, ...unwatched];
}

/** The paths that Jest lists, for a version that cannot be asked more closely. */
export function listedByJest(start: Start): string[] {
  const [program, ...args] = commandLine(start, [...start.jest.args, "--listTests", "--json"]);
  const options = { cwd: start.cwd, encoding: "utf8", maxBuffer: Infinity } as const;
  const { stdout, stderr } = spawnSync(program, args, options);
  const list = /^\[.*\]$/m.exec(stdout)?.[0];
  if (list) return JSON.parse(list);
  throw new UsageError(
    `Jest could not list its tests:\n${stripVTControlCharacters(stderr).trim()}`,
  );
}

/** `patterns` are the command's words that pick files, which give way to a list of paths. */
export function handOver(
  start: Start,
  { files, isWholeSuite, folder, options }: HandOverRequest,
  patterns: readonly string[],
): HandOverCommand {
  const report = join(folder, "report.json");
  const own = isWholeSuite ? start.jest.args : [
    "--runTestsByPath",
    ...new Set(files.map(({ path }) => path)),
    ...start.jest.args.filter((word) => !patterns.includes(word)),
  ];
  const coverage = start.coverage === undefined ? [] : [`--coverage=${start.coverage}`];
  const added = [...flagsFor(options), ...coverage].filter((flag) => !own.includes(flag));
  const [program, ...args] = commandLine(start, [
    ...own,
    ...added,
    "--json",
    `--outputFile=${report}`,
  ]);
  return {
    files,
    program,
    args,
    cwd: start.cwd,
    progress: /\b(PASS|FAIL)\b/,
    read() {
      if (!existsSync(report)) return { files: [] };
      return {
        files: (JSON.parse(readFileSync(report, "utf8")) as Report).testResults.map(fileOf),
      };
    },
  };
}

function flagsFor({ updateSnapshots, failFast, ci, match, grep }: HandOverOptions): string[] {
  const wildcards = (pattern: string): string =>
    `(^| )${pattern.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", ".*")}($| )`;
  const fits = (sources: readonly string[], sign: "=" | "!"): string =>
    sources.length > 0 ? `(?${sign}[^]*(?:${sources.join("|").replaceAll(" > ", " ")}))` : "";
  const conditions = [
    fits(match.filter((one) => !one.startsWith("!")).map(wildcards), "="),
    fits(match.filter((one) => one.startsWith("!")).map((one) => wildcards(one.slice(1))), "!"),
    fits(grep.filter(({ invert }) => !invert).map(({ source }) => source), "="),
    fits(grep.filter(({ invert }) => invert).map(({ source }) => source), "!"),
  ].join("");
  return [
    ...updateSnapshots ? ["--updateSnapshot"] : ci ? ["--ci"] : [],
    ...failFast ? ["--bail"] : [],
    ...conditions ? [`--testNamePattern=^${conditions}`] : [],
  ];
}

function fileOf(file: Report["testResults"][number]): FileResult {
  const tests = file.assertionResults.map((test): TestResult => ({
    path: [...test.ancestorTitles, test.title],
    outcome: OUTCOMES[test.status] ?? "skipped",
    duration: test.duration ?? undefined,
    failures: test.status === "failed" ? test.failureMessages?.map(failureOf) : undefined,
  }));
  const failsByItself = file.status === "failed" &&
    !tests.some(({ outcome }) => outcome === "failed");
  return {
    path: file.name,
    tests,
    faults: failsByItself ? [{ ...failureOf(file.message), kind: "load" }] : undefined,
    duration: file.endTime - file.startTime,
  };
}

function failureOf(printed: string): RawFailure {
  const text = stripVTControlCharacters(printed);
  const end = text.search(/\n\s+at .*:\d+/);
  if (end === -1) return { kind: "thrown", message: text.trim() };
  return { kind: "thrown", message: text.slice(0, end).trim(), stack: text.slice(end) };
}
