// What a worker is told of a file that was written for Vitest.

/** `retry`, in either of its forms. */
export type Retry = number | {
  readonly count?: number;
  readonly delay?: number;
  readonly condition?: RegExp | ((error: unknown) => boolean);
};

/** What a test, a suite or a tag may say of how tests run. */
export interface TestOptions {
  readonly timeout?: number;
  readonly retry?: Retry;
  readonly repeats?: number;
  readonly concurrent?: boolean;
  readonly sequential?: boolean;
  readonly shuffle?: boolean;
  readonly only?: boolean;
  readonly skip?: boolean;
  readonly todo?: boolean;
  readonly fails?: boolean;
  readonly each?: boolean;
  readonly tags?: string | readonly string[];
  readonly meta?: Readonly<Record<string, unknown>>;
}

/** An entry of the config's `tags`. */
export interface TagDefinition extends TestOptions {
  readonly name: string;
  readonly description?: string;
  readonly priority?: number;
}

/** The part of Vitest's `SerializedConfig` that avow reads. `vi.setConfig` changes it. */
export interface TestConfig {
  root: string;
  name?: string;
  pool?: string;
  globals: boolean;
  testTimeout: number;
  hookTimeout: number;
  retry?: Retry;
  repeats?: number;
  maxConcurrency: number;
  allowOnly?: boolean;
  clearMocks: boolean;
  mockReset?: boolean;
  restoreMocks?: boolean;
  unstubEnvs?: boolean;
  unstubGlobals?: boolean;
  passWithNoTests?: boolean;
  testNamePattern?: RegExp;
  tags?: readonly TagDefinition[];
  tagsFilter?: readonly string[];
  strictTags?: boolean;
  setupFiles: readonly string[];
  snapshotSerializers?: readonly string[];
  snapshotOptions: {
    readonly updateSnapshot: "all" | "new" | "none";
    readonly snapshotFormat?: object;
    readonly expand?: boolean;
  };
  sequence: {
    hooks: "stack" | "list" | "parallel";
    readonly concurrent?: boolean;
    readonly shuffle?: boolean;
    readonly seed?: number;
  };
  expect?: {
    readonly requireAssertions?: boolean;
    readonly poll?: { readonly interval?: number; readonly timeout?: number };
  };
  fakeTimers?: object;
  chaiConfig?: { readonly truncateThreshold?: number };
  taskTitleValueFormatTruncate?: number;
  environmentOptions?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  deps?: { readonly interopDefault?: boolean; readonly moduleDirectories?: readonly string[] };
}

/** What holds for all the files of one project. */
export interface ProjectOptions {
  readonly config: TestConfig;
  /** What `inject` finds before the global setup has added to it. */
  readonly provided: Readonly<Record<string, unknown>>;
  readonly env: Readonly<Record<string, string>>;
  /** The source text of each entry of `define`. */
  readonly define: Readonly<Record<string, string>>;
  readonly ignoresUnhandledErrors?: boolean;
}

/** The environment of one file. */
export interface EnvironmentChoice {
  readonly name: string;
  /** From a comment in the file. They take the place of the config's. */
  readonly options?: TestConfig["environmentOptions"];
  /** The URL of a custom environment's module. */
  readonly url?: string;
  /** Whether Vite compiles the file's modules for a browser, and not for a server. */
  readonly isClient: boolean;
}

/** A file of Vitest's. */
export interface VitestOptions {
  readonly version: string;
  /** The URL of the package.json of the project's Vitest. Absent if there is none. */
  readonly home?: string;
  /** Whether that is the fork of Vite+. */
  readonly isFork?: boolean;
  /** The {@link ProjectOptions}, through `serialize`, since they hold expressions and dates. */
  readonly project: string;
  /** What avow's own flags put in place of the config's. */
  readonly overrides: Partial<TestConfig>;
  /** The seed by which tests are shuffled, if the config states none. */
  readonly seed: number;
  readonly environment: EnvironmentChoice;
  /** Whether the file starts with fresh modules and a fresh environment. */
  readonly isolates: boolean;
  /** The file's `@module-tag`s. */
  readonly tags: readonly string[];
  /** The folder in which Vitest would be started. */
  readonly cwd: string;
  /** The file's snapshots, where they are not in the usual place. */
  readonly snapshotPath?: string;
  /** Whether the worker has `gc` only because another project asked for it. */
  readonly hidesGc: boolean;
}

/** The specifiers of Vitest's own module. */
export const VITEST_MODULES: readonly string[] = ["vitest", "vite-plus/test"];

/** The name under which the global setup hands over what it has provided, by project. */
export const PROVIDED_KEY = "__vitest_provided__";

/** A value as text, by the structured clone that Vitest uses between its processes. */
export function serialize(value: unknown): string {
  return process.getBuiltinModule("node:v8").serialize(value).toString("base64");
}

/** The value that {@link serialize} was given. */
export function deserialize<Value>(text: string): Value {
  const { Buffer } = process.getBuiltinModule("node:buffer");
  return process.getBuiltinModule("node:v8").deserialize(Buffer.from(text, "base64"));
}
