// What a run needs to know, after flags, config and defaults have been joined and checked.
import type { SetupModule } from "../protocol/dialects.ts";
import type { CoverageThresholds, Shard } from "../protocol/events.ts";
import type { Isolation } from "../protocol/isolation.ts";
import type { Preload } from "../protocol/messages.ts";
import type { Grep } from "../protocol/titles.ts";
import type { Suites } from "./dialect/suites.ts";

export type { TestFile } from "./dialect/test_file.ts";

/** A run's complete settings. */
export interface Settings {
  /** The project's folder, as an absolute path. Tests run in it. */
  readonly root: string;
  /** Whether this is a continuous-integration run. */
  readonly ci: boolean;
  /** Globs that say which files are tests. Absent means the defaults. */
  readonly files?: readonly string[];
  /** The extensions of test files, without dots. */
  readonly extensions: readonly string[];
  /** The runner that the project was laid out for. It decides where their conventions disagree. */
  readonly conventions?: "ava" | "deno";
  /** Absolute paths of folders that hold compiled copies of the tests, and are not searched. */
  readonly buildFolders?: readonly string[];
  /** Files, folders, globs and `file:3,8-12` from the command line, with absolute paths. */
  readonly paths: readonly string[];
  /** Whether a run without test files, or without a selected test, passes. */
  readonly passWithNoTests?: boolean;
  readonly match: readonly string[];
  readonly grep: readonly Grep[];
  readonly suites: Suites;
  /** Globs of further files that their own runner runs. */
  readonly handOver: readonly string[];
  /** Why that runner must run every file. It ends a sentence after "because". */
  readonly handOverAll?: string;
  /** Those of avow's config. A suite may have more. */
  readonly globalSetup: readonly SetupModule[];
  /** Further conditions for the `exports` and `imports` of packages. */
  readonly conditions: readonly string[];
  readonly concurrency: number;
  /** How many of a file's tests may overlap. */
  readonly maxConcurrency?: number;
  /** Globs of the files that run while no other does. */
  readonly runAlone: readonly string[];
  readonly serial: boolean;
  readonly failFast: boolean;
  readonly failWithoutAssertions: boolean;
  /** How long a file may go without progress, in milliseconds. */
  readonly timeout: number;
  /** Whether that is the user's choice, and not the default. */
  readonly isTimeoutChosen: boolean;
  readonly retry: number;
  /** Whether failed tests are run again, to find out more about them. */
  readonly explain?: boolean;
  /** The git reference since which changes choose the files. */
  readonly changed?: string;
  /** Absolute paths that choose the files, as changes to them would. */
  readonly related?: readonly string[];
  /** Whether only the files run that failed when they last did. */
  readonly lastFailed?: boolean;
  /** Whether a file is left out while its last pass holds. */
  readonly sinceLastRun?: boolean;
  /** Globs of the files whose changes concern no test. */
  readonly ignoreChanges: readonly string[];
  /** How many times everything runs. */
  readonly repeat: number;
  /** The seed of the order of files and tests. Absent means their own order. */
  readonly shuffle?: number;
  readonly isolate: Isolation;
  /** Whether `.only` may stand. */
  readonly allowOnly: boolean;
  /** Whether the user said so. Only then may it stand where its own runner forbids it. */
  readonly isOnlyChosen: boolean;
  /** Whether a file without `.only` runs nothing. */
  readonly only: boolean;
  readonly updateSnapshots: boolean;
  /** An absolute path. */
  readonly snapshotDir?: string;
  readonly environmentVariables: Readonly<Record<string, string>>;
  readonly require: readonly Preload[];
  readonly nodeArguments: readonly string[];
  readonly denoArguments: readonly string[];
  /** What followed `--`. Tests find it in `process.argv` and `Deno.args`. */
  readonly argv: readonly string[];
  /** More calls that get a diagram, such as `check(value, [message])`. */
  readonly signatures: readonly string[];
  readonly cache: boolean;
  /** Whether each file's end says what its imports took, and which line replaced its worker. */
  readonly slowest?: boolean;
  /** Whether the project's type checker runs too. */
  readonly check?: boolean;
  readonly shard?: Shard;
  /** The absolute path of an earlier run's JSON report, by which shards are balanced. */
  readonly timings?: string;
  readonly sortTestFiles?: (left: string, right: string) => number;
  /** The absolute path of the folder for coverage reports. Absent means no coverage. */
  readonly coverage?: string;
  /** The absolute path in NODE_V8_COVERAGE, where a tool around the run expects raw counts. */
  readonly v8Coverage?: string;
  /** Globs of the code under test, which then counts even if no test loads it. */
  readonly coverageInclude?: readonly string[];
  readonly coverageThresholds?: CoverageThresholds;
  /** Messages about config keys that have no effect here. */
  readonly notices: readonly string[];
}
