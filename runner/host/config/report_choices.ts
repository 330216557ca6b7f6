// Joins what the flags, the config and the environment say about reports.
import { listOf } from "../project/json_file.ts";
import { colorOf } from "./environment.ts";
import type { CommandOptions, Config, Environment, ReportChoices } from "./options.ts";
import { parseReporters } from "./value_types.ts";

/** A report's path starts where it was written: at `cwd` in a flag, and at `root` in the config. */
export function reportChoicesOf(
  options: CommandOptions,
  config: Config,
  { root, cwd }: { readonly root: string; readonly cwd: string },
  environment: Environment,
): ReportChoices {
  return {
    reporters: parseReporters(reporterChoices(options, config), options.reporters ? cwd : root),
    verbose: options.verbose ?? config.verbose ?? false,
    color: options.color ?? config.color ?? colorOf(environment),
  };
}

/** What the command line sends to the standard output displaces what the config sends there. */
function reporterChoices(options: CommandOptions, config: Config): string[] {
  const listed = listOf(options.reporters ?? config.reporters);
  const beside = listed.filter((choice) => choice.includes("=") || choice === "github");
  if (options.tap) return ["tap", ...options.reporters ? listed : beside];
  const displaced = options.reporters !== undefined && beside.length < listed.length;
  return [...config.tap && options.tap !== false && !displaced ? ["tap"] : [], ...listed];
}
