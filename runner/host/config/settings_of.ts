// Joins options, config, the environment and the defaults into a run's settings.
import { realpathSync } from "node:fs";
import { availableParallelism } from "node:os";
import { isAbsolute, resolve } from "node:path";
import process from "node:process";
import { SCRIPT_EXTENSIONS } from "../../../compiler/extensions.ts";
import { type Isolation, ISOLATIONS } from "../../protocol/isolation.ts";
import type { Preload } from "../../protocol/messages.ts";
import type { Settings } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { isCi, shardOfCi } from "./environment.ts";
import { parseGrep } from "./grep.ts";
import { setupModuleOf } from "./setup_modules.ts";
import type { HostDialect } from "../dialect/dialect.ts";
import { openCache } from "../project/cache.ts";
import { readSuites } from "./detect.ts";
import { layered } from "./layered.ts";
import { listOf, statOf } from "../project/json_file.ts";
import { loadConfig } from "./load_config.ts";
import { findRoot, packageManifest } from "../project/manifests.ts";
import type { CommandOptions, Config, Environment, ReportChoices } from "./options.ts";
import { reportChoicesOf } from "./report_choices.ts";
import { parseShard, parseTimeout } from "./value_types.ts";
import { checkOptions } from "./check_options.ts";

/** All that the options and the config decide. */
export interface ResolvedSettings {
  readonly settings: Settings;
  readonly report: ReportChoices;
}

/** Finds the project and its config. Options win. Throws a `UsageError` for a bad key or value. */
export async function resolveSettings(
  options: CommandOptions,
  environment: Environment,
  dialects: readonly HostDialect[],
): Promise<ResolvedSettings> {
  checkOptions(options);
  const cwd = workingFolder(options.cwd);
  const root = findRoot(cwd);
  const { command } = options;
  const loaded = await loadConfig(
    root,
    options.config && resolve(cwd, options.config),
    command?.program,
  );
  const own = layered(loaded.config, options);
  const manifest = packageManifest(root)?.json ?? {};
  const cache = openCache({ root, cache: own.cache ?? true });
  const request = { root, cwd: command?.cwd ?? cwd, manifest, command, chosen: own, cache };
  const suites = await readSuites(dialects, request, options.ownTests ?? !options.command);
  const config = layered(suites.main?.config ?? {}, loaded.config);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const chosen: Config = { ...config, ...Object.fromEntries(given) };
  // A path starts where it was written.
  const baseOf = (key: keyof CommandOptions): string => options[key] === undefined ? root : cwd;

  const ci = isCi(environment);
  // nyc counts the code that reaches `require`, which avow may have compiled in another way than
  // the runner would. It also writes its counts only once in a worker.
  const isUnderNyc = environment.NYC_CONFIG !== undefined && chosen.coverage !== false;
  // The branches that c8 counts in TypeScript are those of the loader's output.
  const isMeasuredAround = isUnderNyc ||
    (environment.NODE_V8_COVERAGE && suites.main?.loaderRules?.options?.module &&
      chosen.coverage !== false);
  const isolate = options.isDebugging
    ? "process"
    : isolationOf(options) ?? isolationOf(config) ?? (isUnderNyc ? "worker" : "reset");
  // A job that is told which tests to run has its share already. Of the other runners only some
  // split a run by themselves, and for the rest those variables may stand for a matrix of versions.
  const isNarrowed = [options.paths, options.match, options.grep, options.project]
    .some((choice) => listOf(choice).length > 0);
  const splits = chosen.utilizeParallelBuilds ??
    (!isNarrowed && (suites.main?.shardsInCi || !(command || suites.main?.listFiles)));
  const shard = parseShard(chosen.shard) ?? (ci && splits ? shardOfCi(environment) : undefined);
  const keepsArgument = !ISOLATIONS[isolate].hasWorker
    ? undefined
    : config.filterNodeArgumentsForWorkerThreads;
  const notices = [...options.notices ?? [], ...loaded.notices, ...suites.main?.notices ?? []];
  if (config.typescript) {
    notices.push(
      '"typescript" in the config starts no compiler: avow runs the TypeScript sources.',
    );
  }
  if (options.timings && !shard) notices.push("The timings have no effect without a shard.");

  const conditions = listOf(chosen.conditions).flatMap((names) => names.split(","));
  // What the runtime resolves by itself must agree with what avow resolves.
  const conditionFlags = conditions.map((name) => `--conditions=${name}`);
  const isDeno = "Deno" in globalThis;

  const settings: Settings = {
    root,
    ci,
    files: chosen.files,
    extensions: extensionsOf(chosen),
    conventions: loaded.conventions,
    buildFolders: Object.values(config.typescript?.rewritePaths ?? {}).map((to) =>
      resolve(root, to)
    ),
    paths: options.paths?.length
      ? absolutePaths(options.paths, cwd)
      : absolutePaths(suites.main?.paths ?? [], request.cwd),
    passWithNoTests: options.passWithNoTests || suites.main?.passWithNoTests,
    match: listOf(chosen.match).filter((pattern) => pattern !== ""),
    grep: listOf(chosen.grep).filter((pattern) => pattern !== "").map(parseGrep),
    suites,
    handOverAll: options.handOverAll ??
      (isMeasuredAround
        ? "a tool is measuring the coverage (--no-coverage keeps it in avow)"
        : undefined),
    handOver: [...config.handOver ?? [], ...options.handOver ?? []],
    globalSetup: listOf(chosen.globalSetup).map((name) => setupModuleOf(name, root)),
    conditions,
    maxConcurrency: chosen.maxConcurrency || undefined,
    runAlone: chosen.runAlone ?? [],
    concurrency: chosen.serial || ISOLATIONS[isolate].reuse === "always"
      ? 1
      : chosen.concurrency || availableParallelism(),
    serial: chosen.serial ?? false,
    failFast: chosen.failFast ?? false,
    failWithoutAssertions: chosen.failWithoutAssertions ?? true,
    timeout: parseTimeout(chosen.timeout) ?? suites.main?.timeout ?? 10_000,
    isTimeoutChosen: chosen.timeout !== undefined,
    retry: chosen.retry ?? 0,
    explain: chosen.explain,
    changed: chosen.changed === true ? "HEAD" : chosen.changed || undefined,
    related: options.related?.map((path) => resolve(cwd, path)),
    sinceLastRun: chosen.sinceLastRun,
    lastFailed: options.lastFailed,
    ignoreChanges: config.watchMode?.ignoreChanges ?? [],
    repeat: chosen.repeat ?? 1,
    shuffle: seedOf(chosen.shuffle),
    isolate,
    allowOnly: chosen.allowOnly ?? !ci,
    isOnlyChosen: chosen.allowOnly === true || chosen.only === true,
    only: chosen.only ?? false,
    updateSnapshots: chosen.updateSnapshots ?? false,
    snapshotDir: chosen.snapshotDir && resolve(baseOf("snapshotDir"), chosen.snapshotDir),
    environmentVariables: { ...config.environmentVariables, ...options.environmentVariables },
    require: listOf(chosen.require).map((entry) => listOf<unknown>(entry))
      .filter(([name]) => !suites.main?.supersededPreloads?.includes(name as string))
      .map((entry) => preloadOf(entry, root)),
    nodeArguments: [
      ...config.nodeArguments ?? [],
      ...options.nodeArguments ?? [],
      ...isDeno ? [] : conditionFlags,
    ]
      .filter((argument) => !keepsArgument || keepsArgument(argument)),
    denoArguments: [
      ...config.denoArguments ?? [],
      ...options.denoArguments ?? [],
      ...isDeno ? conditionFlags : [],
    ],
    argv: [...suites.main?.argv ?? [], ...options.argv ?? []],
    signatures: await checkSignatures(chosen.signatures ?? []),
    cache: chosen.cache ?? true,
    slowest: Boolean(chosen.slowest),
    check: chosen.check,
    shard,
    timings: chosen.timings && resolve(baseOf("timings"), chosen.timings),
    sortTestFiles: chosen.sortTestFiles,
    coverage: typeof chosen.coverage === "string"
      ? resolve(baseOf("coverage"), chosen.coverage)
      : chosen.coverage
      ? resolve(root, typeof config.coverage === "string" ? config.coverage : "coverage")
      : undefined,
    v8Coverage: environment.NODE_V8_COVERAGE
      ? resolve(cwd, environment.NODE_V8_COVERAGE)
      : undefined,
    coverageInclude: chosen.coverageInclude,
    coverageThresholds: chosen.coverageThresholds,
    notices,
  };
  return { settings, report: reportChoicesOf(options, config, { root, cwd }, environment) };
}

/** Paths as the command line takes them, made absolute. An exclusion keeps its `!`. */
export function absolutePaths(paths: readonly string[], cwd: string): string[] {
  return paths.map((path) =>
    path.startsWith("!") && !statOf(resolve(cwd, path))
      ? `!${resolve(cwd, path.slice(1))}`
      : resolve(cwd, path)
  );
}

/** A seed that is picked is short, since people type it again. */
export function seedOf(shuffle: Config["shuffle"]): number | undefined {
  if (shuffle === true) return Math.floor(Math.random() * 1_000_000);
  return shuffle === false || shuffle === undefined ? undefined : Number(shuffle);
}

/** Modules resolve to their paths as on disk. Windows reports a folder as typed: `c:\PROGRA~1`. */
export function workingFolder(cwd: string | undefined): string {
  if (cwd === undefined && process.platform !== "win32") return process.cwd();
  cwd ??= ".";
  if (statOf(cwd)?.isDirectory()) return realpathSync.native(cwd);
  throw new UsageError(`The option "cwd" must be a folder, but there is none at ${resolve(cwd)}.`);
}

function isolationOf({ isolate, workerThreads }: Config): Isolation | undefined {
  if (workerThreads === undefined) return isolate;
  if (isolate === undefined) return workerThreads ? "reset" : "process";
  if (workerThreads === (isolate !== "process")) return isolate;
  throw new UsageError(
    `Isolation by ${isolate} contradicts turning worker threads ${
      workerThreads ? "on" : "off"
    }. Keep only "isolate".`,
  );
}

function extensionsOf({ extensions = SCRIPT_EXTENSIONS, typescript }: Config): string[] {
  const names = Array.isArray(extensions) ? extensions : Object.keys(extensions);
  const typed = typescript ? typescript.extensions ?? ["ts", "mts", "cts"] : [];
  return [...new Set([...names, ...typed])];
}

/** As in AVA, a file of the project comes before a package, and its extension may be left out. */
function preloadOf([first, ...args]: readonly unknown[], root: string): Preload {
  const specifier = first as string;
  const isPath = /^\.\.?[\\/]/.test(specifier) || isAbsolute(specifier);
  const endings = SCRIPT_EXTENSIONS.map((extension) => `.${extension}`);
  const ending = ["", ...endings, ...isPath ? endings.map((ending) => `/index${ending}`) : []]
    .find((ending) => statOf(resolve(root, specifier + ending))?.isFile());
  if (ending !== undefined) {
    return { specifier: `${isPath ? "" : "./"}${specifier}${ending}`, args };
  }
  if (!isPath) return { specifier, args };
  throw new UsageError(
    `"require" names ${specifier}, but there is no file at ${resolve(root, specifier)}.`,
  );
}

async function checkSignatures(signatures: readonly string[]): Promise<readonly string[]> {
  for (const signature of signatures) {
    const { parse } = await import("../../../signature/parse.ts");
    if (parse(signature)) continue;
    throw new UsageError(
      `"signatures" holds ${JSON.stringify(signature)}, which is no signature. ` +
        'Write it like "check(value, [message])".',
    );
  }
  return signatures;
}
