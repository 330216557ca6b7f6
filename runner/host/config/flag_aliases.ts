// What people type out of habit from Vitest, Jest, Mocha, `node --test` and `deno test`. A word
// that means the same here works, and any other says what to type. The manual's flags come first.
import { statOf } from "../project/json_file.ts";
import { UsageError } from "../usage_error.ts";

/** A flag as it was read. `index` is its place among the arguments. */
export interface TypedFlag {
  readonly index: number;
  /** In kebab case, without dashes. */
  readonly name: string;
  readonly rawName: string;
  readonly value: string | undefined;
  readonly inlineValue: boolean | undefined;
}

/** Spreads rows of names, parted by spaces, into a map from each name. */
function byEachName(rows: Record<string, string>): ReadonlyMap<string, string> {
  return new Map(
    Object.entries(rows).flatMap(([names, text]) => names.split(" ").map((name) => [name, text])),
  );
}

const ALIASES = byEachName({
  "bail b": "--fail-fast",
  "run": "--no-watch",
  "watch-all": "--watch",
  "run-in-band i no-file-parallelism": "--concurrency=1",
  "max-workers jobs j test-concurrency": "--concurrency",
  "test-name-pattern": "--grep",
  "randomize sequence.shuffle": "--shuffle",
  "only-changed o": "--changed",
  "only-failures lf": "--last-failed",
  "select-projects": "--project",
  "retries": "--retry",
  "update-snapshot test-update-snapshots": "--update-snapshots",
  "forbid-only": "--no-allow-only",
  "collect-coverage coverage.enabled experimental-test-coverage": "--coverage",
  "colors": "--color",
  "no-colors": "--no-color",
});

const REPORTER_ALIASES = byEachName({
  "verbose spec list tree": "--verbose",
  "default basic pretty": "--no-verbose",
  "github-actions": "--reporter=github",
});

const ADVICE = byEachName({
  "test-timeout": "Type --timeout, which is the time that a file may go without progress.",
  "inspect inspect-brk inspect-wait": "Type `avow debug FILE`.",
  "require r import preload setup-files": 'List such modules under "require" in the config.',
  "exclude ignore test-path-ignore-patterns": 'Give the glob as a path after a !, as in "!e2e/**".',
  "test-path-pattern test-path-patterns dir spec": "Give the files as paths, without a flag.",
  "fgrep f": 'Type --match "*TEXT*".',
  "json output-file reporters test-reporter R junit-path": "Type --reporter NAME[=FILE].",
  "coverage.include collect-coverage-from": 'Set "coverageInclude" in the config.',
  "coverage.reporter coverage-reporters": "--coverage always writes lcov, HTML and a summary.",
  "coverage-directory coverage.reports-directory": "Type --coverage=DIR.",
  "pool": "Type --isolate=process for a process in place of a worker.",
  "seed sequence.seed": "Type --shuffle=SEED.",
  "rerun-each repeats": "Type --repeat N.",
  "changed-since last-commit": "Type --changed=REF.",
  "ci": "Set CI=true in the environment.",
  "clear-cache": "Type `avow reset-cache`.",
  "find-related-tests": "Type `avow related FILES`.",
  "parallel": "Leave it out: files run side by side by default.",
  "recursive": "Leave it out: a folder is always searched to its depth.",
  "exit force-exit detect-open-handles":
    "Leave it out: what a file leaves open is reported and ended.",
  "pass-with-no-tests permit-no-files": "A run without tests always fails.",
  "A allow-all": "Leave it out, or give it to Deno, as in `deno run -A`.",
});

/** The words that other runners take as commands, unless a file or folder has that name. */
const COMMANDS = byEachName({ "run test": "--no-watch", "watch dev": "--watch", "help": "--help" });

/** The arguments with other runners' words replaced. Throws for a flag that has no equal here. */
export function replaceAliases(args: readonly string[], flags: readonly TypedFlag[]): string[] {
  const words: (string | undefined)[] = [...args];
  if (COMMANDS.has(args[0]) && !statOf(args[0])) words[0] = COMMANDS.get(args[0]);
  for (const { index, name, rawName, value, inlineValue } of flags) {
    if (ADVICE.has(name)) throw new UsageError(`There is no flag ${rawName}. ${ADVICE.get(name)}`);
    // One of several letters behind one dash.
    if (args[index].split("=")[0] !== rawName) continue;
    if (name === "reporter" && REPORTER_ALIASES.has(value!)) {
      words[index] = REPORTER_ALIASES.get(value!);
      if (!inlineValue) words[index + 1] = undefined;
    }
    const alias = ALIASES.get(name);
    if (alias === undefined) continue;
    words[index] = alias + args[index].slice(rawName.length);
    const count = value ?? args[index + 1];
    if (alias === "--fail-fast" && /^\d+$/.test(count)) {
      words[index] = stoppingAfter(Number(count), rawName);
      if (value === undefined) words[index + 1] = undefined;
    }
  }
  return words.filter((word) => word !== undefined);
}

function stoppingAfter(failures: number, rawName: string): string {
  if (failures <= 1) return failures === 1 ? "--fail-fast" : "--no-fail-fast";
  throw new UsageError(
    `${rawName} cannot wait for ${failures} failures. Type --fail-fast for one.`,
  );
}

/** What was likely meant by a flag that is read otherwise here, with the word after it. */
const LIKELY_MEANT: Readonly<Record<string, (word: string) => string>> = {
  "-t": (word) =>
    "-t means --tap. " +
    (/^\d+$/.test(word)
      ? `For a time limit, type --timeout ${word}.`
      : `To choose tests by title, type --grep ${JSON.stringify(word)}.`),
  "-c": (word) => `-c means --concurrency. To name a config, type --config ${word}.`,
  "--changed": (word) => `Join the reference to its flag, as in --changed=${word}.`,
  "--shuffle": (word) => `Join the seed to its flag, as in --shuffle=${word}.`,
  "-w": (word) => `-w means --watch. For so many files at once, type --concurrency ${word}.`,
};
const MEANT = /^(-t|--changed) .|^-c \D|^(-w|--shuffle) \d+$/;

/** For an error about the word after such a flag, a line that says what to type. */
export function adviceOn(args: readonly string[], message: string): string {
  const words = args.flatMap((word) => /^(-\w)=(.*)/s.exec(word)?.slice(1) ?? word);
  const index = words.findIndex((flag, index) => {
    const word = words[index + 1] ?? "-";
    return MEANT.test(`${flag} ${word}`) && word[0] !== "-" && message.includes(word) &&
      (flag === "-c" || !statOf(word));
  });
  return index === -1 ? "" : `\n${LIKELY_MEANT[words[index]](words[index + 1])}`;
}

/** Other runners' config keys, each with what to write in its place. */
export const OTHER_RUNNERS_KEYS: ReadonlyMap<string, string> = byEachName({
  "test": "Move its keys up one level.",
  "include testMatch spec": 'Write "files".',
  "exclude ignore testPathIgnorePatterns": 'List the globs under "files", each after a !.',
  "setupFiles setupFilesAfterEnv": 'Write "require".',
  "testTimeout": 'Write "timeout".',
  "bail": 'Write "failFast".',
  "maxWorkers jobs": 'Write "concurrency".',
  "env": 'Write "environmentVariables".',
  "collectCoverageFrom": 'Write "coverageInclude".',
});
