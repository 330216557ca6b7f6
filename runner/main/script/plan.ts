// Decides how a run gives the verdict of the project's test script: in this process, or by the shell.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import process from "node:process";
import { parseArguments } from "../../host/config/arguments.ts";
import type { CommandOptions, Environment } from "../../host/config/options.ts";
import { workingFolder } from "../../host/config/settings_of.ts";
import { checkOptions } from "../../host/config/check_options.ts";
import { ancestorsOf, findRoot } from "../../host/project/manifests.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { type CommandControls, reportAll, runDirectly } from "../direct_run.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";
import { binVariablesOf } from "./bin_variables.ts";
import { avowWordsIn, runnerOptionsOf } from "./programs.ts";
import { underTyped, withAbsolutePaths, withRunnerConfig } from "./command_options.ts";
import { type Scripts, testScriptsAt } from "./scripts.ts";
import type { RunMode, ShellPlan } from "./shell_plan.ts";
import { RUNNING_SCRIPT } from "./markers.ts";
import { readScript, type ScriptStep } from "./steps.ts";

/** A run of at most one runner's command, in this process. */
export interface DirectPlan {
  readonly kind: "direct";
  readonly options: CommandOptions;
  /** What the script would have added to the environment. */
  readonly variables: Readonly<Record<string, string>>;
}

/** How a run is carried out. */
export type RunPlan = DirectPlan | ShellPlan;

/** Throws a `UsageError` if the script cannot be followed. */
export async function planRun(
  options: CommandOptions,
  mode: RunMode,
  environment: Environment = process.env,
): Promise<RunPlan> {
  function direct(chosen: CommandOptions, scripted = {}): DirectPlan {
    const options = withRunnerConfig(chosen);
    const { command } = options;
    const programs = command ? [command.program] : HOST_DIALECTS.map(({ name }) => name);
    const folder = command?.cwd ?? workingFolder(options.cwd);
    const ofBin = binVariablesOf(programs, folder, { ...environment, ...scripted });
    return { kind: "direct", options, variables: { ...scripted, ...ofBin } };
  }
  checkOptions(options);
  if (options.command || options.script === false) return direct(options);
  const cwd = workingFolder(options.cwd);
  const root = findRoot(cwd);
  const scripts = environment[RUNNING_SCRIPT] === root ? undefined : testScriptsAt(root);
  if (!scripts) return direct(options);

  const read = await readScript(scripts, "test");
  const steps = read.steps.filter(({ kind }) => kind !== "linter");
  if (hasStartedAvow(scripts, read.steps, environment)) return direct(options);
  const linters = read.steps.filter(({ kind }) => kind === "linter").map(({ text }) => text);
  const notices = linters.length === 0 ? [] : [
    `Left out of the test ${scripts.kind}, as they only check the code: ${
      [...new Set(linters)].join("; ")
    }`,
  ];
  if (steps.length === 0) return direct({ ...options, notices });
  if (steps.every(preparesNothing) && hasNearerConfig(root, cwd)) return direct(options);

  const [step] = steps;
  const isSimple = steps.length === 1 && step.variables &&
    (mode !== "program" || Object.keys(step.variables).length === 0);
  const scripted = isSimple && optionsOf(step, scripts);
  if (!scripted) {
    const { planShellRun } = await import("./shell_plan.ts");
    return await planShellRun({ scripts, read, options, mode, cwd, notices });
  }
  const command = scripted.command && { ...scripted.command, cwd: root };
  return direct({ ...underTyped(withAbsolutePaths(scripted, root), options), command, notices }, {
    ...scripts.environment(cwd, environment),
    ...scripts.variablesOf(step.script),
    ...step.variables,
  });
}

/** Carries out a plan, and says whether the run passed. */
export async function runPlan(
  runtime: HostRuntime,
  plan: RunPlan,
  controls: CommandControls,
): Promise<boolean> {
  if (plan.kind === "direct") {
    Object.assign(process.env, plan.variables);
    return await runDirectly(runtime, plan.options, controls);
  }
  const { runScript } = await import("./parent.ts");
  const reporter = await controls.openReporter(plan.report, plan.scripts.root, true);
  return await reportAll(runScript(plan, controls), reporter);
}

/** Whether a script of the project's started this process, and has seen to all that it needs. */
function hasStartedAvow(
  scripts: Scripts,
  steps: readonly ScriptStep[],
  environment: Environment,
): boolean {
  const name = scripts.running(environment);
  if (name === undefined) return false;
  const has = (wanted: ScriptStep["kind"]): boolean => steps.some(({ kind }) => kind === wanted);
  if (has("avow") || name === "test" || steps.some(({ script }) => script.name === name)) {
    return true;
  }
  // Another script, such as "test:avow", stands for a typed `avow` until "test" itself has moved.
  // One whose name is not known may be "test", and have started avow through a launcher.
  return name === "" ? has("launcher") || !has("runner") : !has("launcher") && !has("runner");
}

function preparesNothing({ kind, variables }: ScriptStep): boolean {
  return /^(runner|launcher)$/.test(kind) && variables !== undefined &&
    Object.keys(variables).length === 0;
}

/** An app in a workspace may have a runner's config and no package.json. */
function hasNearerConfig(root: string, cwd: string): boolean {
  return ancestorsOf(cwd).filter(({ length }) => length > root.length)
    .flatMap((folder) => readdirSync(folder))
    .some((name) => HOST_DIALECTS.some(({ configFile }) => configFile?.test(name)));
}

/** The options that stand for a step, if this process can take its place. */
export function optionsOf(step: ScriptStep, scripts: Scripts): CommandOptions | undefined {
  const words = /^(runner|avow)$/.test(step.kind) ? expandedWords(step, scripts) : undefined;
  if (!words) return undefined;
  if (step.kind === "runner") return { ...runnerOptionsOf(words), ownTests: true };
  const count = avowWordsIn(words);
  // Any other flag of the runtime's changes the run.
  const flags = words.slice(0, count).filter((word) => /^-(?!A$|q$|-quiet|-allow-all)/.test(word));
  const invocation = parseArguments(words.slice(count), {}, runnerOptionsOf);
  return flags.length === 0 && invocation.command === "run" ? invocation.options : undefined;
}

/** The words as the program would get them. The shell matches the globs, and starts nothing. */
function expandedWords(
  { words, script }: ScriptStep,
  { kind, root }: Scripts,
): string[] | undefined {
  const hasGlobs = words.some(({ needs }) => needs === "glob");
  if (hasGlobs && kind === "task") return undefined;
  if (!hasGlobs || process.platform === "win32") return words.map(({ value }) => value);
  const text = script.text.slice(words[0].start, words.at(-1)!.end);
  const { status, stdout } = spawnSync("/bin/sh", ["-c", `printf '%s\\0' ${text}`], {
    cwd: root,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  return status === 0 ? stdout.split("\0").slice(0, -1) : undefined;
}
