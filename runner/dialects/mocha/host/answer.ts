// What the project's Mocha is asked, and what it answers.

/** One command line. */
export interface MochaQuestion {
  /** The folder of the installed package. */
  readonly folder: string;
  readonly args: readonly string[];
}

/** What Mocha makes of it. */
export interface MochaAnswer {
  /** From the flags, MOCHA_OPTIONS, the config and the defaults, by their dashed names. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The paths and globs of the tests, as they were written. */
  readonly spec: readonly string[];
  /** Absolute paths, in the order in which Mocha loads them. */
  readonly files: readonly string[];
  /** The path of the config, if it is a script. */
  readonly script?: string;
}
