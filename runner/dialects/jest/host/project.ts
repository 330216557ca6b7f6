// One project of Jest's: which files it takes, and what their workers are told.
import { basename, dirname, resolve } from "node:path";
import type { JestOptions } from "../../shared/options.ts";
import type { JestRules } from "../../shared/module_rules.ts";
import { walk } from "../../../host/project/walk.ts";
import { listOf, readText } from "../../../host/project/json_file.ts";
import { type Config, parseTimeout } from "../../../host/config/values.ts";
import {
  asData,
  installed,
  installedThrough,
  keyed,
  moduleNamed,
  refusal,
  refuseOtherKeys,
  type Written,
} from "../../shared/host/app_config.ts";
import type { ConfigModules } from "../../shared/host/config_module.ts";
import { globsTest, type Project } from "../../shared/host/projects.ts";
import { pathNamed } from "./paths.ts";
import { transformsOf } from "./transforms.ts";

/** What holds for every project of a command. */
export interface Surroundings extends Pick<JestOptions, "home" | "major"> {
  /** The path of a file from which the packages are found that a config has by default. */
  readonly configHome: string;
  readonly chosen: Config;
  /** The config that lists the projects. */
  readonly main: Written;
  readonly modules: ConfigModules;
  readonly notices: string[];
  readonly hasEsModules: boolean;
  /** A file's path must fit one of these, if there are any. */
  readonly filters: readonly RegExp[];
}

const READ_KEYS = `rootDir roots displayName projects testMatch testRegex testPathIgnorePatterns
  modulePathIgnorePatterns moduleFileExtensions moduleDirectories modulePaths moduleNameMapper transform
  extensionsToTreatAsEsm testEnvironment testEnvironmentOptions setupFiles setupFilesAfterEnv globals
  globalSetup globalTeardown clearMocks resetMocks restoreMocks resetModules automock injectGlobals
  unmockedModulePathPatterns fakeTimers testTimeout maxConcurrency maxWorkers snapshotSerializers ci
  snapshotFormat snapshotResolver prettierPath bail testNamePattern transformIgnorePatterns resolver
  timers testURL`;
// These change how Jest reports, watches or spreads its work.
const IDLE_KEYS =
  `$schema id name verbose silent colors color cache cacheDirectory notify notifyMode
  reporters testResultsProcessor coverage collectCoverage collectCoverageFrom coverageDirectory json
  coveragePathIgnorePatterns coverageProvider coverageReporters coverageThreshold forceCoverageMatch
  watch watchAll watchman watchPlugins watchPathIgnorePatterns forceExit expand
  detectOpenHandles openHandlesTimeout logHeapUsage passWithNoTests errorOnDeprecated slowTestThreshold
  workerIdleMemoryLimit workerThreads testLocationInResults outputFile noStackTrace useStderr showSeed
  sandboxInjectedGlobals extraGlobals randomize seed dependencyExtractor`;

/** Throws for what avow cannot do as Jest does. */
export async function projectOf(config: Written, around: Surroundings): Promise<Project> {
  refuseOtherKeys("Jest", {
    ...config,
    .../jest-circus/.test(config.testRunner) && { testRunner: undefined },
    .../jest-(serial-)?runner($|[\\/])/.test(config.runner) && { runner: undefined },
  }, `${READ_KEYS} ${IDLE_KEYS}`);
  const {
    rootDir,
    moduleFileExtensions: endings = "js mjs cjs jsx ts mts cts tsx json node".split(" "),
  } = config;
  const { chosen, main, major, home } = around;
  const roots = listOf<string>(config.roots ?? rootDir).map((root) =>
    slashed(resolve(rootDir, root))
  );
  const modules = (key: string): string[] =>
    listOf<string>(config[key]).map((name) => moduleNamed(name, rootDir, key));
  const isIgnored = anyOf(config.modulePathIgnorePatterns);
  const snapshotResolver = config.snapshotResolver &&
    await around.modules.read(
      pathNamed(config.snapshotResolver, rootDir, "snapshotResolver"),
    ) as Written;
  const rules: Omit<JestRules, "key" | "conditions"> = {
    runner: "jest",
    aliases: Object.entries<string | string[]>(config.moduleNameMapper ?? {})
      .map(([source, to]) => ({ source, flags: "", to: listOf(to) })),
    extensions: endings.map((ending: string) => `.${ending}`),
    folders: [
      ...config.moduleDirectories ?? ["node_modules"],
      ...listOf<string>(config.modulePaths).map((path) => resolve(rootDir, path)),
    ],
    transforms: await transformsOf(config, around),
    untransformed: listOf(config.transformIgnorePatterns ?? "/node_modules/").join("|") || "^$",
    readsExports: major >= 28,
    resolver: config.resolver && {
      path: pathNamed(config.resolver, rootDir, "resolver"),
      rootDir,
      caller: pathNamed("jest-resolve", dirname(around.configHome), "resolver"),
    },
    esExtensions: around.hasEsModules ? config.extensionsToTreatAsEsm ?? [] : undefined,
  };
  const options = {
    major,
    home,
    rootDir,
    testTimeout: parseTimeout(chosen.timeout) ?? config.testTimeout ?? main.testTimeout ?? 5000,
    maxConcurrency: main.maxConcurrency ?? 5,
    clearMocks: config.clearMocks === true,
    resetMocks: config.resetMocks === true,
    restoreMocks: config.restoreMocks === true,
    resetModules: config.resetModules === true,
    automock: config.automock === true,
    injectGlobals: config.injectGlobals !== false,
    unmockedPatterns: config.unmockedModulePathPatterns ?? [],
    setupFiles: modules("setupFiles"),
    setupFilesAfterEnv: modules("setupFilesAfterEnv"),
    snapshotSerializers: modules("snapshotSerializers"),
    snapshotFormat: {
      ...major >= 29 && { escapeString: false, printBasicPrototype: false },
      ...asData("Jest", "snapshotFormat", config.snapshotFormat),
    },
    fakeTimers: config.fakeTimers ?? {
      enableGlobally: /fake|modern|legacy/.test(config.timers),
      legacyFakeTimers: config.timers === "legacy",
    },
    globals: asData("Jest", "globals", { ...config.globals, "ts-jest": undefined }),
    manualMocks: manualMocksIn(roots, isIgnored),
    prettierPath: config.prettierPath === undefined ? "prettier" : config.prettierPath,
    ci: main.ci === true,
  };
  const isTest = await testOf(config, major);
  const isLeftOut = anyOf(config.testPathIgnorePatterns ?? ["/node_modules/"]);
  environmentOf(config.testEnvironment ?? "node", {}, rootDir);
  return {
    name: config.displayName?.name ?? config.displayName ?? basename(rootDir),
    takes(native): boolean {
      const path = slashed(native);
      return roots.some((root) => path.startsWith(`${root}/`)) && isTest(path) &&
        !isLeftOut(path) &&
        !isIgnored(path) && endings.includes(path.slice(path.lastIndexOf(".") + 1)) &&
        (around.filters.length === 0 || around.filters.some((filter) => filter.test(path)));
    },
    dialectsOf({ path }, text) {
      const comment = /^\s*\/\*[^]*?\*\//.exec(text)?.[0].slice(0, -2) ?? "";
      const pragmas = Object.fromEntries(
        Array.from(comment.matchAll(/@([\w-]+) *(.*)/g), ([, name, value]) => [name, value.trim()]),
      );
      const environmentOptions = {
        ...config.testURL && { url: config.testURL },
        ...asData("Jest", "testEnvironmentOptions", config.testEnvironmentOptions),
        ...JSON.parse(pragmas["jest-environment-options"] ?? "{}"),
      };
      const named = pragmas["jest-environment"] ?? /@avow-environment\s+([\w-]+)/.exec(text)?.[1] ??
        chosen.environment ?? config.testEnvironment ?? "node";
      const { conditions, ...environment } = environmentOf(named, environmentOptions, rootDir);
      const snapshotPath = snapshotResolver?.resolveSnapshotPath(path, ".snap");
      return {
        jest: {
          ...options,
          ...environment,
          pragmas,
          environmentOptions,
          snapshotPath,
          rules: keyed({ ...rules, conditions }),
        },
      };
    },
  };
}

function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

function anyOf(sources: string | readonly string[] | undefined): (path: string) => boolean {
  const patterns = listOf(sources).map((source) => new RegExp(source));
  return (path) => patterns.some((pattern) => pattern.test(path));
}

async function testOf(
  { testRegex, testMatch }: Written,
  major: number,
): Promise<(path: string) => boolean> {
  if (testRegex?.length || testRegex instanceof RegExp) return anyOf(testRegex);
  const ending = `${major >= 30 ? "?([mc])" : ""}[jt]s?(x)`;
  const globs: string[] = testMatch ??
    [`**/__tests__/**/*.${ending}`, `**/?(*.)+(spec|test).${ending}`];
  const tests = await Promise.all(globs.map(async (glob) => {
    const excludes = /^!(?!\()/.test(glob);
    return { excludes, fits: await globsTest([excludes ? glob.slice(1) : glob]) };
  }));
  // The last that fits decides.
  return (path) => tests.findLast(({ fits }) => fits(path))?.excludes === false;
}

function manualMocksIn(
  roots: readonly string[],
  isIgnored: (path: string) => boolean,
): Record<string, string> {
  const mocks: Record<string, string> = {};
  for (const root of roots) {
    walk(resolve(root), {
      hidden: false,
      enters: (path) => !isIgnored(`${slashed(path)}/`),
      unreadable: () => {},
      file(path): void {
        const name = /.*\/__mocks__\/(.+)\.([cm]?[jt]sx?|json)$/.exec(slashed(path))?.[1];
        if (name) mocks[name] = path;
      },
    });
  }
  return mocks;
}

type Environment =
  & Pick<JestOptions, "environment" | "customEnvironment" | "domHome">
  & Pick<JestRules, "conditions">;

/** A class of the project's own is run by the worker, which holds it to the conditions found here. */
function environmentOf(name: string, options: Written, rootDir: string): Environment {
  const { customExportConditions: chosen, ...forWindow } = options;
  const short = /(?:^|jest-environment-)(node|jsdom)(?:$|[\\/]build)/.exec(name)?.[1];
  if (short === "node") return { conditions: chosen ?? ["node", "node-addons"] };
  if (name === "@happy-dom/jest-environment") {
    return {
      environment: { name: "happy-dom", options: forWindow },
      conditions: chosen ?? ["node", "node-addons"],
      domHome: installed(name, rootDir)?.path,
    };
  }
  const window = {
    environment: { name: "jsdom", options: forWindow } as const,
    domHome: installedThrough(["jest-environment-jsdom"], rootDir)?.path,
  };
  if (short) return { ...window, conditions: chosen ?? ["browser"] };
  const path = pathNamed(
    installed(`jest-environment-${name}`, rootDir) ? `jest-environment-${name}` : name,
    rootDir,
    "testEnvironment",
  );
  const text = readText(path);
  const base = /["']jest-environment-(node|jsdom)["']/.exec(text)?.[1];
  if (!base || text.includes("handleTestEvent")) {
    throw refusal(
      "Jest",
      `the environment "${name}"`,
      "Use one that extends jest-environment-node or jest-environment-jsdom and has no handleTestEvent",
    );
  }
  const stated = /customExportConditions\s*=[^;[]*(\[[^\]]*\])/.exec(text)?.[1];
  const own = stated &&
    Array.from(stated.matchAll(/["']([^"']*)["']/g), ([, condition]) => condition);
  return {
    ...environmentOf(base, { ...options, customExportConditions: chosen ?? own }, rootDir),
    customEnvironment: path,
  };
}
