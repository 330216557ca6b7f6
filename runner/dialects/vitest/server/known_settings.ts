// The settings of Vitest's that avow is known to honour, or that are known to change no verdict.
// Any other has Vitest run the files itself.
import type { ResolvedConfig, ViteConfig, VitePlugin } from "./api.ts";

const words = (text: string): string[] => text.split(/\s+/);

const HONOURED = words(
  `name root dir include exclude includeSource cliExclude project projects workspace extends config
  configLoader mode changed related shard alias env defines viteDefine provide css deps server base
  globals environment dom environmentOptions environmentMatchGlobs poolMatchGlobs
  testTransformMode setupFiles globalSetup testTimeout hookTimeout retry repeats bail allowOnly
  passWithNoTests testNamePattern tags tagsFilter strictTags sequence maxConcurrency clearMocks
  mockReset restoreMocks unstubEnvs unstubGlobals fakeTimers expect chaiConfig update
  taskTitleValueFormatTruncate snapshotOptions snapshotFormat snapshotSerializers resolveSnapshotPath
  isolate fileParallelism maxWorkers poolOptions execArgv typecheck coverage
  dangerouslyIgnoreUnhandledErrors`,
);

/** These are about how Vitest reports, watches, caches or spreads its work. */
const HARMLESS = words(
  `-- run watch watchExclude watchTriggerPatterns forceRerunTriggers reporter outputFile silent ui
  uiBase uiOptions open api color clearScreen diff expandSnapshotDiff slowTestThreshold logHeapUsage
  hideSkippedTests onStackTrace printConsoleTrace disableConsoleIntercept includeTaskLocation
  attachmentsDir mergeReportsLabel benchmark detectAsyncLeaks cache fsModuleCache fsModuleCachePath
  sharedViteServer minWorkers vmMemoryLimit teardownTimeout segfaultRetry inspector providedOptions
  cliOptions viteOverrides resolvedProjects c r t u w`,
);

/** Options of versions before 1, which configs still have and no later Vitest reads. */
const REMOVED = words(
  `threads singleThread minThreads maxThreads useAtomics transformMode outputTruncateLength
  outputDiffLines`,
);

const HARMLESS_EXPERIMENTS = words(
  `fsModuleCache fsModuleCachePath importDurations printImportBreakdown openTelemetry diagnostics
  traceTimeline vcsProvider recordDependencies preParse nodeLoader`,
);

/** Reporters that only report. */
const REPORTERS = words(
  `default basic verbose dot tree minimal agent json junit tap tap-flat html hanging-process
  github-actions vitest-sonar-reporter vitest-github-actions-reporter vitest-teamcity-reporter`,
);

const SEQUENCERS = words("BaseSequencer RandomSequencer");

/** The pools that run a file in a plain worker. */
export const PLAIN_POOLS: readonly string[] = words("forks threads vmForks vmThreads");

/** The plugins that have `configureVitest` for their own bookkeeping. */
const OWN_PLUGINS = /^(vitest(:|$)|vite-plus:)/;

/** For each key that holds only with some values, what is amiss with the value at hand. */
const CHECKED: Readonly<Record<string, (config: ResolvedConfig) => string | false | undefined>> = {
  browser: ({ browser }) => browser?.enabled && "runs in a browser",
  pool: ({ pool }) => !PLAIN_POOLS.includes(pool) && `has the pool "${pool}"`,
  injectCjsGlobals: ({ injectCjsGlobals }) =>
    injectCjsGlobals === false && 'sets "injectCjsGlobals"',
  server: ({ server }) => server?.deps?.fallbackCJS && 'sets "server.deps.fallbackCJS"',
  experimental({ experimental = {} }) {
    const { viteModuleRunner = true, ...others } = experimental;
    const key = !viteModuleRunner ? "viteModuleRunner" : unknownKeyOf(others, HARMLESS_EXPERIMENTS);
    if (key) return `sets "experimental.${key}"`;
    const { failOnDanger } = (others.importDurations ?? {}) as { failOnDanger?: boolean };
    return failOnDanger && "fails on slow imports";
  },
  onConsoleLog: ({ onConsoleLog }) =>
    !onlyFilters(onConsoleLog) && 'has an "onConsoleLog" that may fail the run',
  // Only the root's count.
  reporters: () => undefined,
};

/** Why Vitest must run a project's files itself. It follows the words "the project". */
export function obstacleIn(config: ResolvedConfig, vite: ViteConfig): string | undefined {
  for (const check of Object.values(CHECKED)) {
    const obstacle = check(config);
    if (obstacle) return obstacle;
  }
  const key = unknownKeyOf(config, [...HONOURED, ...HARMLESS, ...REMOVED, ...Object.keys(CHECKED)]);
  if (key) return `sets "${key}"`;
  if (vite.resolve.preserveSymlinks) return 'sets "resolve.preserveSymlinks"';
  if (vite.resolve.alias.some((alias) => alias.customResolver)) {
    return 'has an alias with a "customResolver"';
  }
  const plugin = vite.plugins.find(steersVitest);
  return plugin && `has the plugin "${plugin.name}", which steers Vitest`;
}

/** Why Vitest must run all the projects itself. It follows the words "the config". */
export function obstacleAtRoot(config: ResolvedConfig): string | undefined {
  const reporter = config.reporters?.find((entry) => !onlyReports(entry));
  if (reporter) return "has a reporter that may fail the run";
  if (!SEQUENCERS.includes(config.sequence.sequencer.name)) return "has a sequencer of its own";
  const key = ["onUnhandledError", "mergeReports", "standalone"].find((key) => config[key]);
  return key ? `sets "${key}"` : CHECKED.onConsoleLog(config) || undefined;
}

/** Vitest keeps its own notes under keys that start with `_`. */
function unknownKeyOf(config: object, known: readonly string[]): string | undefined {
  return Object.entries(config)
    .find(([key, value]) => value !== undefined && !known.includes(key) && key[0] !== "_")?.[0];
}

function steersVitest({ name, configureVitest }: VitePlugin): boolean {
  return configureVitest !== undefined && !OWN_PLUGINS.test(name);
}

function onlyReports(entry: unknown): boolean {
  if (Array.isArray(entry)) return REPORTERS.includes(entry[0]);
  // `condition ? "html" : {}` leaves a reporter that has no hooks.
  return Object.getPrototypeOf(entry) === Object.prototype && Object.keys(entry!).length === 0;
}

const TEXT_TESTS = /^(if|return|includes|startsWith|endsWith|match|test|some|trim|toLowerCase)$/;

/** Whether `onConsoleLog` does no more than test the text, and so at most hides it. */
function onlyFilters(hook: unknown): boolean {
  if (typeof hook !== "function") return true;
  const code = `${hook}`.replace(/(["'`])(?:\\.|(?!\1|\$\{)[^\\])*\1/g, '""')
    .replace(/^[^(=]*\([^)]*\)/, "");
  const called = Array.from(code.matchAll(/([\w$]+|[\])])\s*\(/g), ([, name]) => name);
  const hasEffect = /\b(throw|process|new)\b|\+\+|--|[^=!<>]=[^=>]/.test(code);
  return !hasEffect && called.every((name) => TEXT_TESTS.test(name));
}
