// Turns the words of the command line into a command and its options.
import { resolve } from "node:path";
import process from "node:process";
import { UsageError } from "../usage_error.ts";
import { isCi } from "./environment.ts";
import { type Flag, FLAGS, type ParsedFlags, parseFlags, positionalsIn } from "./flags.ts";
import type { CommandOptions, Environment, ReportChoices } from "./options.ts";
import { reportChoicesOf } from "./report_choices.ts";
import { listOf } from "../project/json_file.ts";

/**
 * What the user asked for. The report choices of `run` and `debug` are among their options, because
 * the config has a say too: `resolveSettings` gives the outcome.
 */
export type Invocation =
  | { readonly command: "run"; readonly options: CommandOptions; readonly watch: boolean }
  | { readonly command: "compare"; readonly options: CommandOptions }
  | {
    readonly command: "list";
    readonly options: CommandOptions;
    /** Those of the command line alone, since a list must not replace a run's reports. */
    readonly report: ReportChoices;
    readonly isFilesOnly: boolean;
  }
  | {
    readonly command: "debug";
    /** They name one path, and turn the timeout off. */
    readonly options: CommandOptions;
    readonly break: boolean;
    readonly host: string;
    readonly port: number;
  }
  | {
    readonly command: "merge";
    /** Absolute paths. */
    readonly files: readonly string[];
    readonly report: ReportChoices;
  }
  | { readonly command: "instrument"; readonly args: readonly string[] }
  | { readonly command: "help" }
  | { readonly command: "version" }
  | { readonly command: "init" }
  | { readonly command: "reset-cache" };

const COMMANDS = ["compare", "debug", "list", "merge", "related", "init", "reset-cache"] as const;
type Command = typeof COMMANDS[number] | "run";

/** The options that stand for some words, if those are the command line of a runner. */
export type RunnerOptionsOf = (words: readonly string[]) => CommandOptions | undefined;

/** Parses the arguments after the program's name. Throws a `UsageError` for bad ones. */
export function parseArguments(
  args: readonly string[],
  environment: Environment = process.env,
  runnerOptionsOf: RunnerOptionsOf = () => undefined,
): Invocation {
  if (args[0] === "instrument") return { command: "instrument", args: args.slice(1) };
  // A runner's name stands where the first path would, and all that follows it is the runner's.
  const at = positionalsIn(args).find((at) =>
    !/[\\/]/.test(args[at]) && runnerOptionsOf(args.slice(at)) &&
    parseFlags(args.slice(0, at)).positionals.every((word) =>
      word === "compare" || word === "debug" || word === "list"
    )
  );
  const runner = at === undefined ? undefined : runnerOptionsOf(args.slice(at));
  const { values, positionals, rest } = parseFlags(args.slice(0, at));
  if (values.get("help")) return { command: "help" };
  if (values.get("version")) return { command: "version" };

  const command: Command = COMMANDS.find((name) => name === positionals[0]) ?? "run";
  const paths = positionals.slice(command === "run" ? 0 : 1);
  const chosen: Record<string, unknown> = {};
  for (const flag of FLAGS.filter(({ key }) => values.has(key))) {
    if (!takes(command, flag)) {
      const owner = flag.key === "filesOnly"
        ? " It belongs to `avow list`. To run some files, name them."
        : flag.scope === "debug"
        ? " It belongs to `avow debug FILE`."
        : "";
      const subject = command === "run" ? "A plain run" : `\`avow ${command}\``;
      throw new UsageError(`${subject} does not take --${flag.name}.${owner}`);
    }
    if (flag.scope !== "flag" && flag.scope !== "debug") chosen[flag.key] = values.get(flag.key);
  }
  if (command === "init" || command === "reset-cache") {
    const [extra] = [...paths, ...rest];
    if (extra === undefined) return { command };
    throw new UsageError(`\`avow ${command}\` takes no arguments, but was given "${extra}".`);
  }
  if (command === "merge") return mergeOf([...paths, ...rest], chosen, environment);

  if (command === "related" && paths.length === 0) {
    throw new UsageError(
      "`avow related` needs the files that have changed, as in `avow related src/cart.ts`.",
    );
  }
  if (paths.length > 0) chosen[command === "related" ? command : "paths"] = paths;
  if (rest.length > 0) chosen.argv = rest;
  const nodeArguments = [...listOf(chosen.nodeArguments), ...runner?.nodeArguments ?? []];
  if (runner?.nodeArguments) chosen.nodeArguments = nodeArguments;
  const options: CommandOptions = { ...runner, ...chosen };
  if (command === "compare") return { command, options };
  if (command === "list") return listingOf(options, values.get("filesOnly") === true, environment);
  if (command === "debug") return debugOf(options, values, environment);
  if (!values.get("watch")) return { command: "run", options, watch: false };
  checkInteractive("Watch mode", options, environment);
  return { command: "run", options: { ...options, tap: false }, watch: true };
}

/** The options that bear on which tests there are, and on how files load. */
const LIST_KEYS = `filesOnly match grep project tagsFilter concurrency environment timeout isolate
  workerThreads conditions nodeArguments denoArguments config script cache reporters color`
  .split(/\s+/);

function takes(command: Command, flag: Flag): boolean {
  if (command === "list") return LIST_KEYS.includes(flag.key);
  if (flag.key === "filesOnly") return false;
  if (command === "run" || command === "related") return flag.scope !== "debug";
  if (command === "compare") return (flag.scope ?? "call") === "call";
  if (command === "debug") return flag.name !== "watch";
  return command === "merge" && flag.scope === "report";
}

function listingOf(
  options: CommandOptions,
  isFilesOnly: boolean,
  environment: Environment,
): Invocation {
  const cwd = process.cwd();
  const report = reportChoicesOf(options, {}, { root: cwd, cwd }, environment);
  if (listOf(options.reporters).some((choice) => choice !== "json")) {
    throw new UsageError("`avow list` prints text, or with --reporter=json events, and no more.");
  }
  return { command: "list", options, report, isFilesOnly };
}

function mergeOf(files: string[], options: CommandOptions, environment: Environment): Invocation {
  if (files.length === 0) {
    throw new UsageError(
      "`avow merge` needs the shards' JSON reports, as in `avow merge *.jsonl`.",
    );
  }
  const cwd = process.cwd();
  return {
    command: "merge",
    files: files.map((file) => resolve(file)),
    report: reportChoicesOf(options, {}, { root: cwd, cwd }, environment),
  };
}

function debugOf(
  options: CommandOptions,
  values: ParsedFlags["values"],
  environment: Environment,
): Invocation {
  checkInteractive("Debugging", options, environment);
  if (!options.command && options.paths?.length !== 1) {
    throw new UsageError(
      "`avow debug` needs exactly one test file, as in `avow debug sum.test.ts`.",
    );
  }
  return {
    command: "debug",
    options: { ...options, timeout: 0, tap: false },
    break: values.get("break") !== false,
    host: values.get("host") as string | undefined || "127.0.0.1",
    port: values.get("port") as number | undefined ?? 9229,
  };
}

function checkInteractive(mode: string, options: CommandOptions, environment: Environment): void {
  if (isCi(environment)) {
    throw new UsageError(
      `${mode} is not available in CI, where the run would never end. ` +
        "If this is not CI, set AVA_FORCE_CI=not-ci.",
    );
  }
  if (options.tap || listOf(options.reporters).includes("tap")) {
    throw new UsageError(`${mode} cannot print TAP. Send it to a file with --reporter tap=FILE.`);
  }
}
