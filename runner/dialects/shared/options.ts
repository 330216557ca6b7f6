// What a worker is told of a file that needs a DOM, or was written for Vitest or Jest.
import type { JestRules, VitestRules } from "./module_rules.ts";

type Data = Readonly<Record<string, unknown>>;

/** The window that a file gets. */
export interface EnvironmentOptions {
  readonly name: "jsdom" | "happy-dom";
  /** For the library's constructor. */
  readonly options?: Data;
}

/** What is done to every mock function before each test. */
export interface MockResets {
  readonly clearMocks: boolean;
  readonly resetMocks: boolean;
  readonly restoreMocks: boolean;
}

interface CommonOptions extends MockResets {
  /** The major version of the runner that the project has installed. */
  readonly major: number;
  readonly testTimeout: number;
  readonly maxConcurrency: number;
  /** URLs. */
  readonly setupFiles: readonly string[];
  readonly snapshotSerializers: readonly string[];
  readonly snapshotFormat: Data;
  /** The file's snapshots, where they are not in the usual place. */
  readonly snapshotPath?: string;
  readonly fakeTimers: Data;
  readonly environment?: EnvironmentOptions;
}

/** A file of Vitest's. */
export interface VitestOptions extends CommonOptions {
  readonly rules: VitestRules;
  /** The URL of the project's Vitest, if the libraries beside it are to be used. */
  readonly home?: string;
  /** Whether the lane has `gc` only because another project asked for it. */
  readonly hidesGc: boolean;
  readonly globals: boolean;
  readonly hookTimeout: number;
  readonly retry?: number;
  readonly unstubEnvs: boolean;
  readonly unstubGlobals: boolean;
  readonly passWithNoTests: boolean;
  readonly concurrent: boolean;
  readonly hookOrder: "stack" | "list" | "parallel";
  readonly requireAssertions: boolean;
  readonly poll: { readonly interval?: number; readonly timeout?: number };
  readonly chaiConfig: Data;
  readonly env: Readonly<Record<string, string>>;
  /** The source text of each global, by its dotted name. */
  readonly define: Readonly<Record<string, string>>;
  readonly provide: Data;
  readonly interopDefault: boolean;
  /** Whether the file is source that holds its own tests, and so gets `import.meta.vitest`. */
  readonly isInSource?: boolean;
  /** The folder in which Vitest would be started, if not the root. */
  readonly cwd?: string;
}

/** A file of Jest's. */
export interface JestOptions extends CommonOptions {
  readonly rules: JestRules;
  readonly rootDir: string;
  /** The path of a file from which Jest's own packages are found. */
  readonly home: string;
  /** The same for jsdom. */
  readonly domHome?: string;
  /** The URL of a class that extends one of Jest's environments. */
  readonly customEnvironment?: string;
  readonly environmentOptions: Data;
  readonly pragmas: Readonly<Record<string, string>>;
  readonly setupFilesAfterEnv: readonly string[];
  readonly injectGlobals: boolean;
  readonly globals: Data;
  readonly automock: boolean;
  readonly unmockedPatterns: readonly string[];
  readonly resetModules: boolean;
  /** The paths of the files in `__mocks__` folders, by the specifier that each stands for. */
  readonly manualMocks: Readonly<Record<string, string>>;
  readonly prettierPath: string | null;
  /** Whether new snapshots are refused even outside CI. */
  readonly ci: boolean;
}
