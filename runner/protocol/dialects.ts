// What the host tells a worker of the runners that a file was written for.
import type { EnvironmentOptions, JestOptions, VitestOptions } from "../dialects/shared/options.ts";
import type { Grep } from "./titles.ts";

/** The dialects that a file's job names, each with its options. They are plain data. */
export interface DialectOptions {
  /** Vitest and Jest make their windows themselves. */
  readonly environment?: EnvironmentOptions;
  readonly vitest?: VitestOptions;
  readonly jest?: JestOptions;
  readonly mocha?: MochaOptions;
  /** Every file can import `node:test`. This says that `node --test` would run the file. */
  readonly nodeTest?: NodeTestOptions;
  readonly globalSetup?: GlobalSetupOptions;
}

/** Mocha's options, under its own names. */
export interface MochaOptions {
  readonly ui: "bdd" | "tdd";
  /** 0 is no limit. */
  readonly timeout: number;
  readonly retries?: number;
  /** Specifiers. */
  readonly require: readonly string[];
  /** Absolute paths. */
  readonly file: readonly string[];
  readonly grep?: Grep;
  readonly checkLeaks: boolean;
  readonly globals: readonly string[];
  readonly asyncOnly: boolean;
  readonly forbidPending: boolean;
  readonly delay: boolean;
  /** Whether the run's global setup has the modules of `require`. */
  readonly fixtures: boolean;
  /** Whether a suite's new timeout reaches what it already holds, as it does in later versions. */
  readonly timeoutsReachBack: boolean;
  /** Whether an unhandled rejection is an uncaught error, as it is in earlier versions. */
  readonly rejectionsFail: boolean;
  /** Whether there is a `require.main`, as there is while Mocha itself is CommonJS. */
  readonly hasMainModule: boolean;
}

/** The flags of `node --test` that concern a single file. */
export interface NodeTestOptions {
  readonly timeout?: number;
  /** The specifiers of `--require` and `--import`. */
  readonly preloads: readonly string[];
  readonly namePatterns: readonly Grep[];
  readonly skipPatterns: readonly Grep[];
}

/** A module that runs once around the whole run. */
export interface SetupModule {
  /** What reports call it. */
  readonly name: string;
  readonly specifier: string;
  /** Absent for a package. */
  readonly path?: string;
  /** The names of the exports that set up, and of those that tear down. */
  readonly setup: readonly string[];
  readonly teardown: readonly string[];
  /** What those are called with, if their runner has arguments of its own. */
  readonly args?: readonly unknown[];
}

/** The modules of the job that runs the global setup, in order. */
export interface GlobalSetupOptions {
  readonly modules: readonly SetupModule[];
}
