// Joins what the flags, the config and the environment say about reports.
import { resolve } from "node:path";
import type { ReporterChoice } from "../report/types.ts";
import { listOf } from "../project/json_file.ts";
import { colorOf } from "./environment.ts";
import type { CommandOptions, Config, Environment, ReportChoices } from "./options.ts";

const USUAL_SLOWEST = 5;

/** A report's path starts where it was written: at `cwd` in a flag, and at `root` in the config. */
export function reportChoicesOf(
  options: CommandOptions,
  config: Config,
  { root, cwd }: { readonly root: string; readonly cwd: string },
  environment: Environment,
): ReportChoices {
  const slowest = options.slowest ?? config.slowest ?? false;
  const choices = reporterChoices(options, config);
  // It is the terminal report in another shape.
  const formats = choices.filter((choice) => choice !== "dot");
  return {
    dots: formats.length < choices.length,
    silent: options.silent ?? config.silent ?? false,
    reporters: parseReporters(formats, options.reporters ? cwd : root),
    verbose: options.verbose ?? config.verbose ?? false,
    ...slowest && { slowest: slowest === true ? USUAL_SLOWEST : Number(slowest) },
    color: options.color ?? config.color ?? colorOf(environment),
  };
}

/** Reads reporters as `name` or `name=file`. A file's path starts at `folder`. */
function parseReporters(choices: readonly string[], folder: string): ReporterChoice[] {
  return [...new Set(choices)].map((choice) => {
    const name = choice.split("=")[0] as ReporterChoice["name"];
    return name === choice
      ? { name }
      : { name, file: resolve(folder, choice.slice(name.length + 1)) };
  });
}

/** What the command line sends to the standard output displaces what the config sends there. */
function reporterChoices(options: CommandOptions, config: Config): string[] {
  const listed = listOf(options.reporters ?? config.reporters);
  const beside = listed.filter((choice) => choice.includes("=") || choice === "github");
  if (options.tap) return ["tap", ...options.reporters ? listed : beside];
  const displaced = options.reporters !== undefined && beside.length < listed.length;
  return [...config.tap && options.tap !== false && !displaced ? ["tap"] : [], ...listed];
}
