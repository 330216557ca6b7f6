// Every option, declared once. Its flag, its config key, its check, its line of the help and its
// type all come from this table.
import type { ReporterChoice } from "../report/types.ts";
import type { ValueTypes } from "./value_types.ts";

/** A row of the table. */
export interface OptionDeclaration {
  readonly type: keyof ValueTypes;
  /**
   * Where it may be given, if not to `run()`, in the config and as a flag alike.
   *
   * - `call`: not in the config.
   * - `config`: only there.
   * - `report`: not to `run()`, which writes no report. `avow merge` takes it.
   * - `internal`: only from one part of avow to another.
   * - `flag`, `debug`: only as a flag, which the command reads. The latter is `avow debug`'s.
   */
  readonly scope?: "call" | "config" | "report" | "internal" | "flag" | "debug";
  /** Its line of the help. An option without one has no flag. */
  readonly help?: string;
  /** The flag's name, if that is not the key in kebab case. */
  readonly flag?: string;
  readonly short?: string;
  /** What the help calls the flag's value. */
  readonly value?: string;
  /** Whether the help shows the `--no-` form, because the switch is on by default. */
  readonly negated?: boolean;
}

/**
 * The options, in the order of the help. The table holds nothing but literals, so that JSR can
 * read the public types from it. Editors show each row's comment for its option. Keep that
 * to one line: JSR puts it after `readonly` in its declarations, where a line break is an error.
 *
 * @internal
 */
// deno-fmt-ignore
export const OPTIONS = {
  /** Where the search for the project's root starts. The default is the working directory. */
  cwd: { type: "path", scope: "call" },
  /** Files, folders and globs to run. `file:3,8-12` runs the tests on those lines. */
  paths: { type: "paths", scope: "call" },
  /** Arguments that tests find in `process.argv` and `Deno.args`. */
  argv: { type: "strings", scope: "call" },
  /** The command line of the project's runner that this run stands for. */
  command: { type: "command", scope: "internal" },
  /** Whether avow's own tests run beside those of `command`. */
  ownTests: { type: "switch", scope: "internal" },
  /** What to say about the parts of the test script that this run leaves out. */
  notices: { type: "strings", scope: "internal" },
  /** Whether a run may select no test, because another command of the test script may have some. */
  passWithNoTests: { type: "switch", scope: "internal" },
  /** Why the project's runner must run every file. It ends a sentence after "because". */
  handOverAll: { type: "text", scope: "internal" },
  /** Whether a debugger attaches, which needs the tests on the main thread of their process. */
  isDebugging: { type: "switch", scope: "internal" },
  /** Globs that say which files are tests. Exclusions (`!glob`) alone narrow the defaults. */
  files: { type: "someGlobs" },
  /** The extensions of test files, without dots. Of an object, only the keys count. */
  extensions: { type: "extensions" },
  /** Runs only tests whose titles match. `*` stands for anything, and a leading `!` negates. */
  match: { type: "patterns", short: "m", value: "TITLE",
    help: "Run tests with this title; * is any text, ! negates" },
  /** Runs only tests whose whole titles fit a regular expression. A leading `!` negates. */
  grep: { type: "patterns", short: "g", value: "PATTERN",
    help: "Run tests whose whole titles fit this expression" },
  /** Runs only these projects of Vitest's or Jest's config. */
  project: { type: "names", value: "NAME", help: "Run this project of Vitest's or Jest's config" },
  /** Runs only tests whose Vitest tags fit each expression, such as `"db && !flaky"`. */
  tagsFilter: { type: "names", value: "TAGS", help: 'Run tests by Vitest\'s tags, as in "db && !slow"' },
  /** Runs only the files that uncommitted changes can reach, or all those since a git reference. */
  changed: { type: "gitReference", value: "REF", help: "Run the files that git's changes can reach" },
  /** Leaves out the files that have passed before, unless something that they depended on has changed. */
  sinceLastRun: { type: "switch", help: "Skip files that passed, unless their inputs changed" },
  /** Runs only the test files that these files can reach, as `avow related` does. */
  related: { type: "paths", scope: "call" },
  /** Runs only the files that failed when they last ran, or all if none did. */
  lastFailed: { type: "switch", scope: "call", help: "Run the files that failed last time" },
  /** Runs again when files change. */
  watch: { type: "switch", scope: "flag", short: "w", help: "Run again when files change" },
  /** Starts no more tests after the first failure. */
  failFast: { type: "switch", help: "Start no more tests after the first failure" },
  /** Whether a test that asserts nothing fails. The default is true. */
  failWithoutAssertions: { type: "switch" },
  /** Runs one file, and one test, at a time. */
  serial: { type: "switch", short: "s", help: "Run one file, and one test, at a time" },
  /** How many files run at once. The default, and the meaning of 0, is one for each core. */
  concurrency: { type: "count", short: "c", value: "N",
    help: "Files at once (default: one for each core)" },
  /** How many of a file's tests may overlap. The default, and the meaning of 0, is no limit. */
  maxConcurrency: { type: "count", value: "N", help: "Tests of one file at once (default: all)" },
  /** Globs, from the root, of the test files that run while no other does. */
  runAlone: { type: "globs" },
  /** Globs, from the root, of the test files that the project's own runner runs in avow's place. */
  handOver: { type: "globs" },
  /** Orders the test files. It is given absolute paths. */
  sortTestFiles: { type: "comparer" },
  /** A window for each file, from the project's own install. `@avow-environment` in a file wins. */
  environment: { type: "environment", value: "NAME",
    help: "Give each file a window: jsdom or happy-dom" },
  /** Variables to set for the tests. */
  environmentVariables: { type: "variables" },
  /** Modules to load before each file. In `[module, ...args]`, its function is given `args`. */
  require: { type: "preloads" },
  /** Modules, from the root, that run once around the whole run and can hand values to tests. */
  globalSetup: { type: "modules" },
  /** More calls that get a diagram, such as `"check(value, [message])"`. */
  signatures: { type: "signatures" },
  /** How long a file may go without progress: milliseconds, or text like `"2m"`. 0 is no limit. */
  timeout: { type: "duration", short: "T", value: "TIME",
    help: "Time allowed without progress (default: 10s)" },
  /** How many more times a failed test is tried. One that then passes is reported as flaky. */
  retry: { type: "count", value: "N", help: "Try a failed test up to N more times" },
  /** How many times everything runs. The first run that fails is the last, and the one reported. */
  repeat: { type: "positiveCount", value: "N", help: "Run everything N times, or until it fails" },
  /** Runs files and tests in a random order. A number is the seed that gives an order again. */
  shuffle: { type: "seed", value: "SEED", help: "Run files and tests in a random order" },
  /** Runs each failed file again, for its variables and for what a failure depends on. */
  explain: { type: "switch", help: "Run failed tests again to find out why they fail" },
  /** Records snapshots anew. */
  updateSnapshots: { type: "switch", short: "u", help: "Record snapshots anew" },
  /** One folder for all snapshots, which mirrors the project's tree. */
  snapshotDir: { type: "path" },
  /** Runs just the tests marked `.only`. Without it, `.only` narrows only its own file. */
  only: { type: "switch", help: "Run just the tests marked .only, in every file" },
  /** Whether `.only` may stand. The default is true outside CI. */
  allowOnly: { type: "switch", help: "Let .only pass in CI" },
  /** What each file gets afresh. The default is `"reset"`, or what the project's runner does. */
  isolate: { type: "isolation", value: "HOW", help: "reset (default), worker, process or none" },
  /** AVA's way to choose: `false` means `isolate: "process"`. */
  workerThreads: { type: "switch", negated: true, help: "The same as --isolate=process" },
  /** Further conditions for the `exports` and `imports` of packages, such as `"development"`. */
  conditions: { type: "names", short: "C", value: "NAME",
    help: "One more condition for packages' exports" },
  /** Flags for Node, added to those of the config. */
  nodeArguments: { type: "strings", value: "FLAGS",
    help: "More flags for Node, in one quoted string" },
  /** Picks the flags for Node that workers get. */
  filterNodeArgumentsForWorkerThreads: { type: "predicate", scope: "config" },
  /** Flags for the Deno processes that run the tests, added to those of the config. */
  denoArguments: { type: "strings", value: "FLAGS",
    help: "More flags for Deno, in one quoted string" },
  /** Checks types beside the tests. `false` turns off the check that the project's runner makes. */
  check: { type: "switch", help: "Check types too; --no-check skips the runner's check" },
  /** Measures coverage, into the folder that text names. `false` turns the runner's off too. */
  coverage: { type: "coverage", value: "DIR",
    help: "Measure coverage; --no-coverage skips the runner's" },
  /** Globs of the code under test, from the root. A file that no test loads counts as not run. */
  coverageInclude: { type: "globs" },
  /** Percentages below which a run that measures coverage fails. */
  coverageThresholds: { type: "thresholds" },
  /** This machine's share of the files, as `"2/5"` or as an object. It counts from 1. */
  shard: { type: "shard", value: "I/N", help: "Run share I of N, counted from 1" },
  /** The JSON report of an earlier run, by whose durations the shards are balanced. */
  timings: { type: "path", value: "FILE", help: "Balance shards by an earlier run's JSON report" },
  /** Whether the variables of a CI service choose the shard. The default is true. */
  utilizeParallelBuilds: { type: "switch" },
  /** A module or a JSON file to read in place of the project's config, or of its runner's. */
  config: { type: "path", scope: "call", value: "FILE",
    help: "Read this config of avow's, or of the runner's" },
  /** Whether the run follows the project's `test` script or task. The default is true. */
  script: { type: "switch", scope: "call", negated: true,
    help: "Run the tests without the project's test script" },
  /** Whether compiled files are kept between runs. The default is true. */
  cache: { type: "switch", negated: true, help: "Compile every file afresh" },
  /** Times imports, and has the report list so many of the slowest tests, files and imports. */
  slowest: { type: "listLength", value: "N",
    help: "List the slowest tests, files and imports (default: 5)" },
  /** What watch mode and `--changed` pass over. */
  watchMode: { type: "watchMode", scope: "config" },
  /** The settings of AVA's TypeScript support. */
  typescript: { type: "typescript", scope: "config" },

  /** Each is `name` or `name=file`. */
  reporters: { type: "reporters", scope: "report", flag: "reporter", value: "NAME[=FILE]",
    help: "dot, tap, junit, json, jest-json or github; may be repeated" },
  /** Prints TAP in place of the usual report. */
  tap: { type: "switch", scope: "report", short: "t", help: "The same as --reporter tap" },
  /** Lists every test, however many there are. */
  verbose: { type: "switch", scope: "report", short: "v", help: "List every test, however many" },
  /** Leaves what tests print out of the terminal report. */
  silent: { type: "switch", scope: "report", help: "Leave out what tests print" },
  /** Forces colour, or forbids it. */
  color: { type: "switch", scope: "report", help: "Force colour; --no-color forbids it" },

  filesOnly: { type: "switch", scope: "flag", flag: "files",
    help: "With list: name the files, and load none" },
  help: { type: "switch", scope: "flag", short: "h", help: "Show this help" },
  version: { type: "switch", scope: "flag", help: "Show the version" },
  break: { type: "switch", scope: "debug", negated: true,
    help: "Do not stop at the file's first statement" },
  host: { type: "text", scope: "debug", value: "HOST", help: "The inspector's host (default: 127.0.0.1)" },
  port: { type: "port", scope: "debug", value: "PORT", help: "The inspector's port (default: 9229)" },
} as const;

/**
 * The options that have no scope, and those of the given scopes.
 *
 * @internal
 */
export type OptionsIn<Scope> = {
  readonly [
    Key in keyof typeof OPTIONS as typeof OPTIONS[Key] extends { scope: infer Own }
      ? Own extends Scope ? Key : never
      : Key
  ]?: ValueTypes[typeof OPTIONS[Key]["type"]];
};

/**
 * What a run may be told. Each option overrides the config key of the same name. Relative paths
 * start at `cwd`, except in `files` and `require`, where they start at the project's root.
 */
export interface ConfigOptions extends OptionsIn<"call"> {}

/** The options of a run, with those that only the command line acts on. */
export type CommandOptions = OptionsIn<"call" | "report" | "internal">;

/** What a config may hold. */
export type Config = OptionsIn<"config" | "report">;

/** The rows of the table, by key. */
export const DECLARATIONS: ReadonlyMap<string, OptionDeclaration> = new Map(
  Object.entries<OptionDeclaration>(OPTIONS),
);

/** How results are shown. */
export interface ReportChoices {
  readonly reporters: readonly ReporterChoice[];
  readonly verbose: boolean;
  /** How many of the slowest tests, files and imports are listed. */
  readonly slowest?: number;
  readonly dots: boolean;
  readonly silent: boolean;
  /** Undefined leaves it to whether the output is a terminal. */
  readonly color: boolean | undefined;
}

/** Environment variables. */
export type Environment = Readonly<Record<string, string | undefined>>;
