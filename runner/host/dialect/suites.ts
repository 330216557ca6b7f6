// The runners of one run, as the rest of the host sees them.
import type { FileFilter, FilePlan, Suite } from "./dialect.ts";
import type { TestFile } from "./test_file.ts";

/** The suite of the run's own runner, and those of any others that single files are written for. */
export interface Suites {
  /** Absent in a project that has only avow's own tests. */
  readonly main?: Suite;
  /** The name of its dialect. */
  readonly mainDialect?: string;
  /** Whether avow's own tests run beside the files that `main` lists. */
  readonly includesOwnTests: boolean;
  /** Asks `main` for its files, by their paths. `isFresh` takes no earlier answer. */
  listFiles(isFresh?: boolean): Promise<ReadonlyMap<string, readonly (string | undefined)[]>>;
  /** Whether the file at a path takes `test` from avow. */
  importsAvow(path: string): boolean;
  loadFileFilters(): Promise<readonly FileFilter[]>;
  /** How a file is run, and the name of the dialect that says so. */
  planOf(file: TestFile): Promise<FilePlan & { readonly dialect?: string }>;
  /** The suite of the dialect with a name. */
  suiteOf(dialect: string): Promise<Suite>;
}
