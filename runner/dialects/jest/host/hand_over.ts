// Has Jest itself list or run files, and reads its report.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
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
import { replaceFile } from "../../../protocol/replace_file.ts";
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

/** `added` are flags of avow's, which must come last and yet before any `--`. */
function commandLine(
  { jest, nodeArguments }: Start,
  args: readonly string[],
  added: readonly string[],
): string[] {
  const [program, ...words] = scriptCommand(jest.script, nodeArguments);
  const once = args.filter((word) => !/^--watch(All)?(=true)?$/.test(word));
  // Without this flag the wrappers turn watching on.
  const flags = [...added, ...jest.isWrapped ? ["--watchAll=false"] : []].filter((flag) =>
    !once.includes(flag)
  );
  const end = once.includes("--") ? once.indexOf("--") : once.length;
  return [program, ...words, ...once.toSpliced(end, 0, ...flags)];
}

/** Takes a flag's value out of some arguments. Given twice, Jest would make a list of it. */
function takeValue(args: string[], ...names: string[]): string | undefined {
  const at = args.findIndex((word) => names.includes(word.replace(/=.*/s, "")));
  if (at === -1) return undefined;
  const [word, next] = args.splice(at, args[at].includes("=") ? 1 : 2);
  return next ?? word.slice(word.indexOf("=") + 1);
}

/** The paths that Jest lists, for a version that cannot be asked more closely. */
export function listedByJest(start: Start): string[] {
  const [program, ...args] = commandLine(start, start.jest.args, ["--listTests", "--json"]);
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
  const own = isWholeSuite ? [...start.jest.args] : [
    "--runTestsByPath",
    ...new Set(files.map(({ path }) => path)),
    ...start.jest.args.filter((word) => !patterns.includes(word)),
  ];
  const named = takeValue(own, "--outputFile");
  const report = join(folder, "report.json");
  const titles = takeValue(own, "-t", "--testNamePattern");
  const coverage = start.coverage === undefined ? [] : [`--coverage=${start.coverage}`];
  const added = [...flagsFor(options, titles), ...coverage, "--json", `--outputFile=${report}`];
  const jest = { ...start.jest, script: scriptOf(start.jest, folder) };
  const [program, ...args] = commandLine({ ...start, jest }, own, added);
  return {
    files,
    program,
    args,
    cwd: start.cwd,
    progress: /\b(PASS|FAIL)\b/,
    read() {
      if (!existsSync(report)) return { files: [] };
      const text = readFileSync(report, "utf8");
      if (named && own.includes("--json")) replaceFile(resolve(start.cwd, named), text);
      return { files: (JSON.parse(text) as Report).testResults.map(fileOf) };
    },
  };
}

function scriptOf({ isCalled, script, cli }: Installation, folder: string): string {
  if (!isCalled) return script;
  const path = join(folder, "call-jest.cjs");
  writeFileSync(path, `require(${JSON.stringify(dirname(cli))}).run();\n`);
  return path;
}

/** `titles` is the command's own pattern. Jest takes one, so all that are given become lookaheads. */
function flagsFor(
  { updateSnapshots, failFast, ci, match, grep }: HandOverOptions,
  titles: string | undefined,
): string[] {
  const wildcards = (pattern: string): string =>
    `(^| )${pattern.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", ".*")}($| )`;
  const fits = (sources: readonly string[], sign: "=" | "!"): string =>
    sources.length > 0 ? `(?${sign}[^]*(?:${sources.join("|").replaceAll(" > ", " ")}))` : "";
  const conditions = [
    fits(match.filter((one) => !one.startsWith("!")).map(wildcards), "="),
    fits(match.filter((one) => one.startsWith("!")).map((one) => wildcards(one.slice(1))), "!"),
    fits(grep.filter(({ invert }) => !invert).map(({ source }) => source), "="),
    fits(grep.filter(({ invert }) => invert).map(({ source }) => source), "!"),
  ].join("") + (titles === undefined ? "" : `(?=[^]*(?:${titles}))`);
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
