// Holds the options of a program, a config or a flag to the table of options.
import { inspect } from "node:util";
import { isRecord, listOf } from "../project/json_file.ts";
import { UsageError } from "../usage_error.ts";
import { OTHER_RUNNERS_KEYS } from "./flag_aliases.ts";
import { DECLARATIONS, type OptionDeclaration } from "./options.ts";
import { didYouMean } from "./spelling.ts";
import { VALUE_RULES, type ValueRule } from "./value_types.ts";

const keysIn = (...scopes: OptionDeclaration["scope"][]): string[] =>
  [...DECLARATIONS].filter(([, { scope }]) => !scope || scopes.includes(scope)).map(([key]) => key);
const OPTION_KEYS = keysIn("call", "report", "internal");
const CONFIG_KEYS = keysIn("config", "report");

/** AVA's keys that do nothing here, each with the reason. */
const IDLE_KEYS = new Map([
  ["babel", "avow compiles TypeScript and JSX itself, and never runs Babel"],
  ["nonSemVerExperiments", "avow has none of AVA's experiments"],
  ["observeRun", 'read the events from --reporter json, or from run() in "@avow/test/runner"'],
  ["explicitlyForwardNodeArguments", "workers are always given nodeArguments"],
]);

const REFUSED_KEYS = new Map([
  ["watch", "Use the --watch flag."],
  ["ignoredByWatcher", "Move its globs to watchMode.ignoreChanges."],
  ["ava", "Move its keys up one level."],
  ["avow", "Move its keys up one level."],
]);

function check(rule: ValueRule, value: unknown, subject: string): void {
  if (value === undefined || rule.accepts(value)) return;
  const culprit = rule.words && listOf(value).find((item) => !rule.accepts(item));
  const hint = typeof culprit === "string"
    ? didYouMean(culprit.split("=")[0], rule.words ?? [])
    : "";
  const shown = inspect(value, { breakLength: Infinity, depth: 2 });
  throw new UsageError(`${subject} must be ${rule.expects}, but it is ${shown}.${hint}`);
}

/** Throws unless the option may have this value. `subject` is its name as the user typed it. */
export function checkOption(key: string, value: unknown, subject: string): void {
  check(VALUE_RULES[DECLARATIONS.get(key)!.type], value, subject);
}

/** Throws unless every option is known and has a value that it may have. */
export function checkOptions(options: unknown): void {
  check({ expects: "an object", accepts: isRecord }, options ?? null, "The options");
  for (const [key, value] of Object.entries(options as object)) {
    // The host, not the settings, acts on the signal.
    if (key === "signal") continue;
    if (!OPTION_KEYS.includes(key)) {
      throw new UsageError(
        `There is no option "${key}".${didYouMean(key, OPTION_KEYS)}`,
      );
    }
    checkOption(key, value, `The option "${key}"`);
  }
}

/** Throws unless the config is right. Returns a notice for each key that has no effect. */
export function checkConfig(config: unknown, source: string): string[] {
  check({ expects: "an object", accepts: isRecord }, config ?? null, `The config in ${source}`);
  const notices: string[] = [];
  for (const [key, value] of Object.entries(config as object)) {
    if (CONFIG_KEYS.includes(key)) {
      checkOption(key, value, `"${key}" in ${source}`);
    } else if (IDLE_KEYS.has(key)) {
      notices.push(`"${key}" in ${source} has no effect: ${IDLE_KEYS.get(key)}.`);
    } else {
      const remedy = REFUSED_KEYS.get(key) ?? OTHER_RUNNERS_KEYS.get(key) ??
        (didYouMean(key, CONFIG_KEYS).trim() || "Remove it.");
      throw new UsageError(`"${key}" in ${source} is not a config key. ${remedy}`);
    }
  }
  return notices;
}
