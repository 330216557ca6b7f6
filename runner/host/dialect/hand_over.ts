// What a dialect says so that its runner can run the files that avow cannot run faithfully.
import type { Outcome, Output, Step } from "../../protocol/events.ts";
import type { Preload, RawFailure } from "../../protocol/messages.ts";
import type { Grep } from "../../protocol/titles.ts";
import type { TestFile } from "./test_file.ts";

/** A file that its runner is to run. */
export interface HandedOverFile extends TestFile {
  /** The paths of the selected tests, if a worker has loaded the file and seen them. */
  readonly selected?: readonly (readonly string[])[];
}

/** Some files, and what avow's own flags ask of their run. */
export interface HandOverRequest {
  readonly files: readonly HandedOverFile[];
  /** Whether they are all of the suite, so that the command need not name them. */
  readonly isWholeSuite: boolean;
  /** An empty private folder for the runner's report. It is removed afterwards. */
  readonly folder: string;
  readonly options: HandOverOptions;
}

/** The settings that a runner should be told of. */
export interface HandOverOptions {
  readonly match: readonly string[];
  readonly grep: readonly Grep[];
  readonly only: boolean;
  readonly updateSnapshots: boolean;
  readonly failFast: boolean;
  readonly serial: boolean;
  readonly retry: number;
  readonly shuffle?: number;
  readonly concurrency: number;
  readonly ci: boolean;
  readonly require: readonly Preload[];
  readonly denoArguments: readonly string[];
  readonly conventions?: "ava" | "deno";
  readonly argv: readonly string[];
}

/** One start of the runner. No shell sees its words. */
export interface HandOverCommand {
  /** Those of the request that it runs. */
  readonly files: readonly HandedOverFile[];
  /** The path of an executable. */
  readonly program: string;
  readonly args: readonly string[];
  /** The root, if absent. */
  readonly cwd?: string;
  /** Variables besides avow's own and those of avow's config. */
  readonly env?: Readonly<Record<string, string>>;
  /** Fits output that shows progress. With it, a `--timeout` that the user chose holds. */
  readonly progress?: RegExp;
  /** Reads the runner's report, which a runner that crashed may not have written. */
  read(ended: EndedProcess): HandOverResults | Promise<HandOverResults>;
}

/** What a process left behind. */
export interface EndedProcess {
  /** Absent if a signal ended it. */
  readonly code?: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** What a runner reported. */
export interface HandOverResults {
  /** It may hold files that were not asked for, such as documents with examples. */
  readonly files: readonly FileResult[];
  /** Failures of the run as a whole. */
  readonly faults?: readonly RawFailure[];
  /** Set if the exit code has a cause that avow has judged already. */
  readonly isExitCodeExplained?: boolean;
}

/** One file as its runner ran it. */
export interface FileResult {
  /** The absolute path. */
  readonly path: string;
  /** Needed only where several projects take the file. */
  readonly project?: string;
  readonly tests: readonly TestResult[];
  /** Failures outside any test, such as that of loading. */
  readonly faults?: readonly RawFailure[];
  /** What was printed outside any test. */
  readonly output?: readonly Output[];
  readonly duration?: number;
}

/** One test as its runner ran it. */
export interface TestResult {
  /** Its title, after those of its groups. */
  readonly path: readonly string[];
  readonly outcome: Outcome;
  readonly duration?: number;
  readonly failures?: readonly RawFailure[];
  readonly output?: readonly Output[];
  readonly steps?: readonly Step[];
  /** Whether it was running when the runner was ended. */
  readonly isCancelled?: boolean;
}
