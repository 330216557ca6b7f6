// Splits a command line into checked flags and the words between them.
import { parseArgs } from "node:util";
import { listOf } from "../project/json_file.ts";
import { UsageError } from "../usage_error.ts";
import { replaceAliases } from "./flag_aliases.ts";
import { DECLARATIONS, type OptionDeclaration } from "./options.ts";
import { didYouMean } from "./spelling.ts";
import { VALUE_RULES, type ValueRule } from "./value_types.ts";
import { checkOption } from "./check_options.ts";

/** An option that has a flag. One without a `value` is a switch, and has a `--no-` form too. */
export interface Flag extends OptionDeclaration, Pick<ValueRule, "form"> {
  readonly key: string;
  /** The long name, without dashes. */
  readonly name: string;
}

/** The flags, in the order of the help. */
export const FLAGS: readonly Flag[] = [...DECLARATIONS].filter(([, { help }]) => help)
  .map(([key, option]) => ({
    ...option,
    key,
    name: option.flag ?? kebabOf(key),
    form: VALUE_RULES[option.type].form,
  }));

/** A command line that has been read. */
export interface ParsedFlags {
  /** By the option's key. */
  readonly values: Map<string, unknown>;
  readonly positionals: string[];
  /** What followed `--`. */
  readonly rest: string[];
}

/** Reads the arguments. Throws a `UsageError` for an unknown flag or a bad value. */
export function parseFlags(typed: readonly string[]): ParsedFlags {
  const flags = tokensOf(typed).filter((token) => token.kind === "option");
  const args = replaceAliases(typed, flags.map((flag) => ({ ...flag, name: kebabOf(flag.name) })));
  const parsed: ParsedFlags = { values: new Map(), positionals: [], rest: [] };
  for (const token of tokensOf(args)) {
    if (token.kind === "option-terminator") return { ...parsed, rest: args.slice(token.index + 1) };
    if (token.kind === "positional") {
      parsed.positionals.push(token.value);
      continue;
    }
    const { flag, negated } = findFlag(token.name, token.rawName);
    const short = !token.rawName.startsWith("--");
    const text = short && token.inlineValue ? token.value.replace(/^=/, "") : token.value;
    const swallowedFlag = !token.inlineValue && flag.form !== "words" && /^-\D/.test(text ?? "");
    if (flag.value && flag.form !== "optional" && (text === undefined || swallowedFlag)) {
      throw new UsageError(`${token.rawName} needs a value, as in --${flag.name}=${flag.value}.`);
    }
    if (negated && text !== undefined) throw new UsageError(`${token.rawName} takes no value.`);
    const value = negated ? false : valueOf(flag, text, token.rawName);
    checkOption(flag.key, value, token.rawName);
    const gathers = flag.form === "repeated" || flag.form === "words";
    const earlier = listOf(parsed.values.get(flag.key));
    parsed.values.set(flag.key, gathers ? [...earlier, ...listOf(value)] : value);
  }
  return parsed;
}

/** Where the words stand that are neither flags nor their values. It checks nothing. */
export function positionalsIn(args: readonly string[]): number[] {
  const tokens = tokensOf(args);
  const end = tokens.find(({ kind }) => kind === "option-terminator")?.index ?? Infinity;
  return tokens.filter(({ kind, index }) => kind === "positional" && index < end)
    .map(({ index }) => index);
}

function tokensOf(args: readonly string[]): NonNullable<ReturnType<typeof parseArgs>["tokens"]> {
  const options = Object.fromEntries(FLAGS.flatMap((flag) => {
    const type = flag.value && flag.form !== "optional" ? "string" as const : "boolean" as const;
    const camel = flag.name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    return [[camel, { type }], [flag.name, flag.short ? { type, short: flag.short } : { type }]];
  }));
  return parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens;
}

/** AVA also takes --failFast for --fail-fast. */
function kebabOf(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function findFlag(typed: string, rawName: string): { flag: Flag; negated: boolean } {
  const name = kebabOf(typed);
  const switches = FLAGS.filter((flag) => !flag.value || flag.form === "optional");
  const plain = FLAGS.find((flag) => flag.name === name);
  const flag = plain ?? switches.find((flag) => `no-${flag.name}` === name);
  if (flag) return { flag, negated: !plain };
  const known = [
    ...FLAGS.map(({ name }) => `--${name}`),
    ...switches.map(({ name }) => `--no-${name}`),
  ];
  const hint = name === "filter" ? " Did you mean --match?" : didYouMean(name, known);
  throw new UsageError(
    `There is no flag ${rawName}.${
      hint || " `avow --help` lists them. Arguments for tests go after `--`."
    }`,
  );
}

function valueOf(flag: Flag, text: string | undefined, rawName: string): unknown {
  if (text === undefined) return true;
  if (flag.form === "words") return splitWords(text, rawName);
  if (flag.form === "number") return /^\d+$/.test(text) ? Number(text) : text;
  if (flag.value && flag.form !== "optional") return text;
  if (text === "true" || text === "false") return text === "true";
  if (flag.value) return text;
  throw new UsageError(`${rawName} takes no value but true or false, and was given "${text}".`);
}

/** Splits at spaces, except inside quotes. */
function splitWords(text: string, rawName: string): string[] {
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(text.replace(quoted, ""))) {
    throw new UsageError(`${rawName} has a quote that is never closed: ${text}`);
  }
  const words = text.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? [];
  return words.map((word) => word.replace(quoted, "$1$2"));
}
