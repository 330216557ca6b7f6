// What the host tells a worker of the runners that a file was written for.

/** The dialects that a file's job names, each with options that only it knows. They are plain data. */
export type DialectOptions = Readonly<Record<string, unknown>>;

/** A module that runs once around the whole run. */
export interface SetupModule {
  /** What reports call it. */
  readonly name: string;
  readonly specifier: string;
  /** Absent for a package. */
  readonly path?: string;
  /** Those of the further modules that it runs. */
  readonly otherPaths?: readonly string[];
  /** The names of the exports that set up, and of those that tear down. */
  readonly setup: readonly string[];
  readonly teardown: readonly string[];
  /** What a setup gets after avow's own argument. */
  readonly options?: unknown;
}

/** The modules of the job that runs the global setup, in order. */
export interface GlobalSetupOptions {
  readonly modules: readonly SetupModule[];
}
