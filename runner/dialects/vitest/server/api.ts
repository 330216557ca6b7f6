// The parts of `vitest/node` and of Vite that avow uses. The project chooses their versions, and
// avow does not depend on either package, so it cannot import their types.
import type { TestConfig } from "../options.ts";
import type { ProviderReport, ReportedError, ReportedTask } from "./protocol.ts";

/** `vitest/node`. */
export interface VitestNode {
  parseCLI(argv: string[]): { filter: string[]; options: Record<string, unknown> };
  createVitest(mode: "test", options: object): Promise<Vitest>;
}

/** Finds the files that a run takes. */
export interface SpecificationFilter {
  filterTestsBySource(specifications: Specification[]): Promise<Specification[]>;
}

/** A file of a project. Before Vitest 3 it is a list. */
export interface Specification {
  readonly project: TestProject;
  readonly moduleId: string;
  readonly pool?: string;
  readonly 0: TestProject;
  readonly 1: string;
  readonly 2?: { readonly pool: string };
}

/** An instance of Vitest. */
export interface Vitest extends SpecificationFilter {
  readonly config: ResolvedConfig;
  readonly projects: readonly TestProject[];
  readonly specifications: SpecificationFilter;
  readonly vite: ViteServer;
  readonly server: ViteServer;
  readonly logger: { error(...parts: unknown[]): void };
  readonly coverageProvider: VitestProvider;
  initCoverageProvider(): Promise<unknown>;
  readonly state: {
    getFiles(): (ReportedTask & {
      readonly filepath: string;
      readonly projectName?: string;
      readonly meta?: { readonly typecheck?: boolean };
    })[];
    getUnhandledErrors(): ReportedError[];
  };
  getRelevantTestSpecifications(filters: string[]): Promise<Specification[]>;
  globTestFiles(filters: string[]): Promise<Specification[]>;
  initializeGlobalSetup(specifications: object[]): Promise<void>;
  start(filters: string[]): Promise<unknown>;
  cancelCurrentRun(reason: string): Promise<void>;
  close(): Promise<void>;
}

/** @vitest/coverage-v8 or @vitest/coverage-istanbul. */
export interface VitestProvider {
  /** Before Vitest 4. */
  readonly testExclude: { shouldInstrument(path: string): boolean };
  readonly coverageFilesDirectory: string;
  isIncluded(path: string): boolean;
  resolveOptions(): { readonly clean?: boolean; readonly reportOnFailure?: boolean };
  clean(removesReports?: boolean): Promise<void>;
  onTestRunStart?(): Promise<void>;
  onAfterSuiteRun(counts: object): void;
  onTestFailure?(): Promise<void>;
  createCoverageMap(): CoverageMap;
  generateCoverage(run: { allTestsRun: boolean }): Promise<CoverageMap>;
  reportCoverage(map: CoverageMap, run: { allTestsRun: boolean }): Promise<void> | void;
}

/** The `CoverageMap` of istanbul-lib-coverage. */
export interface CoverageMap {
  merge(other: object): void;
  toJSON(): ProviderReport["files"];
}

/** One of its projects. */
export interface TestProject {
  readonly config: ResolvedConfig;
  readonly vite: ViteServer;
  readonly server: ViteServer;
  readonly serializedConfig: TestConfig;
  /** Runs a module as the global setup is run. */
  readonly runner: {
    import(id: string): Promise<{ default?: EnvironmentModule }>;
    executeId(id: string): Promise<{ default?: EnvironmentModule }>;
  };
  /** Before Vitest 4. */
  readonly vitenode: { fetchModule(id: string, mode: "web" | "ssr"): Promise<Partial<HookResult>> };
  getSerializableConfig(): TestConfig;
  getProvidedContext(): Record<string, unknown>;
}

/** What a custom environment says of itself. */
export interface EnvironmentModule {
  readonly name: string;
  readonly viteEnvironment?: string;
  readonly transformMode?: "web" | "ssr";
}

/** The options of one pool, before Vitest 4. */
export interface PoolOptions {
  readonly isolate?: boolean;
  readonly execArgv?: string[];
  readonly singleFork?: boolean;
  readonly singleThread?: boolean;
  readonly maxForks?: number;
  readonly maxThreads?: number;
}

/** The `test` of a config, with its defaults and the flags. */
export interface ResolvedConfig {
  readonly [key: string]: unknown;
  readonly root: string;
  readonly name?: string;
  readonly include: string[];
  readonly environment: string;
  readonly pool: string;
  readonly poolOptions?: Readonly<Record<string, PoolOptions | undefined>>;
  readonly isolate?: boolean;
  readonly fileParallelism?: boolean;
  readonly maxWorkers?: number;
  /** Which options were stated, and are no defaults. */
  readonly providedOptions?: { readonly maxWorkers?: boolean };
  readonly execArgv?: string[];
  readonly env?: Readonly<Record<string, unknown>>;
  readonly defines?: Readonly<Record<string, unknown>>;
  readonly _scriptDefines?: Readonly<Record<string, unknown>>;
  readonly setupFiles: string[];
  readonly globalSetup: string[];
  readonly browser?: { readonly enabled?: boolean };
  readonly reporters?: readonly unknown[];
  readonly outputFile?: string | Readonly<Record<string, string>>;
  readonly coverage: Readonly<Record<string, unknown>>;
  readonly shard?: object;
  readonly experimental?: Readonly<Record<string, unknown>>;
  readonly environmentMatchGlobs?: [string, string][];
  readonly poolMatchGlobs?: [string, string][];
  readonly testTransformMode?: { web?: string[]; ssr?: string[] };
  readonly sequence: {
    readonly sequencer: new (vitest: Vitest) => {
      shard(specifications: Specification[]): Promise<Specification[]>;
    };
    readonly seed?: number;
    readonly groupOrder?: number;
  };
  readonly snapshotOptions: {
    readonly updateSnapshot: string;
    resolveSnapshotPath?(path: string, extension: string, context: object): string;
  };
  readonly deps: { readonly moduleDirectories?: string[] };
  readonly server?: {
    readonly deps?: {
      readonly inline?: true | (string | RegExp)[];
      readonly external?: (string | RegExp)[];
      readonly fallbackCJS?: boolean;
    };
  };
}

/** Vite's development server. */
export interface ViteServer {
  readonly config: ViteConfig;
  readonly pluginContainer: PluginContainer;
  readonly moduleGraph: ViteModuleGraph;
  /** From Vite 6. */
  readonly environments?: Readonly<
    Record<string, {
      readonly config: Pick<ViteConfig, "resolve">;
      readonly plugins: readonly VitePlugin[];
      readonly pluginContainer: PluginContainer;
      readonly moduleGraph: ViteModuleGraph;
      transformRequest?(id: string): Promise<HookResult | null>;
    }>
  >;
}

/** The modules that Vite knows. */
export interface ViteModuleGraph {
  _ensureEntryFromUrl(
    url: string,
    ...rest: [...flags: boolean[], resolved: { id: string }]
  ): Promise<unknown>;
}

/** Vite's resolved config. */
export interface ViteConfig {
  readonly configFile?: string;
  readonly cacheDir: string;
  readonly configFileDependencies: readonly string[];
  readonly isProduction: boolean;
  readonly env: Readonly<Record<string, unknown>>;
  readonly define?: Readonly<Record<string, unknown>>;
  readonly plugins: readonly VitePlugin[];
  readonly esbuild?: false | Readonly<Record<string, unknown>>;
  /** From Vite 8, where `esbuild` has no part. */
  readonly oxc?: false | Readonly<Record<string, unknown>>;
  readonly ssr: {
    readonly noExternal?: true | string | RegExp | (string | RegExp)[];
    readonly resolve?: { readonly conditions?: string[] };
  };
  readonly resolve: {
    readonly alias: readonly {
      readonly find: string | RegExp;
      readonly replacement: string;
      readonly customResolver?: unknown;
    }[];
    readonly conditions: string[];
    readonly extensions: string[];
    readonly mainFields: string[];
    readonly dedupe: string[];
    readonly preserveSymlinks?: boolean;
    readonly tsconfigPaths?: boolean;
  };
}

/** A function of a plugin's. */
export type Handler = (this: { addWatchFile(path: string): void }, ...args: unknown[]) => unknown;

/** Which ids a hook is called for. Text is a glob. */
export type IdFilter = string | RegExp | (string | RegExp)[];

/** A hook in either of its forms. */
export type PluginHook = Handler | {
  readonly handler: Handler;
  readonly filter?: { readonly id?: IdFilter | { readonly include?: IdFilter } };
};

/** A plugin of Vite's. */
export interface VitePlugin {
  readonly name: string;
  resolveId?: PluginHook;
  load?: PluginHook;
  transform?: PluginHook;
  readonly configureVitest?: unknown;
}

/** What a hook gives for a module. */
export interface HookResult {
  readonly code: string;
  readonly map?: { readonly mappings: string } | null;
  readonly moduleType?: string;
}

/** Calls the plugins of a server, or of one of its environments. */
export interface PluginContainer {
  resolveId(
    specifier: string,
    importer: string | undefined,
    options: object,
  ): Promise<{ id: string } | null>;
  load(id: string, options: object): Promise<string | HookResult | null>;
  transform(code: string, id: string, options: object): Promise<HookResult>;
}
