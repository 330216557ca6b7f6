// Decides which steps of a test script the shell runs, and which of them become avow.
import { resolve } from "node:path";
import process from "node:process";
import { loadConfig } from "../../host/config/load_config.ts";
import type { CommandOptions, Config, ReportChoices } from "../../host/config/options.ts";
import { reportChoicesOf } from "../../host/config/report_choices.ts";
import { resolveSettings, seedOf } from "../../host/config/settings_of.ts";
import { discover } from "../../host/discover/discover.ts";
import { splitLines } from "../../host/discover/names.ts";
import { listOf, statOf } from "../../host/project/json_file.ts";
import { UsageError } from "../../host/usage_error.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";
import { runnerOfConfig, withAbsolutePaths } from "./command_options.ts";
import { ownShareOf } from "./own_share.ts";
import { COVERAGE_REPORT, runnerOptionsOf, WRAPPER } from "./programs.ts";
import type { Scripts } from "./scripts.ts";
import type { Rewriting, ScriptPart, ScriptStep } from "./steps.ts";
import { INTERCEPTED, LEAVE_ALONE } from "./markers.ts";

/** Who asks for a run. A program's environment is not avow's to change. */
export type RunMode = "command" | "watch" | "debug" | "program";

/** A run of the test script by its shell, in which each runner's command becomes a child avow. */
export interface ShellPlan {
  readonly kind: "shell";
  readonly scripts: Scripts;
  /** The folder in which avow was started. */
  readonly cwd: string;
  readonly report: ReportChoices;
  /** The globs of the config, from the root. */
  readonly handOver: readonly string[];
  /** What each child is told. Their paths are absolute. */
  readonly options: CommandOptions;
  readonly notices: readonly string[];
  /** Whether there may be several children, of which each runs only what is its own. */
  readonly hasSeveral: boolean;
  /** Whether the user asked for only some tests. */
  readonly isNarrowed: boolean;
  /** The text to run. `avow` is the word that starts a child. */
  render(avow: string, call: Rewriting["call"]): string;
}

/** What is known of a run whose script needs a shell. */
export interface ShellRequest extends Pick<ShellPlan, "scripts" | "cwd" | "options" | "notices"> {
  readonly read: ScriptPart;
  readonly mode: RunMode;
}

// After the tests, these undo what was set up for them.
const CLEANS_UP = /\b(down|stop|kill|rm|rimraf|del|drop|reset|(tear|shut)down|clean\w*)\b/i;

/** These run a script in several packages, and keep the terminal to themselves. */
export const IN_PACKAGES: RegExp =
  /(^|\s)(-r|-ws|--(workspaces|recursive)|workspaces|turbo|nx|lerna)(\s|$)/;

const CHANGES_SHELL = /^(\.|source|export|eval|cd|pushd)$/;

const startsTests = ({ kind }: ScriptStep): boolean => /^(runner|avow|launcher)$/.test(kind);

/** Throws a `UsageError` if what the user asked for cannot be had from this script. */
export async function planShellRun(request: ShellRequest): Promise<ShellPlan> {
  const { scripts, read, mode, cwd } = request;
  const steps = read.steps.filter(({ kind }) => kind !== "linter");
  const { reporters: _, tap: _tap, cwd: _cwd, ...typed } = withAbsolutePaths(request.options, cwd);
  const options = { ...typed, shuffle: seedOf(typed.shuffle) ?? typed.shuffle };
  const isNarrowed = mode === "watch" || Boolean(options.only) ||
    [options.paths, options.match, options.grep, options.project, options.tagsFilter]
      .some((list) => listOf(list).length > 0);

  const starters = steps.filter(startsTests);
  // Where nothing in the script leads to a runner, avow's own tests have no command yet.
  const isOpaque = starters.length === 0;
  const ownFiles = isOpaque && !steps.some(({ kind }) => kind === "observed")
    ? await ownFilesOf(request.options)
    : undefined;
  const last = steps.findLast(({ script }) => !script.isAfter);
  const replaced = ownFiles && isNarrowed &&
      (ownFiles.areAll || last?.kind === "other runner" || runsJust(last, options, scripts.root))
    ? last
    : undefined;
  if (isOpaque && isNarrowed && !replaced) {
    throw cannotFollow(request, "avow can stand in for none of its commands");
  }
  const adds = !isNarrowed && ownFiles !== undefined && ownFiles.paths.length > 0;
  const hasSeveral = starters.length > 1 || starters[0]?.kind === "launcher" ||
    Boolean(options.passWithNoTests) ||
    steps.some(({ words }) => /^(cd|pushd)$/.test(words[0]?.value));
  const runners = starters.filter(({ kind }) => kind !== "launcher");
  const watched = runners.length > 0 ? runners : starters;
  const hasPackages = watched.some(({ text }) => IN_PACKAGES.test(text));
  if (mode === "watch" && (hasPackages || (watched.length > 1 && !options.paths))) {
    throw cannotFollow(request, "watch mode can hold only one of its test commands");
  }

  const lastStarter = replaced ?? await lastNeeded(steps, options, scripts.root);
  const unneeded = !isNarrowed ? [] : steps.filter((step, at) =>
    step !== replaced && (
      step.kind === "other runner" ||
      (at > steps.indexOf(lastStarter!) && step.needsSuccess && !step.script.isAfter &&
        !CLEANS_UP.test(`${step.script.name} ${step.text}`))
    )
  );
  const config = await configOf(scripts.root, options.config);
  const leftOut = unneeded.map(({ text }) => text).join("; ");
  return {
    kind: "shell",
    scripts,
    cwd,
    report: reportChoicesOf(request.options, config, { root: scripts.root, cwd }, process.env),
    handOver: config.handOver ?? [],
    options: adds ? { ...options, paths: ownFiles.paths } : options,
    notices: [
      ...request.notices,
      ...leftOut
        ? [`Left out of the test ${scripts.kind}, as only some tests run: ${leftOut}`]
        : [],
    ],
    hasSeveral,
    isNarrowed,
    render: (avow, call) =>
      read.rewrite({
        call,
        step(step): string {
          if (step.kind === "linter" || unneeded.includes(step)) return "true";
          if (options.coverage === false && COVERAGE_REPORT.test(step.text)) return "true";
          if (step === replaced) return step.prefix + avow;
          if (step.kind === "runner") {
            const prefix = options.coverage === false ? withoutC8(step.prefix) : step.prefix;
            return withAvow({ ...step, prefix }, `${avow} ${INTERCEPTED}`);
          }
          const text = step.kind === "observed"
            ? `${LEAVE_ALONE}=1 ${step.text}`
            : withAvow(step, avow);
          // Beside the last command, they get the variables that the script has set.
          return adds && step === last ? `${text} && ${step.prefix}${avow}` : text;
        },
      }),
  };
}

/**
 * The last step that may start a test of this run. A runner is asked ahead only where that can save
 * what prepares it, and where the script has done nothing that could change its answer.
 */
async function lastNeeded(
  steps: readonly ScriptStep[],
  options: CommandOptions,
  root: string,
): Promise<ScriptStep | undefined> {
  const starters = steps.filter(startsTests);
  const canAsk = options.paths?.every((path) => statOf(splitLines(path)[0])) &&
    !steps.some(({ words }) => CHANGES_SHELL.test(words[0]?.value ?? "export"));
  while (canAsk && starters.length > 1) {
    const { kind, variables, words } = starters.at(-1)!;
    const between = steps.slice(steps.indexOf(starters[0]), steps.indexOf(starters.at(-1)!));
    const isPlain = kind === "runner" && variables && Object.keys(variables).length === 0 &&
      !words.some(({ needs }) => needs);
    if (!isPlain || between.every(startsTests)) break;
    const command = { ...runnerOptionsOf(words.map(({ value }) => value)), cwd: root };
    const share = await ownShareOf(options.paths!, command).catch(() => undefined);
    if (share?.length !== 0) break;
    starters.pop();
  }
  return starters.at(-1);
}

/** A step's text, with avow before its runner. */
function withAvow({ kind, text, start, prefix, words }: ScriptStep, avow: string): string {
  if (kind === "runner") return `${prefix}${avow} ${text.slice(words[0].start - start)}`;
  const isBare = kind === "avow" && words[0].value === "avow";
  return isBare ? prefix + avow + text.slice(words[0].end - start) : text;
}

/** Whether a step is `node FILE`, for the one file that the user named. */
function runsJust(step: ScriptStep | undefined, { paths }: CommandOptions, root: string): boolean {
  const [program, file, more] = step?.words.map(({ value }) => value) ?? [];
  return program === "node" && file !== undefined && more === undefined &&
    paths?.join() === resolve(root, file);
}

/** The text before a runner, less c8 and its flags if that is the last wrapper in it. */
function withoutC8(prefix: string): string {
  const [, before, flags] = /^(.*?)(?<!\S)(?:npx )?c8 (.*)$/s.exec(prefix) ?? [];
  return flags === undefined || flags.split(" ").some((word) => WRAPPER.test(word))
    ? prefix
    : before;
}

/** A config may need what the script prepares. If it is bad even then, a child says so. */
async function configOf(root: string, file: string | undefined): Promise<Config> {
  const loading = loadConfig(root, runnerOfConfig(file) ? undefined : file);
  return await loading.then(({ config }) => config, () => ({}));
}

/** Those of the run's files that are written for avow, and whether there is no other. */
async function ownFilesOf(options: CommandOptions): Promise<{ paths: string[]; areAll: boolean }> {
  try {
    const { settings } = await resolveSettings(options, process.env, HOST_DIALECTS);
    const { files } = await discover({ ...settings, shard: undefined });
    const paths = files.map(({ path }) => path).filter(settings.suites.importsAvow);
    return { paths, areAll: paths.length === files.length };
  } catch (error) {
    if ((error as Error).name !== "UsageError" || options.paths) throw error;
    return { paths: [], areAll: false };
  }
}

function cannotFollow({ scripts, read }: ShellRequest, reason: string): UsageError {
  const steps = read.steps.filter(({ kind }) => kind !== "linter");
  const guessed = steps.some(startsTests)
    ? undefined
    : steps.findLast(({ script }) => !script.isAfter);
  const lines = new Map<string, string>();
  read.rewrite({
    step: (step) => step === guessed ? `${step.prefix}avow` : withAvow(step, "avow"),
    call: ({ name }, text) => (lines.set(name, text), `${scripts.caller} ${name}`),
  });
  return new UsageError([
    `The test ${scripts.kind} cannot be followed for this run: ${reason}. With avow in it, it reads:`,
    "",
    ...[...lines].map(([name, text]) => `  ${JSON.stringify(name)}: ${JSON.stringify(text)}`),
    "",
    "Type the part that you need, or run avow in one package's folder. " +
    `If the tests need nothing that the ${scripts.kind} prepares, add --no-script.`,
  ].join("\n"));
}
