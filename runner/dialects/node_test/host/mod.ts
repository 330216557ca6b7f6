// What `node --test` and its flags mean for a run of avow.
import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { NodeTestOptions } from "../options.ts";
import { statOf } from "../../../host/project/json_file.ts";
import type { Command } from "../../../host/project/test_script.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { parseGrep } from "../../../host/config/grep.ts";
import { readNodeFlags } from "../../shared/host/preloads.ts";
import { projectFile, setupModuleOf } from "../../../host/config/setup_modules.ts";
import type { ReadRunner, RunnerSetup } from "../../shared/host/runner_setup.ts";
import { pathsFromShell } from "../../shared/host/script_paths.ts";

const USUAL_NAMES = ["test", "test/**/*", "test-*", "*[._-]test"];
const TAKES_VALUE =
  /^(-r|-C|--(import|require|(experimental-)?loader|conditions|env-file(-if-exists)?|disable-warning|tsconfig|(experimental-)?test-(concurrency|coverage-\w+|global-setup|isolation|name-pattern|reporter(-destination)?|rerun-failures|shard|skip-pattern|timeout)))$/;
const READ =
  /^test-(concurrency|global-setup|isolation|name-pattern|only|shard|skip-pattern|timeout|update-snapshots|coverage-(lines|branches|functions|include|exclude))$/;
// These change how Node reports, or ask for what avow always does.
const IDLE =
  /^(test|test-(force-exit|module-mocks|snapshots|coverage|reporter(-destination)?)|watch|(strip|transform)-types|enable-source-maps)$/;

/** Reads the flags and the paths that the `test` script gives `node --test`. */
export const read: ReadRunner = ({ root, commands: [command] }) => setupOf(root, command);

/** borp is a front for `node --test`. */
function argsOfBorp(args: readonly string[]): string[] {
  const [paths, flags, ignored]: string[][] = [[], [], []];
  const words = args.flatMap((word) => /^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (!word.startsWith("-")) paths.push(word);
    else if (/^(-p|--pattern)$/.test(word)) paths.push(words[++at]);
    else if (/^(-i|--ignore)$/.test(word)) ignored.push(`!${words[++at]}`);
    else if (/^(-t|--timeout|-c|--concurrency)$/.test(word)) {
      flags.push(/^--?t/.test(word) ? "--test-timeout" : "--test-concurrency", words[++at]);
    } else if (word === "--expose-gc") flags.push(word);
    else if (
      /^(-r|--reporter|-X|--coverage-exclude|--lines|--functions|--branches|--statements)$/.test(
        word,
      )
    ) at++;
    else if (!/^(-C|--(check-)?coverage|-T|--no-typescript|--no-timeout)$/.test(word)) {
      throw refusal(`borp's ${word}`);
    }
  }
  return [
    ...flags,
    ...paths.length > 0 ? paths : ["**/*.test.{js,mjs,cjs,ts,mts,cts}"],
    ...ignored,
  ];
}

function refusal(flag: string): UsageError {
  return new UsageError(
    `avow does not support ${flag}. Remove it from the test script, or run these tests with Node.`,
  );
}

function setupOf(root: string, command: Command | undefined): RunnerSetup {
  const args = command?.program === "borp" ? argsOfBorp(command.args) : command?.args ?? [];
  const values = new Map<string, string[]>();
  const [paths, flags]: string[][] = [[], []];
  for (let at = 0; at < args.length; at++) {
    const [, flag, inline] = /^(-[^=]*)(?:=(.*))?$/s.exec(args[at]) ?? [];
    if (!flag) paths.push(args[at]);
    if (!flag || flag === "--") continue;
    const value = inline ?? (TAKES_VALUE.test(flag) ? args[++at] : undefined);
    const name = flag.replace(/^--(experimental-)?/, "");
    if (READ.test(name) || name === "test-coverage") {
      values.set(name, [...values.get(name) ?? [], value ?? ""]);
    } else if (IDLE.test(name)) continue;
    else if (name.startsWith("test-") || /config-file/.test(name)) {
      throw refusal(flag);
    } else flags.push(flag, ...value === undefined ? [] : [value]);
  }
  const one = (name: string): string | undefined => values.get(`test-${name}`)?.at(-1);
  const all = (name: string): string[] => values.get(`test-${name}`) ?? [];
  const number = (name: string): number | undefined => Number(one(name)) || undefined;
  const patterns = (name: string) => all(name).map((text) => parseGrep(text.replace(/^!/, "\\!")));
  const node = readNodeFlags([...command?.nodeArguments ?? [], ...flags], command);
  const given = pathsFromShell(root, command, paths);
  const options: NodeTestOptions = {
    preloads: node.preloads.map((name) => {
      const path = name.startsWith(".") && projectFile(root, name);
      return path ? pathToFileURL(path).href : name;
    }),
    timeout: number("timeout"),
    namePatterns: patterns("name-pattern"),
    skipPatterns: patterns("skip-pattern"),
  };
  const only = one("only") !== undefined || undefined;
  const [lines, branches, functions] = ["lines", "branches", "functions"]
    .map((name) => number(`coverage-${name}`));
  const thresholds = Object.entries({ lines, branches, functions }).filter(([, least]) => least);
  // Coverage is only a part of the verdict where it has thresholds.
  const isCovered = one("coverage") !== undefined && thresholds.length > 0;
  const counted = [
    ...all("coverage-include"),
    ...all("coverage-exclude").map((glob) => `!${glob}`),
  ];
  return {
    files: paths.length === 0 ? usualGlobs("") : given.paths.flatMap((path) => globsOf(root, path)),
    config: {
      only,
      allowOnly: only,
      concurrency: number("concurrency"),
      shard: one("shard"),
      updateSnapshots: one("update-snapshots") !== undefined || undefined,
      ...node.config,
      ...one("isolation") === "none" && { isolate: "none" as const },
      ...isCovered && {
        coverage: true,
        coverageThresholds: Object.fromEntries(thresholds),
        coverageInclude: counted.length > 0 ? counted : undefined,
      },
    },
    globalSetup: all("global-setup").slice(-1)
      .map((name) => setupModuleOf(name, root, ["globalSetup"], ["globalTeardown"])),
    leavesNodeEnv: true,
    typeScriptOutput: node.typeScriptOutput,
    notices: [...node.notices, ...given.notices],
    dialectsOf: () => ({ nodeTest: options }),
  };
}

function usualGlobs(folder: string): string[] {
  return USUAL_NAMES.map((name) => `${folder}**/${name}.{js,mjs,cjs,ts,mts,cts}`);
}

/** Node 20 searches a folder, and takes every file of one that is named `test`. */
function globsOf(root: string, path: string): string[] {
  if (path.startsWith("!")) return [path.replace(/^!\.\//, "!")];
  const name = relative(root, resolve(root, path)).replaceAll("\\", "/");
  if (!statOf(resolve(root, path))?.isDirectory()) return [name];
  return /(^|\/)test$/.test(name) ? [name] : usualGlobs(name && `${name}/`);
}
