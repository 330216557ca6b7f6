// What the host needs to know of another test runner, to run a project that was written for it.
import type { DialectOptions, SetupModule } from "../protocol/dialects.ts";
import type { OtherRunners, TestFile } from "./settings.ts";
import type { Command } from "./project/test_script.ts";
import type { Config } from "./config/values.ts";

/** The project, as the reader of one runner's config sees it. */
export interface RunnerProject {
  readonly root: string;
  /** Its package.json, or an empty object. */
  readonly manifest: Readonly<Record<string, unknown>>;
  /** The command of its `test` script that starts this runner, if any. Each is read by itself. */
  readonly commands: readonly Command[];
  /** What avow's own flags and config say. They win over the runner's. */
  readonly chosen: Config;
}

/** What a runner's config and flags amount to. */
export interface RunnerSetup {
  /** Globs from the root for the files that the runner would run. `!` excludes. Or a test of their names. */
  readonly files: OtherRunners["files"][number];
  /** The names of the runner's projects that take the file at a path. It runs once for each. */
  projectsOf?(path: string): readonly string[];
  /** Extensions of test files, besides the usual ones. */
  readonly extensions?: readonly string[];
  readonly globalSetup?: readonly SetupModule[];
  /** Options of avow that say the same as the runner's. */
  readonly config?: Config;
  /** Whether the runner leaves NODE_ENV unset. */
  readonly leavesNodeEnv?: boolean;
  readonly typeScriptOutput?: OtherRunners["typeScriptOutput"];
  /** The milliseconds allowed without progress, unless the user has chosen those. */
  readonly patience?: number;
  readonly notices?: readonly string[];
  /** What a worker needs to know for one of the runner's files. */
  dialectsOf(file: TestFile, text: string): DialectOptions;
}

/** Reads a runner's config. Throws a `UsageError` that names whatever avow cannot do faithfully. */
export type ReadRunner = (project: RunnerProject) => RunnerSetup | Promise<RunnerSetup>;

/** How a runner is recognized, before any of its code is loaded. */
export interface Runner {
  readonly isStartedBy: (command: Command) => boolean;
  /** Its package, which is also its key in package.json. */
  readonly name: string;
  /** Fits the name of a config file of its own at the root. */
  readonly configFile?: RegExp;
  /** Fits the text of a file that imports it. */
  readonly imported?: RegExp;
  readonly load: () => Promise<{ readonly read: ReadRunner }>;
}
