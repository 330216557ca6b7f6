// The settings of Jest's that avow honours, or knows to have no bearing on a verdict. If any other
// is set, Jest runs the files itself.
import type { JestAnswer, ProjectAnswer } from "./child/ask.ts";

const words = (text: string): string[] => text.split(/\s+/);

/** Jest's own packages act on most of these, in the process that is asked or in the worker. */
const HONOURED = words(
  `automock bail cache cacheDirectory ci clearMocks cwd displayName errorOnDeprecated expand
  extensionsToTreatAsEsm extraGlobals fakeTimers forceExit globalSetup globalTeardown globals haste id
  injectGlobals maxConcurrency maxWorkers moduleDirectories moduleFileExtensions moduleNameMapper
  modulePathIgnorePatterns modulePaths name nonFlagArgs passWithNoTests prettierPath projects randomize
  resetMocks resetModules resolver restoreMocks rootDir roots runInBand runTestsByPath
  sandboxInjectedGlobals seed setupFiles setupFilesAfterEnv shard silent skipNodeResolution
  snapshotFormat snapshotResolver snapshotSerializers testEnvironment testEnvironmentOptions testMatch
  testNamePattern testPathIgnorePatterns testPathPattern testPathPatterns testRegex testTimeout testURL
  timers transform transformIgnorePatterns unmockedModulePathPatterns updateSnapshot
  waitForUnhandledRejections waitNextEventLoopTurnForUnhandledRejectionEvents`,
);

/** These change how Jest reports, watches or spreads its work. */
const HARMLESS = words(
  `collectCoverage collectCoverageFrom collectCoverageOnlyFrom coverageDirectory
  coveragePathIgnorePatterns coverageProvider coverageReporters coverageThreshold forceCoverageMatch
  dependencyExtractor detectOpenHandles logHeapUsage noStackTrace notify notifyMode openHandlesTimeout
  showSeed skipFilter slowTestThreshold testLocationInResults useStderr verbose watchPathIgnorePatterns
  watchPlugins watchman workerGracefulExitTimeout workerIdleMemoryLimit workerThreads`,
);

/**
 * The flags that leave no key of their own name in a config. The last four are options of Angular's,
 * which its builder has acted on and passes along.
 */
const FLAGS = words(
  `$0 _ all b c color colors config coverage e env i ignoreProjects preset selectProjects t u w
  globalMocks polyfills tsConfig zoneless`,
);

const inPackage = (names: string): RegExp =>
  new RegExp(`(^|[\\\\/])(${words(names).join("|")})($|[\\\\/])`);

// They only print or write what has happened.
const REPORTERS = inPackage(
  `default summary agent github-actions jest-junit jest-sonar jest-sonar-reporter jest-html-reporter
  jest-html-reporters jest-silent-reporter jest-teamcity jest-teamcity-reporter jest-progress-bar-reporter
  jest-github-actions-reporter jest-ctrf-json-reporter jest-slow-test-reporter`,
);

/** The keys that are known only with some values. */
const KNOWN_IF: Readonly<Record<string, (value: never) => boolean>> = {
  runner: (path: string) => inPackage("jest-runner").test(path),
  testRunner: (path: string) => inPackage("jest-circus").test(path),
  testSequencer: (path: string) => inPackage("@jest[\\\\/]test-sequencer").test(path),
  reporters: (entries: (string | [string])[]) =>
    entries.every((entry) => REPORTERS.test([entry].flat()[0])),
  testResultsProcessor: (path: string) => REPORTERS.test(path),
  testFailureExitCode: (code: number) => Number(code) !== 0,
};

function unknownKeyOf(settings: object, others: readonly string[] = []): string | undefined {
  return Object.entries(settings).find(([key, value]) => {
    const isUnset = !value && value !== 0 ||
      (typeof value === "object" && Object.keys(value).length === 0);
    if (isUnset || others.includes(key)) return false;
    return !(KNOWN_IF[key]?.(value as never) ?? (HONOURED.includes(key) || HARMLESS.includes(key)));
  })?.[0];
}

const because = (key: string): string => `avow does not follow its setting "${key}"`;

/** Why Jest must run the whole command, if it must. */
export function reasonForCommand({ argv, globalConfig, projects }: JestAnswer): string | undefined {
  // What a flag comes to is judged in the configs.
  const resolved = [globalConfig, ...projects.map(({ config }) => config)].flatMap(Object.keys);
  // Only Jest's own JSON report holds the coverage map.
  const reported = globalConfig.json && globalConfig.collectCoverage ? [] : ["json", "outputFile"];
  const key = unknownKeyOf(globalConfig, reported) ?? unknownKeyOf(argv, [...FLAGS, ...resolved]);
  return key && because(key);
}

/** Why Jest must run a project's files, if it must. */
export function reasonForProject({ config, keyWithCode }: ProjectAnswer): string | undefined {
  // Jest reads only the global list of reporters.
  const key = unknownKeyOf(config, ["reporters"]);
  if (key) return because(key);
  return keyWithCode && `its setting "${keyWithCode}" holds more than plain data`;
}
