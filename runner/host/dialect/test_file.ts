// The unit of a run.

/** A test file that was picked for a run. */
export interface TestFile {
  /** The absolute path. */
  readonly path: string;
  /** The path from the root, with forward slashes. A further run of one file adds its project. */
  readonly name: string;
  /** Runs only the tests that are declared on these lines. */
  readonly lines?: readonly number[];
  /** The name of the runner's project that it runs for. No two projects have the same. */
  readonly project?: string;
  /** Title patterns that take the place of the run's. */
  readonly match?: readonly string[];
}
