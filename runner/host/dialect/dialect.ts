// What the host needs from a dialect: to recognize its runner, and to ask it what a suite means.
import type { TsconfigOptions } from "../../../compiler/config/options.ts";
import type { DialectOptions, SetupModule } from "../../protocol/dialects.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import type { Config } from "../config/options.ts";
import type { Cache } from "../project/cache.ts";
import type { CoverageProvider, TypeCheck } from "./gates.ts";
import type { HandOverCommand, HandOverRequest } from "./hand_over.ts";
import type { ModuleRules } from "./modules.ts";
import type { TestFile } from "./test_file.ts";

/** A command line that starts a test runner, with every word as the runner would get it. */
export interface RunnerCommand {
  /** Its name, without a folder or an extension. */
  readonly program: string;
  readonly args: readonly string[];
}

/** How a runner is recognized, before any of its dialect's code is loaded. */
export interface HostDialect {
  /** The runner's package, which is also its key in package.json. */
  readonly name: string;
  /** Whether a command runs tests with this runner. */
  isStartedBy(command: RunnerCommand): boolean;
  /** Fits the name of a config file of its own. */
  readonly configFile?: RegExp;
  /** Whether a project that shows no other sign of any runner is this one's. */
  isLikelyAt?(root: string): boolean;
  /** Fits the text of a file that is written for it, in whatever project. */
  readonly imported?: RegExp;
  /** Whether it is part of the runtime, so that any of avow's own test files may use it too. */
  readonly isBuiltIn?: boolean;
  /** What its config says of avow's own search for test files. */
  loadFileFilter?(root: string): Promise<FileFilter | undefined>;
  load(): Promise<{ readonly read: ReadSuite }>;
}

/** Asks the runner. Throws a `UsageError` only if the runner itself could not run either. */
export type ReadSuite = (request: SuiteRequest) => Suite | Promise<Suite>;

/** One use of a runner in a project. */
export interface SuiteRequest {
  /** The project's folder. */
  readonly root: string;
  /** The folder in which the runner would be started. */
  readonly cwd: string;
  /** The project's package.json, or an empty object. */
  readonly manifest: Readonly<Record<string, unknown>>;
  /** Absent if the runner was recognized by its config, a dependency or a file's imports. */
  readonly command?: RunnerCommand;
  /** What avow's own flags and config say. They win over the runner's. */
  readonly chosen: Config;
  readonly cache: Cache;
}

/** What a runner's flags and config amount to. */
export interface Suite {
  /**
   * The files that the runner would run now, each once for every project that takes it. Watch mode
   * calls it for each round. Without it, avow's own search finds the files.
   */
  listFiles?(): Promise<readonly Pick<TestFile, "path" | "project">[]>;
  /** Where it looks for tests, in words for the message that there are none. */
  readonly searched?: readonly string[];
  /** Whether a run without test files, or without a selected test, passes. */
  readonly passWithNoTests?: boolean;
  /** The paths of the files that its config was read from. */
  readonly configFiles?: readonly string[];
  /** Options of avow that say the same as the runner's. */
  readonly config?: Config;
  /** Paths that narrow avow's own search, as on its command line. */
  readonly paths?: readonly string[];
  /** Whether the runner takes its shard from the variables of a CI service. */
  readonly shardsInCi?: boolean;
  /** What its command line has for the tests to find in `process.argv`. */
  readonly argv?: readonly string[];
  /** Whether the runner leaves NODE_ENV unset. */
  readonly leavesNodeEnv?: boolean;
  /** Present if avow compiles in place of its loader of TypeScript, such as ts-node. */
  readonly loaderRules?: LoaderRules;
  /** The modules in the config's `require` that are then left out. */
  readonly supersededPreloads?: readonly string[];
  /** The milliseconds allowed without progress, unless the user has chosen those. */
  readonly timeout?: number;
  readonly notices?: readonly string[];
  /** Present if the runner's flags or config, or avow's, ask for its coverage. */
  readonly coverage?: CoverageProvider;
  /** The check of types that the runner makes, unless avow's `check` is `false`. */
  readonly typeCheck?: TypeCheck;
  /** Why the runner must run the whole command itself, even if it has no test files. */
  readonly handOverAll?: string;
  /** The modules that run once around these files, which are those that avow runs itself. */
  globalSetup?(files: readonly TestFile[]): readonly SetupModule[];
  /** What the runner does last, unless it has had its whole command. Gives what fails the run. */
  afterRun?(options: { readonly updateSnapshots: boolean }): readonly RawFailure[];
  /** How to run a file. The user may have named one that `listFiles` does not give. */
  planOf(file: TestFile, text: string): FilePlan | Promise<FilePlan>;
  /** The commands by which the runner itself runs some files. Each file belongs to one. */
  handOver?(request: HandOverRequest): Promise<readonly HandOverCommand[]>;
}

/** How one file is run. */
export interface FilePlan {
  /** What its worker is told, under the name of each dialect that the worker must open. */
  readonly dialects: DialectOptions;
  /**
   * `dialects` as data that can be searched for paths and compared between runs: nothing in it is
   * encoded, and what changes no verdict, such as an unused seed, is left out.
   */
  plainOptions?(): unknown;
  /** How its modules are found and compiled, if not as avow's own are. */
  readonly modules?: ModuleRules;
  /** Whether the dialect sees to the file's window and snapshots, so that avow's have no part. */
  readonly isSelfContained?: boolean;
  /**
   * The paths of the files that its runner loads into one realm, in order. Files with the very
   * same list run as one job, while nothing else does.
   */
  readonly sharesRealmWith?: readonly string[];
  /** Files with the same key find what the one before them has left in their worker. No other does. */
  readonly sharedWorkerKey?: string;
  /** The path of its runner's script, if that and not the file is the program that Node starts. */
  readonly program?: string;
  /** Whether its runner lets a file take any time to load. */
  readonly hasNoLoadTimeout?: boolean;
  /** Why the runner must run it. It ends a sentence such as "jest runs 2 files, because". */
  readonly handOver?: string;
}

/** What a runner's config says about absolute paths, for avow's own search. */
export interface FileFilter {
  /** Whether a folder may hold anything that is allowed. */
  enters(path: string): boolean;
  /** A folder on the command line counts as included, if it is given. */
  allows(path: string, namedFolder?: string): boolean;
  /** Whether the config makes a file a test whatever its name, and by what. */
  lists(path: string): "path" | "glob" | undefined;
  /** Throws a `UsageError` if the config names a path at which there is nothing. */
  checkPaths(): void;
}

/** How a loader of TypeScript chooses a file's compiler options. */
export interface LoaderRules {
  /** The path of the one tsconfig that it has for all files. */
  readonly tsconfig?: string;
  /** Why avow cannot take its place after all, so that the runner must run every file. */
  readonly handOver?: string;
  /** What it puts in place of the tsconfig's. `likeEsbuild` adds the ways of tsx's compiler. */
  readonly options?: TsconfigOptions & { readonly likeEsbuild?: boolean };
}
