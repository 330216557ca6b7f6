// The types of value that options have: for each, its TypeScript type, its check, and how a flag
// spells it.
import type { CoverageThresholds, Shard } from "../../protocol/events.ts";
import { ISOLATIONS } from "../../protocol/isolation.ts";
import { NO_TIMEOUT } from "../../protocol/messages.ts";
import { SEED_LIMIT } from "../../protocol/shuffle.ts";
import { isRecord, listOf } from "../project/json_file.ts";

/**
 * The TypeScript type for each `type` of the table of options.
 *
 * @internal
 */
export interface ValueTypes {
  switch: boolean;
  count: number;
  positiveCount: number;
  port: number;
  text: string;
  path: string;
  paths: readonly string[];
  globs: readonly string[];
  someGlobs: readonly string[];
  strings: readonly string[];
  signatures: readonly string[];
  patterns: string | readonly string[];
  names: string | readonly string[];
  modules: string | readonly string[];
  reporters: string | readonly string[];
  preloads: string | readonly (string | readonly [string, ...unknown[]])[];
  extensions: readonly string[] | Readonly<Record<string, unknown>>;
  gitReference: boolean | string;
  coverage: boolean | string;
  seed: boolean | number;
  listLength: boolean | number;
  duration: number | string;
  isolation: "reset" | "worker" | "process" | "none";
  environment: "jsdom" | "happy-dom" | "node";
  variables: Readonly<Record<string, string>>;
  shard: string | { readonly index: number; readonly total: number };
  thresholds: CoverageThresholds;
  comparer: (left: string, right: string) => number;
  predicate: (argument: string) => boolean;
  command: { readonly program: string; readonly args: readonly string[]; readonly cwd?: string };
  watchMode: { readonly ignoreChanges?: readonly string[] };
  typescript: {
    readonly extensions?: readonly string[];
    readonly rewritePaths?: Readonly<Record<string, string>>;
  };
}

/** What a type of value accepts. */
export interface ValueRule {
  /** Completes the sentence "It must be …". */
  readonly expects: string;
  readonly accepts: Predicate;
  /** The words among which a mistyped value's neighbour is sought. */
  readonly words?: readonly string[];
  /** Whether a flag's value is a number, may be left out, may be given again, or is several words. */
  readonly form?: "number" | "optional" | "repeated" | "words";
}

const REPORTERS = ["tap", "junit", "json", "jest-json", "github"];
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|milliseconds?)?$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(m|mins?|minutes?)$/i, 60_000],
  [/^(h|hrs?|hours?)$/i, 3_600_000],
  [/^(d|days?)$/i, 86_400_000],
];

/** Reads a timeout as milliseconds. Returns undefined when it is no duration. */
export function parseTimeout(value: unknown): number | undefined {
  let milliseconds = typeof value === "number" ? value : NaN;
  if (typeof value === "string") {
    const [, amount, unit = ""] = /^(\d*\.?\d+) *([a-z]*)$/i.exec(value.trim()) ?? [];
    milliseconds = Number(amount) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
  }
  if (!(milliseconds >= 0)) return undefined;
  return milliseconds === 0
    ? NO_TIMEOUT
    : Math.min(Math.max(Math.round(milliseconds), 1), NO_TIMEOUT);
}

/** Reads `2/5` or `{ index, total }`. Returns undefined when it is no shard. */
export function parseShard(value: unknown): Shard | undefined {
  const [index, total] = isRecord(value)
    ? [value.index, value.total]
    : /^(\d+)\/(\d+)$/.exec(isText(value) ? value : "")?.slice(1).map(Number) ?? [];
  return isCount(index) && isCount(total) && index >= 1 && index <= total
    ? { index, total }
    : undefined;
}

type Predicate = (value: unknown) => boolean;
const isString = (value: unknown): value is string => typeof value === "string";
const isText = (value: unknown): value is string => isString(value) && value !== "";
const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && Number(value) >= 0;
const listWhere = (check: Predicate): Predicate => (value) =>
  Array.isArray(value) && value.every(check);
const isGlob: Predicate = (value) => isText(value) && value !== "!";
const isExtension: Predicate = (value) => isText(value) && /^[^./\\*][^/\\*]*$/.test(value);
const isPreload: Predicate = (value) => isText(Array.isArray(value) ? value[0] : value);
const isReporter: Predicate = (value) =>
  value === "dot" || (isText(value) && REPORTERS.includes(value.replace(/=.+$/s, "")));

const isBoolean: Predicate = (value) => typeof value === "boolean";
const FUNCTION: ValueRule = {
  expects: "a function",
  accepts: (value) => typeof value === "function",
};

const either = (words: readonly string[]): string =>
  `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;
const oneOf = (words: readonly string[]): ValueRule => ({
  expects: either(words),
  accepts: (value) => words.includes(value as string),
  words,
});
const oneOrMore = (expects: string, accepts: Predicate): ValueRule => ({
  expects,
  accepts: (value) => listOf(value).every(accepts),
  form: "repeated",
});
const wholeNumber = (expects: string, least: number, most = Infinity): ValueRule => ({
  expects,
  accepts: (value) => isCount(value) && value >= least && value <= most,
  form: "number",
});
const switchOr = (expects: string, accepts: Predicate): ValueRule => ({
  expects,
  accepts: (value) => isBoolean(value) || accepts(value),
  form: "optional",
});

/** The check for each type. Flags, config files and programs are all held to these. */
export const VALUE_RULES: Readonly<Record<keyof ValueTypes, ValueRule>> = {
  switch: { expects: "true or false", accepts: isBoolean },
  count: wholeNumber("a whole number, 0 or more", 0),
  positiveCount: wholeNumber("a whole number, 1 or more", 1),
  port: wholeNumber("a number from 0 to 65535", 0, 65535),
  text: { expects: "text", accepts: isString },
  path: { expects: "a path", accepts: isText },
  paths: { expects: "a list of paths or globs, none empty", accepts: listWhere(isGlob) },
  globs: { expects: 'a list of globs, such as ["src", "!src/old"]', accepts: listWhere(isGlob) },
  someGlobs: {
    expects: 'a list of one or more globs, such as ["test/**/*.ts"]',
    accepts: (value) => listWhere(isGlob)(value) && listOf(value).length > 0,
  },
  strings: { expects: "a list of strings", accepts: listWhere(isString), form: "words" },
  signatures: {
    expects: 'a list of signatures, such as ["check(value, [message])"]',
    accepts: listWhere(isString),
  },
  patterns: oneOrMore("a pattern as text, or a list of them", isString),
  names: oneOrMore("a name, or a list of them", isText),
  modules: oneOrMore("the path of a module, or a list of them", isText),
  reporters: {
    ...oneOrMore(`${either(REPORTERS)}, alone or followed by =FILE, or dot`, isReporter),
    words: [...REPORTERS, "dot"],
  },
  preloads: oneOrMore("a module, or a list of modules and [module, ...arguments] lists", isPreload),
  extensions: {
    expects: 'a list of extensions without dots, such as ["ts", "js"]',
    accepts(value): boolean {
      const names = isRecord(value) ? Object.keys(value) : value;
      return listWhere(isExtension)(names) && listOf(names).length > 0;
    },
  },
  gitReference: switchOr("true, false, or a branch or commit", isText),
  coverage: switchOr(
    'true, false or a folder, beside "coverageInclude" and "coverageThresholds"',
    isText,
  ),
  seed: switchOr(
    `true, false or a seed from 0 to ${SEED_LIMIT - 1}`,
    (value) => /^\d+$/.test(String(value)) && Number(value) < SEED_LIMIT,
  ),
  listLength: switchOr(
    "true, false or a whole number, 1 or more",
    (value) => /^[1-9]\d*$/.test(String(value)),
  ),
  duration: {
    expects: "milliseconds, or a duration such as 30s or 2m",
    accepts: (value) => parseTimeout(value) !== undefined,
  },
  isolation: oneOf(Object.keys(ISOLATIONS)),
  environment: oneOf(["jsdom", "happy-dom", "node"]),
  variables: {
    expects: 'an object whose values are strings, such as { "PORT": "80" }',
    accepts: (value) => isRecord(value) && Object.values(value).every(isString),
  },
  shard: {
    expects: "a share such as 2/5, whose first number is from 1 to the second",
    accepts: (value) => parseShard(value) !== undefined,
  },
  thresholds: {
    expects: 'percentages of "lines", "functions" or "branches", such as { "lines": 90 }',
    accepts: (value) =>
      isRecord(value) &&
      Object.entries(value).every(([key, least]) =>
        /^(lines|functions|branches)$/.test(key) && typeof least === "number" &&
        least >= 0 && least <= 100
      ),
  },
  comparer: FUNCTION,
  predicate: FUNCTION,
  command: {
    expects: "a program with its arguments",
    accepts: (value) => isRecord(value) && isText(value.program) && listWhere(isString)(value.args),
  },
  watchMode: {
    expects: 'an object such as { "ignoreChanges": ["tmp/**"] }',
    accepts: (value) =>
      isRecord(value) &&
      Object.entries(value).every(([key, globs]) =>
        key === "ignoreChanges" && listWhere(isGlob)(globs)
      ),
  },
  typescript: {
    expects: 'an object such as { "rewritePaths": { "src/": "build/" }, "compile": false }',
    accepts: (value) =>
      isRecord(value) &&
      Object.keys(value).every((key) => /^(extensions|rewritePaths|compile)$/.test(key)) &&
      listWhere(isExtension)(value.extensions ?? []) &&
      isRecord(value.rewritePaths ?? {}) && Object.values(value.rewritePaths ?? {}).every(isText),
  },
};
