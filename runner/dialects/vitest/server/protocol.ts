// What avow asks of the process in which the project's Vitest runs, and what that answers.
import type { VariableChanges } from "../../../protocol/variable_changes.ts";
import type { IstanbulFile } from "../../../host/coverage/istanbul.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import type { Input } from "../../shared/host/inputs.ts";

/** The URL of the program that takes the {@link ServerCalls}. */
export const SERVER_URL = `${PACKAGE_URL}runner/dialects/vitest/server/main${EXTENSION}`;

/** A regular expression as JSON. */
export interface Pattern {
  readonly source: string;
  readonly flags: string;
}

/** One command line of Vitest's. */
export interface VitestCommand {
  /** The folder of Vitest's package. */
  readonly home: string;
  readonly version: string;
  /** Whether it is the fork that Vite+ once installed, which has Vitest's libraries within it. */
  readonly isFork: boolean;
  readonly cwd: string;
  readonly args: readonly string[];
  /** The flags of Node's that the command has. */
  readonly nodeArguments: readonly string[];
  /** Options that take the place of the command line's. */
  readonly overrides: Readonly<Record<string, unknown>>;
}

/** What the command line and the config amount to. */
export interface Resolved {
  readonly projects: readonly ResolvedProject[];
  /** The variables that the config has set, or with `null` removed. */
  readonly env: Readonly<Record<string, string | null>>;
  readonly configFiles: readonly string[];
  readonly passWithNoTests: boolean;
  readonly allowOnly: boolean;
  readonly bails: boolean;
  readonly updatesSnapshots: boolean;
  readonly shufflesFiles: boolean;
  /** Present if the config or a flag states one. */
  readonly seed?: number;
  /** Vitest's `coverage`, with its defaults. Paths start at `root`. */
  readonly coverage: Readonly<Record<string, unknown>>;
  readonly root: string;
  /** Its `json` and `junit` reporters, each with the absolute path that it writes, if any. */
  readonly reports: readonly { readonly name: "json" | "junit"; readonly path?: string }[];
  /** Why Vitest must run everything itself. */
  readonly handOver?: string;
}

/** One of its projects. */
export interface ResolvedProject {
  readonly name: string;
  readonly root: string;
  readonly include: readonly string[];
  /** Why Vitest must run the project's files itself. */
  readonly handOver?: string;
  /** The `ProjectOptions` of its workers, through `serialize`. */
  readonly options: string;
  readonly environment: string;
  readonly environmentByGlob: readonly (readonly [glob: string, name: string])[];
  readonly poolByGlob: readonly (readonly [glob: string, name: string])[];
  readonly transformModeByGlob: { readonly web?: string[]; readonly ssr?: string[] };
  readonly isolates: boolean;
  readonly isSerial: boolean;
  readonly groupOrder: number;
  readonly shufflesTests: boolean;
  /** The paths of the root's modules, and then of its own. */
  readonly globalSetup: readonly string[];
  readonly execArgv: readonly string[];
  /** The conditions with which Vitest starts Node, and which so hold among packages. */
  readonly nodeConditions: readonly string[];
  readonly inlining: Inlining;
  readonly client: ViteEnvironment;
  readonly ssr: ViteEnvironment;
}

/** Which modules Vite compiles, and which are left to the runtime. */
export interface Inlining {
  readonly inline: readonly Pattern[];
  readonly external: readonly Pattern[];
  readonly moduleDirectories: readonly string[];
  /** Whether a package that is left to the runtime may import styles and assets, as in a vm pool. */
  readonly transformsAssets: boolean;
}

/** How Vite treats a project's modules, for a browser or for a server. */
export interface ViteEnvironment {
  readonly aliases: readonly (Pattern & { readonly replacement: string })[];
  readonly conditions: readonly string[];
  readonly extensions: readonly string[];
  readonly mainFields: readonly string[];
  readonly dedupe: readonly string[];
  readonly tsconfigPaths: boolean;
  /** `esbuild` or `oxc` in the words of a tsconfig. Absent if avow's compiler cannot stand in. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
  /** Fit the specifiers, and the ids, for which a hook of the project's own plugins is called. */
  readonly resolvedByPlugins: readonly Pattern[];
  readonly loadedByPlugins: readonly Pattern[];
}

/** A test file of one project. */
export interface ListedFile {
  readonly path: string;
  readonly project: string;
  /** Whether it is given to the type checker, and not run. */
  readonly isTypeTest: boolean;
  readonly snapshotPath?: string;
}

/** Whom a question about a module is put to. */
export interface Target {
  readonly project: string;
  /** Chooses between Vite's environments for a browser and for a server. */
  readonly isClient: boolean;
  /** Without this, the answer is `null` unless one of the project's own plugins had a part in it. */
  readonly isForced: boolean;
}

/** JavaScript, and the mappings from it to the source that it was made from. */
export interface ViteTransformResult {
  readonly code: string;
  readonly mappings?: string;
}

/** A custom environment. */
export interface FoundEnvironment {
  readonly path: string;
  /** The name of the environment of Vite that it asks for. */
  readonly viteEnvironment: string;
}

/** What a global setup leaves for the tests. */
export interface SetUp {
  /** What `inject` finds, by project and through `serialize`. */
  readonly provided: string;
  readonly env: Resolved["env"];
}

/** Asks for Vite's id of a specifier. */
export interface ResolveIdRequest extends Target {
  readonly specifier: string;
  readonly importer?: string;
}

/** Asks what Vite makes of a module. `text` is that of its file, if it has one. */
export interface ViteTransformRequest extends Target {
  readonly id: string;
  readonly text?: string;
}

/** Asks for a module whose coverage may count. */
export type CoverageRequest = Pick<ViteTransformRequest, "project" | "isClient" | "id">;

/** What one test file counted, as the provider's own code in a worker would give it. */
export interface SuiteCounts extends Pick<Target, "project" | "isClient"> {
  readonly coverage: unknown;
}

/** What the provider has made of all counts. */
export interface ProviderReport {
  readonly files: Readonly<Record<string, IstanbulFile>>;
  readonly summary: string;
  readonly failures: readonly string[];
}

/** A result, with what has been read since the one before it. */
export interface Observed<Value> {
  readonly value: Value;
  readonly inputs: readonly Input[];
}

/** The calls that the process takes. `open` comes first. */
export interface ServerCalls {
  open(command: VitestCommand): Promise<Observed<Resolved>>;
  listFiles(): Promise<Observed<ListedFile[]>>;
  findEnvironment(request: { project: string; name: string }): Promise<Observed<FoundEnvironment>>;
  resolveId(request: ResolveIdRequest): Promise<Observed<string | null>>;
  transform(request: ViteTransformRequest): Promise<Observed<ViteTransformResult | null>>;
  startCoverage(): Promise<void>;
  /** The module after Vite's own SSR transform, or `null` if it does not count. */
  transformCounted(request: CoverageRequest): Promise<ViteTransformResult | null>;
  addCoverage(counts: SuiteCounts): Promise<void>;
  /** `others` are the `coverage` of {@link RunReport}s. */
  finishCoverage(
    run: { hasFailed: boolean; others: readonly object[] },
  ): Promise<ProviderReport | null>;
  /** Runs the global setup of some projects, and of the root. */
  setUp(projects: readonly string[]): Promise<SetUp>;
  tearDown(): Promise<void>;
}

/** What Vitest is to run by itself. */
export interface RunRequest {
  /** To be made before Vitest starts. */
  readonly variables: VariableChanges;
  readonly command: VitestCommand;
  /** Absent for all. */
  readonly files?: readonly Omit<ListedFile, "snapshotPath">[];
  /** Whether its coverage is a part of a larger run's, and so is only to be passed on. */
  readonly passesCoverageOn?: boolean;
  /** Where to write the {@link RunReport}. */
  readonly reportPath: string;
}

/** An error as Vitest passes it between processes. */
export interface ReportedError {
  readonly name?: string;
  readonly message?: string;
  readonly stack?: string;
  readonly diff?: string;
  /** Of an unhandled error: the file that was running. */
  readonly VITEST_TEST_PATH?: string;
}

/** A file, a suite or a test as Vitest has run it. */
export interface ReportedTask {
  readonly type: string;
  readonly name: string;
  readonly mode: string;
  readonly fails?: boolean;
  readonly result?: {
    readonly state: string;
    readonly duration?: number;
    readonly retryCount?: number;
    readonly errors?: readonly ReportedError[];
  };
  readonly logs?: readonly { readonly type: "stdout" | "stderr"; readonly content: string }[];
  readonly tasks?: readonly ReportedTask[];
}

/** How a run of Vitest's went. */
export interface RunReport {
  readonly files: readonly (Omit<ListedFile, "snapshotPath"> & { readonly task: ReportedTask })[];
  readonly errors: readonly ReportedError[];
  readonly coverage?: object;
}

/** An expression as JSON. */
export function patternOf({ source, flags }: RegExp): Pattern {
  return { source, flags: flags.replace(/[gy]/g, "") };
}

/** The expression that a pattern stands for. */
export function regExpOf({ source, flags }: Pattern): RegExp {
  return new RegExp(source, flags);
}

/** A text as a part of a regular expression. */
export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
