// Turns the words of the command line into a command and its options.
import { resolve } from "node:path";
import process from "node:process";
import { UsageError } from "../usage_error.ts";
import { colorOf, isCi } from "./environment.ts";
import { type Flag, FLAGS, type ParsedFlags, parseFlags } from "./flags.ts";
import type { CommandOptions, Environment, ReportChoices } from "./options.ts";
import { parseReporters } from "./value_types.ts";
import { listOf } from "../project/json_file.ts";

/**
 * What the user asked for. The report choices of `run` and `debug` are among their options, because
 * the config has a say too: `resolveSettings` gives the outcome.
 */
export type Invocation =
  | { readonly command: "run"; readonly options: CommandOptions; readonly watch: boolean }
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

const COMMANDS = ["debug", "merge", "init", "reset-cache"] as const;
type Command = typeof COMMANDS[number] | "run";

/** Parses the arguments after the program's name. Throws a `UsageError` for bad ones. */
export function parseArguments(
  args: readonly string[],
  environment: Environment = process.env,
): Invocation {
  if (args[0] === "instrument") return { command: "instrument", args: args.slice(1) };
  const { values, positionals, rest } = parseFlags(args);
  if (values.get("help")) return { command: "help" };
  if (values.get("version")) return { command: "version" };

  const command: Command = COMMANDS.find((name) => name === positionals[0]) ?? "run";
  const paths = positionals.slice(command === "run" ? 0 : 1);
  const chosen: Record<string, unknown> = {};
  for (const flag of FLAGS.filter(({ key }) => values.has(key))) {
    if (!takes(command, flag)) {
      const owner = flag.scope === "debug" ? " It belongs to `avow debug FILE`." : "";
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

  if (paths.length > 0) chosen.paths = paths;
  if (rest.length > 0) chosen.argv = rest;
  const options: CommandOptions = chosen;
  if (command === "debug") return debugOf(options, values, environment);
  if (!values.get("watch")) return { command, options, watch: false };
  checkInteractive("Watch mode", options, environment);
  return { command, options: { ...options, tap: false }, watch: true };
}

function takes(command: Command, flag: Flag): boolean {
  if (command === "run") return flag.scope !== "debug";
  if (command === "debug") return flag.name !== "watch";
  return command === "merge" && flag.scope === "report";
}

function mergeOf(files: string[], options: CommandOptions, environment: Environment): Invocation {
  if (files.length === 0) {
    throw new UsageError(
      "`avow merge` needs the shards' JSON reports, as in `avow merge *.jsonl`.",
    );
  }
  const choices = [...options.tap ? ["tap"] : [], ...listOf(options.reporters)];
  return {
    command: "merge",
    files: files.map((file) => resolve(file)),
    report: {
      reporters: parseReporters(choices, process.cwd()),
      verbose: options.verbose ?? false,
      color: options.color ?? colorOf(environment),
    },
  };
}

function debugOf(
  options: CommandOptions,
  values: ParsedFlags["values"],
  environment: Environment,
): Invocation {
  checkInteractive("Debugging", options, environment);
  if (options.paths?.length !== 1) {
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
