// Reads a test script, and those that it runs, as a list of steps that can each be rewritten.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { isRecord, readJsonObject, statOf } from "../../host/project/json_file.ts";
import {
  ASSIGNMENT,
  avowWordsIn,
  CALLS_JEST,
  COVERAGE_REPORT,
  FINDS_RUNNER,
  isLinter,
  isOtherRunner,
  LAUNCHER,
  NAMES_RUNNER,
  programOf,
  RUNNER_NAME,
  runnerOptionsOf,
  WRAPPER,
} from "./programs.ts";
import { namesIn, type Script, type ScriptCall, type Scripts } from "./scripts.ts";
import { quoted, type ShellWord, type SimpleCommand, simpleCommandsOf } from "./shell_syntax.ts";

/** One command of a script. */
export interface ScriptStep {
  /**
   * A `runner` is one that avow stands in for, and a `launcher` may start one. One that is
   * `observed` must be the real thing, since the script acts on its output or its failure.
   */
  readonly kind: "runner" | "avow" | "launcher" | "linter" | "other runner" | "observed" | "other";
  readonly script: Script;
  /** The whole command, as it was written. */
  readonly text: string;
  /** Where it starts in its script. */
  readonly start: number;
  /** From the program on, without the assignments and wrappers before it. */
  readonly words: readonly ShellWord[];
  /** The text of those. */
  readonly prefix: string;
  /** What those set, if that is all they do and no shell is needed to reach the command. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Whether it runs only if what came before it has passed. */
  readonly needsSuccess: boolean;
}

/** How a script is written anew. */
export interface Rewriting {
  /** The text that takes the place of a step's. */
  step(step: ScriptStep): string;
  /** A command that runs some text as a script. */
  call(script: Script, text: string): string;
}

/** Some part of a script. */
export interface ScriptPart {
  readonly steps: readonly ScriptStep[];
  rewrite(rewriting: Rewriting): string;
}

interface Caller extends Pick<ScriptStep, "variables" | "needsSuccess"> {
  readonly open: readonly string[];
  readonly isAfter?: boolean;
}

/** Reads all that runs for a script's name. */
export function readScript(scripts: Scripts, name: string): Promise<ScriptPart> {
  const caller = { variables: {}, needsSuccess: false, open: [] };
  return readSequence(scripts, scripts.sequenceOf(name), caller);
}

/** Whether a script reads the output of a runner, or expects one to fail. */
export async function isRunnerObserved(script: string): Promise<boolean> {
  const commands = /[|>!]/.test(script) ? await simpleCommandsOf(script) : undefined;
  return (commands ?? []).some(({ isObserved, words }) => {
    const values = words.map(({ value }) => value);
    return isObserved && values.some((_, at) => runnerOptionsOf(values.slice(at)));
  });
}

async function readSequence(
  scripts: Scripts,
  sequence: readonly Script[],
  caller: Caller,
): Promise<ScriptPart> {
  const parts = await Promise.all(
    sequence.map((script, at) =>
      readOne(scripts, { ...script, isAfter: script.isAfter || caller.isAfter }, {
        ...caller,
        needsSuccess: at > 0 || caller.needsSuccess,
        open: [...caller.open, script.name],
      })
    ),
  );
  return {
    steps: parts.flatMap(({ steps }) => steps),
    rewrite: (rewriting) =>
      parts.map((part, at) => rewriting.call(sequence[at], part.rewrite(rewriting))).join(" && "),
  };
}

async function readOne(scripts: Scripts, script: Script, caller: Caller): Promise<ScriptPart> {
  const { text } = script;
  const commands = await simpleCommandsOf(text);
  if (!commands) {
    // The script may be meant for another shell, which will say what it makes of it.
    const unread = { script, text, start: 0, words: [], prefix: "", needsSuccess: false };
    return { steps: [{ kind: "launcher", ...unread }], rewrite: () => text };
  }
  const parts: (ScriptPart & { readonly start: number; readonly end: number })[] = [];
  let hasMoved = false;
  for (const command of commands.filter(({ words }) => words.length > 0)) {
    const step = stepOf(scripts, script, command, caller);
    const call = hasMoved || command.isObserved ? undefined : callIn(scripts, step, caller);
    const part: ScriptPart = call
      ? await readCall(scripts, call, step, caller)
      : { steps: [step], rewrite: (rewriting) => rewriting.step(step) };
    parts.push({ ...part, start: step.start, end: step.start + step.text.length });
    hasMoved ||= /^(cd|pushd)$/.test(command.words[0].value);
  }
  return {
    steps: parts.flatMap(({ steps }) => steps),
    rewrite: (rewriting) =>
      parts.map((part, at) => text.slice(parts[at - 1]?.end, part.start) + part.rewrite(rewriting))
        .join("") + text.slice(parts.at(-1)?.end),
  };
}

function callIn(scripts: Scripts, { words }: ScriptStep, caller: Caller): ScriptCall | undefined {
  if (words.length === 0 || words.slice(1).some(({ needs }) => needs === "shell")) return undefined;
  const call = scripts.callOf(words.map(({ value }) => value));
  return call && namesIn(call).some((name) => caller.open.includes(name)) ? undefined : call;
}

async function readCall(
  scripts: Scripts,
  call: ScriptCall,
  step: ScriptStep,
  caller: Caller,
): Promise<ScriptPart> {
  const first = await readGroup(scripts, call, step, caller);
  if (!call.next) return first;
  const rest = await readCall(scripts, call.next, { ...step, needsSuccess: true }, caller);
  return {
    steps: [...first.steps, ...rest.steps],
    rewrite: (rewriting) =>
      rewriting.call(step.script, `${first.rewrite(rewriting)} && ${rest.rewrite(rewriting)}`),
  };
}

/** Scripts that run side by side are left to their tool, which is told only of those that remain. */
async function readGroup(
  scripts: Scripts,
  { names, argumentCount, skipsHooks, isParallel }: ScriptCall,
  step: ScriptStep,
  { open }: Caller,
): Promise<ScriptPart> {
  const more = step.words.slice(step.words.length - argumentCount)
    .map(({ start, end }) => ` ${step.script.text.slice(start, end)}`).join("");
  const sequenceOf = (name: string): Script[] =>
    scripts.sequenceOf(name).flatMap((script) =>
      script.name === name ? { name, text: script.text + more } : skipsHooks ? [] : script
    );
  const caller = { ...step, open, isAfter: step.script.isAfter };
  if (isParallel) {
    const each = await Promise.all(
      names.map((name) => readSequence(scripts, sequenceOf(name), caller)),
    );
    const remain = names.filter((_, at) => each[at].steps.some(({ kind }) => kind !== "linter"));
    if (remain.length > 1) {
      const linters = each.filter((_, at) => !remain.includes(names[at]));
      const text = `${step.prefix}run-p ${remain.map(quoted).join(" ")}`;
      const launcher: ScriptStep = { ...step, kind: "launcher", text };
      return {
        steps: [...linters.flatMap(({ steps }) => steps), launcher],
        rewrite: (rewriting) => rewriting.step(launcher),
      };
    }
  }
  const sequence = names.flatMap(sequenceOf);
  const part = await readSequence(scripts, sequence, caller);
  return {
    steps: part.steps,
    rewrite(rewriting): string {
      const text = part.rewrite(rewriting);
      return step.prefix + (sequence.length > 1 ? rewriting.call(step.script, text) : text);
    },
  };
}

function stepOf(
  scripts: Scripts,
  script: Script,
  command: SimpleCommand,
  caller: Caller,
): ScriptStep {
  const all = command.words;
  const values = all.map(({ value }) => value);
  const { at, variables, prefixEnd } = unwrap(scripts, values);
  const words = all.slice(at);
  const { start } = all[0];
  const isPlain = command.isInPlainChain && !all.some(({ needs }) => needs === "shell");
  const kind = words.length === 0 ? "other" : kindOf(scripts, values.slice(at));
  return {
    kind: command.isObserved ? (/^(other|linter)$/.test(kind) ? "other" : "observed") : kind,
    script,
    text: script.text.slice(start, all.at(-1)!.end),
    start,
    words,
    prefix: script.text.slice(start, all[prefixEnd]?.start ?? all.at(-1)!.end),
    variables: isPlain && variables && caller.variables
      ? { ...caller.variables, ...variables }
      : undefined,
    needsSuccess: command.needsSuccess ?? caller.needsSuccess,
  };
}

/** Finds the program behind assignments and wrappers. `prefixEnd` is before `npx` and its like. */
function unwrap(
  scripts: Scripts,
  words: readonly string[],
): { at: number; prefixEnd: number; variables?: Record<string, string> } {
  let variables: Record<string, string> | undefined = {};
  let at = 0;
  let finder = 0;
  while (at < words.length) {
    const rest = words.slice(at);
    const [, name, value] = ASSIGNMENT.exec(rest[0]) ?? [];
    const program = programOf(rest[0]);
    const found = scripts.callOf(rest) ? 0 : binFinderIn(rest);
    if (name && variables) variables[name] = value;
    if (name || (/^(cross-env|env)$/.test(program) && /^[^-]/.test(rest[1] ?? ""))) at++;
    else if (found > 0) at += found;
    else {
      // Only a program that is known can be told from the value of a wrapper's flag.
      const inner = WRAPPER.test(program)
        ? rest.findIndex((_, at) => at > 0 && isKnown(scripts, rest.slice(at)))
        : -1;
      if (inner === -1) break;
      at += inner;
      variables = undefined;
    }
    finder = name ? 0 : found;
  }
  return { at, prefixEnd: at - finder, variables };
}

/** How many first words only say where to find a package's command, as `npx` and `pnpm exec` do. */
function binFinderIn(words: readonly string[]): number {
  const start = /^(npx( (-y|--yes|--no-install))?|(pnpm|yarn)( exec| run)?|npm exec)( --)?(?= \w)/
    .exec(words.join(" "))?.[0].split(" ").length ?? 0;
  const rest = words.slice(start);
  return start > 0 && (runnerOptionsOf(rest) || avowWordsIn(rest) || isLinter(rest) ||
      isOtherRunner(rest) || WRAPPER.test(rest[0]) && rest[0] !== "exec")
    ? start
    : 0;
}

function isKnown(scripts: Scripts, words: readonly string[]): boolean {
  const kind = kindOf(scripts, words);
  return kind === "launcher" ? LAUNCHER.test(programOf(words[0])) : kind !== "other";
}

function kindOf({ root }: Scripts, words: readonly string[]): ScriptStep["kind"] {
  if (avowWordsIn(words) > 0) return "avow";
  if (runnerOptionsOf(words)) return "runner";
  if (isLinter(words) || emitsNothing(root, words)) return "linter";
  if (isOtherRunner(words)) return "other runner";
  return kindOfUnknown(root, words);
}

/** Whether the command is a `tsc` whose config says `noEmit`, and whose flags say nothing else. */
function emitsNothing(root: string, words: readonly string[]): boolean {
  const line = words.filter((word) => word !== "--pretty").join(" ");
  const [found, project = "."] = /^tsc(?: (?:-p|--project) (\S+))?$/.exec(line) ?? [];
  const path = resolve(root, project, project.endsWith(".json") ? "" : "tsconfig.json");
  const options = found && readJsonObject(path)?.compilerOptions;
  return isRecord(options) && options.noEmit === true;
}

/** A program of the project's own is judged by its text. */
function kindOfUnknown(root: string, [first, ...args]: readonly string[]): ScriptStep["kind"] {
  const program = programOf(first);
  if (args.some((word) => RUNNER_NAME.test(word))) return "launcher";
  const isRuntime = /^(node|deno)$/.test(program);
  if ([first, ...isRuntime ? args : []].some((word) => FINDS_RUNNER.test(word))) return "launcher";
  const file = isRuntime || /^(ba|z|da)?sh$/.test(program)
    ? args.find((word) => !/^(-|run$)/.test(word))
    : program.endsWith(".sh") && first;
  if (!file || !statOf(resolve(root, file))?.isFile()) {
    const isReport = COVERAGE_REPORT.test(`${program} ${args[0]}`);
    return LAUNCHER.test(program) && !isReport ? "launcher" : "other";
  }
  const text = readFileSync(resolve(root, file), "utf8");
  if ((isRuntime ? CALLS_JEST : NAMES_RUNNER).test(text)) return "launcher";
  // It runs avow's own tests, in a way that cannot be intercepted.
  return /@avow\/test\/(runner|cli)|["'`](avow|ava)["'` ]/.test(text) ? "observed" : "other";
}
