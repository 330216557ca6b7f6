// The members of Jest's own packages that a worker calls. Their published types describe one
// version each, and these hold for every version in versions.ts.
import type { Context } from "node:vm";
import type { Circus, Config } from "../types.ts";

/** An instance of a test environment. */
export interface JestEnvironment {
  readonly global: typeof globalThis;
  getVmContext(): Context | null;
  setup(): Promise<void>;
  teardown(): Promise<void>;
  handleTestEvent?: Circus.EventHandler;
}

/** An instance of jest-runtime: one file's modules and mocks. */
export interface JestRuntime {
  requireModule(path: string): unknown;
  requireInternalModule(path: string): unknown;
  unstable_shouldLoadAsEsm(path: string): boolean;
  unstable_importModule(path: string): Promise<unknown>;
  getAllCoverageInfoCopy(): unknown;
  teardown(): void;
}

/** What jest-circus's runner says of a file. */
export interface CircusResult {
  readonly numFailingTests: number;
  readonly testExecError?: unknown;
  readonly failureMessage?: string | null;
  readonly snapshot: { readonly uncheckedKeys: readonly string[]; readonly unmatched: number };
}

/** jest-circus's runner: it loads a file, runs its tests and saves its snapshots. */
export type Adapter = (
  globalConfig: Config.GlobalConfig,
  projectConfig: Config.ProjectConfig,
  environment: JestEnvironment,
  runtime: JestRuntime,
  path: string,
) => Promise<CircusResult>;

type Constructor<Instance> = new (...args: unknown[]) => Instance;

/** The packages that jest-runner depends on, by name. */
export interface Packages {
  "@jest/console": Record<"CustomConsole" | "NullConsole", Constructor<Console>>;
  "jest-docblock": {
    extract(text: string): string;
    parse(docblock: string): Record<string, string | string[] | undefined>;
  };
  "jest-haste-map": { ModuleMap: { fromJSON(json: unknown): unknown } };
  "jest-resolve": {
    default: { unstable_shouldLoadAsEsm(path: string, extensions: readonly string[]): boolean };
    resolveTestEnvironment(options: object): string;
  };
  "jest-runtime": {
    default: Constructor<JestRuntime> & {
      createResolver(config: Config.ProjectConfig, moduleMap: unknown): unknown;
    };
  };
  "jest-util": {
    setGlobal(global: object, key: string, value: unknown, afterwards: "retain"): void;
  };
}
