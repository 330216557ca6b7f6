// What a dialect is to a worker. It is made anew for each file, and keeps its state to that file.
import type { FileState } from "./engine/file_state.ts";
import type * as engine from "./engine/mod.ts";
import type { Loader } from "./loader/loader.ts";
import type { Substitute } from "./loader/registry.ts";
import type { Tree } from "./engine/tree.ts";

/** What a dialect is given. */
export interface DialectContext {
  readonly engine: typeof engine;
  readonly file: FileState;
  /** Where it declares the file's groups, tests and hooks. */
  readonly tree: Tree;
  /** Its registry holds the file's modules, and takes mocks. */
  readonly loader: Loader;
  /** Loads a module of the project for this file. A specifier means what it would at the root. */
  load(specifier: string): Promise<Record<string, unknown>>;
  /** Runs what has been declared, even while the file loads. See `takesLateTests`. */
  startTests(): Promise<void>;
}

/** What a dialect gives a file. */
export interface Dialect {
  /**
   * The exports of the modules that it stands in for, by specifier. `require` gets `default`. A
   * function gives them when they are first asked for.
   */
  readonly modules?: Readonly<Record<string, object>>;
  /** Makes what the imports of avow itself give, under whichever name and version. */
  testModule?(): Substitute;
  readonly globals?: Readonly<Record<string, unknown>>;
  /** Whether a file that declares no test passes. */
  mayBeEmpty?(): boolean;
  /** Loads what must come before the file. What it throws is the file's failure to load. */
  beforeFile?(): void | Promise<void>;
  /** Loads the file in its own way, and says so. Otherwise the file is imported. */
  loadFile?(): boolean | Promise<boolean>;
  /** Like `beforeFile`, once the file has loaded and before its tests are selected. */
  afterFile?(): void | Promise<void>;
  /** Called when every test and hook has ended. `isWhole` says that all ran and passed. */
  afterTests?(isWhole: boolean): void | Promise<void>;
  /** Called last for a file that loaded, when nothing more can fail it. */
  saveSnapshots?(isWhole: boolean): void;
}

/** Makes a dialect for one file, from what the host has put into its job. */
export type CreateDialect<Options> = (
  context: DialectContext,
  options: Options,
) => Dialect | Promise<Dialect>;

/** The dialects of a worker, as its entry hands them over. */
export interface WorkerDialects {
  /** Makes the dialects of one file. */
  open(context: DialectContext): Promise<Dialect[]>;
  /** Objects that they give to every file, by name. What a file does to one is undone. */
  readonly sharedObjects: Readonly<Record<string, unknown>>;
  /** Runs the job of a plugin's shared worker, until the host ends the lane. */
  serveSharedWorker(file: FileState, loader: Loader): Promise<never>;
}
