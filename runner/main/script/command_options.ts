// Joins the options that the user typed with those of a command in the test script.
import { basename, resolve } from "node:path";
import type { CommandOptions } from "../../host/config/options.ts";
import { absolutePaths } from "../../host/config/settings_of.ts";
import { listOf } from "../../host/project/json_file.ts";
import { UsageError } from "../../host/usage_error.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";

const CONFIG_WORDS = new Map([
  ["vitest", "vitest"],
  ["vite", "vitest"],
  ["jest", "jest"],
  ["mocha", "mocha"],
  ["mocharc", "mocha"],
]);

/** Lays what the user typed over what a script says. Flags for the runtime add up. */
export function underTyped(scripted: CommandOptions, typed: CommandOptions): CommandOptions {
  const given = Object.entries(typed).filter(([, value]) => value !== undefined);
  return {
    ...scripted,
    ...Object.fromEntries(given),
    nodeArguments: [...scripted.nodeArguments ?? [], ...typed.nodeArguments ?? []],
    denoArguments: [...scripted.denoArguments ?? [], ...typed.denoArguments ?? []],
  };
}

/** The same options, for a process in another folder than `cwd`. */
export function withAbsolutePaths(options: CommandOptions, cwd: string): CommandOptions {
  const paths = (["config", "timings", "coverage", "snapshotDir"] as const).flatMap((key) =>
    typeof options[key] === "string" ? [[key, resolve(cwd, options[key])]] : []
  );
  return {
    ...options,
    ...Object.fromEntries(paths),
    paths: options.paths && absolutePaths(options.paths, cwd),
    related: options.related?.map((path) => resolve(cwd, path)),
    reporters: options.reporters &&
      listOf(options.reporters).map((choice) =>
        choice.replace(/(?<==).+/s, (file) => resolve(cwd, file))
      ),
  };
}

/** The runner whose config a file is, going by its name: `jest-e2e.json` is Jest's. */
export function runnerOfConfig(path: string | undefined): string | undefined {
  const words = basename(path ?? "").toLowerCase().split(/[^a-z]+/);
  return words.includes("avow")
    ? undefined
    : words.map((word) => CONFIG_WORDS.get(word)).find(Boolean);
}

/** Moves a `--config` that is the runner's into its command, in place of any that is there. */
export function withRunnerConfig(options: CommandOptions): CommandOptions {
  const runner = runnerOfConfig(options.config);
  if (!runner) return options;
  const { command = { program: runner, args: [] } } = options;
  if (runnerOf(command) !== runner) {
    throw new UsageError(
      `${options.config} is a config of ${runner}'s, but the run is ${command.program}'s. ` +
        `Type \`avow ${runner} --config ${options.config}\`.`,
    );
  }
  const end = command.args.includes("--") ? command.args.indexOf("--") : command.args.length;
  const args = command.args.slice(0, end).filter((word, at, all) =>
    !/^(-c|--config)(=|$)/.test(word) && !/^(-c|--config)$/.test(all[at - 1])
  );
  args.push(`--config=${resolve(options.cwd ?? ".", options.config!)}`, ...command.args.slice(end));
  return { ...options, config: undefined, command: { ...command, args }, ownTests: false };
}

/** The name of the dialect that a command starts. */
export function runnerOf(command: NonNullable<CommandOptions["command"]>): string | undefined {
  return HOST_DIALECTS.find((dialect) => dialect.isStartedBy(command))?.name;
}
