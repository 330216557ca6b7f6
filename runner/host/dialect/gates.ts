// What fails a run besides its tests: a runner's coverage thresholds and its type check.
import type { FileCounts } from "../../protocol/coverage.ts";
import type { FileCoverage } from "../../protocol/events.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import type { TestFile } from "./test_file.ts";

/** A runner's own coverage. Workers only count: the runner's code reports and judges the counts. */
export interface CoverageProvider {
  /** The absolute path of the folder for its reports, if it has one. */
  readonly folder?: string;
  start(context: CoverageContext): Promise<CoverageCollector>;
}

/** What the host offers to a provider. */
export interface CoverageContext {
  /** The text that ran for a file's URL when no dialect had rules for it, with its source map. */
  codeOf(url: string): Promise<string>;
}

/** Takes the counts of one run. */
export interface CoverageCollector {
  /** Whether V8 must count. Code that is instrumented counts by itself. */
  readonly usesV8: boolean;
  /** The folder into which the processes that tests start write their counts. */
  readonly v8Folder?: string;
  /** Each call waits for the one before. */
  add(counts: FileCounts, file: TestFile): void | Promise<void>;
  /** Writes the reports and checks the thresholds. It gives nothing if the runner would do neither. */
  finish(run: { readonly hasFailed: boolean }): Promise<
    CoverageResult | undefined
  >;
}

/** What a runner made of the counts. */
export interface CoverageResult {
  /** By their absolute paths. */
  readonly files: readonly FileCoverage[];
  /** What its reporters printed. */
  readonly summary: string;
  /** Why the runner would fail the run. */
  readonly failures: readonly string[];
}

/** A runner's type check. It starts with the run, and goes on beside the tests. */
export interface TypeCheck {
  /** Whether it checks each module that is loaded, so that workers must say which they load. */
  readonly needsLoaded?: boolean;
  /** Gives the type errors. Throws if the checker gives no verdict. */
  run(request: TypeCheckRequest): Promise<readonly RawFailure[]>;
}

/** What there is to check. */
export interface TypeCheckRequest {
  readonly files: readonly TestFile[];
  /** The paths of the project's modules that were loaded. It settles when the tests have ended. */
  readonly loaded: Promise<readonly string[]>;
  readonly denoArguments: readonly string[];
  readonly signal: AbortSignal;
}
