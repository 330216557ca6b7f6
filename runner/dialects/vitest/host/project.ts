// One project of Vitest's: which files it takes, and what their workers are told.
import { basename, dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { EnvironmentOptions, VitestOptions } from "../../shared/options.ts";
import type { Pattern, VitestRules } from "../../shared/module_rules.ts";
import { nameOf } from "../../../host/project/name_of.ts";
import { listOf, readText } from "../../../host/project/json_file.ts";
import { packageManifest } from "../../../host/project/manifests.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { parseTimeout } from "../../../host/config/values.ts";
import {
  asData,
  environmentNamed,
  escaped,
  keyed,
  moduleNamed,
  patternOf,
  refusal,
  refuseOtherKeys,
  type Written,
} from "../../shared/host/app_config.ts";
import { globsTest, type Project } from "../../shared/host/projects.ts";
import { withPlugins } from "./plugins.ts";
import type { Stated, Surroundings } from "./stated.ts";
import { aliasList, defaultFiles, loadEnv } from "./vite.ts";

const VITE_KEYS =
  `test root mode base plugins resolve define esbuild oxc ssr server envDir envPrefix
  assetsInclude build preview optimizeDeps css json publicDir cacheDir logLevel clearScreen appType
  customLogger worker html envFile dev builder devtools legacy future experimental environments
  lint fmt pack staged run`;
const READ_KEYS = `name root dir include exclude globals environment environmentOptions setupFiles
  environmentMatchGlobs globalSetup alias env testTimeout hookTimeout retry clearMocks mockReset
  restoreMocks unstubEnvs unstubGlobals projects workspace fakeTimers snapshotFormat sequence expect
  snapshotSerializers resolveSnapshotPath chaiConfig provide passWithNoTests maxConcurrency server
  deps bail allowOnly testNamePattern typecheck fileParallelism maxWorkers poolOptions execArgv
  experimental includeSource css testTransformMode`;
// These change how Vitest reports, watches or spreads its work.
const IDLE_KEYS = `run watch watchExclude watchTriggerPatterns forceRerunTriggers reporter reporters
  outputFile coverage silent ui open api uiBase color cache diff isolate threads minWorkers
  minThreads maxThreads vmMemoryLimit slowTestThreshold teardownTimeout logHeapUsage hideSkippedTests
  onConsoleLog onStackTrace printConsoleTrace disableConsoleIntercept includeTaskLocation benchmark
  attachmentsDir expandSnapshotDiff clearScreen fsModuleCache detectAsyncLeaks segfaultRetry poolMatchGlobs useAtomics outputTruncateLength outputDiffLines`;

const OWN_POOLS = /^(forks|threads|vmForks|vmThreads)$/;

/** The flags that a config gives the runtime. */
export function execArgvOf(
  { test: { execArgv, poolOptions, pool = "forks" } = {} as Written }: Written,
): string[] {
  return execArgv ?? poolOptions?.[pool]?.execArgv ?? [];
}

/** Whether a flag of the runtime's adds the global `gc`. */
export function exposesGc(flag: string): boolean {
  return /^--expose[-_]gc$/.test(flag);
}

/** A project's name, as `--project` takes it. */
export function projectName({ config: { test = {} }, root }: Stated): string {
  return test.name?.label ?? test.name ?? packageManifest(root)?.json.name ?? basename(root);
}

/** What avow cannot do as Vitest does becomes the project's refusal. */
export async function projectOf(stated: Stated, around: Surroundings): Promise<Project> {
  try {
    return await supportedProject(stated, around);
  } catch (refusal) {
    if (!(refusal instanceof UsageError)) throw refusal;
    const dialectsOf = (): never => {
      throw refusal;
    };
    return { name: projectName(stated), takes: await filesOf(stated, around), refusal, dialectsOf };
  }
}

/** Tells whether the file at a path is one of a project's tests. */
async function filesOf(
  { config: { test = {} }, root }: Stated,
  around: Surroundings,
): Promise<Project["takes"]> {
  const { include, exclude } = defaultFiles(around.major);
  const globs = listOf<string>(test.include ?? include);
  const barred = globs.filter((glob) => /^!(?!\()/.test(glob));
  const isIncluded = await globsTest(globs.filter((glob) => !barred.includes(glob)));
  const mayHoldTests = await globsTest(listOf(test.includeSource));
  const excluded: string[] = [...test.exclude ?? exclude, ...around.excluded];
  const isExcluded = await globsTest(
    [...excluded, ...barred.map((glob) => glob.slice(1))].flatMap((glob) => [glob, `${glob}/**`]),
  );
  const [folder, { filters }] = [resolve(root, test.dir ?? "."), around];
  return (path) => {
    const [relative, whole] = [nameOf(folder, path), path.replaceAll("\\", "/")];
    const fits = (filter: string): boolean =>
      nameOf(around.top, path).toLowerCase().includes(filter.replace(/^\.\//, "").toLowerCase());
    const isTaken = isIncluded(relative) || (!relative.startsWith("..") && isIncluded(whole)) ||
      (mayHoldTests(relative) && readText(path).includes("import.meta.vitest"));
    return isTaken && !isExcluded(relative) && (filters.length === 0 || filters.some(fits));
  };
}

async function supportedProject(stated: Stated, around: Surroundings): Promise<Project> {
  const [{ major, chosen }, { root }, name] = [around, stated, projectName(stated)];
  const inBrowser = stated.config.test?.browser;
  if (inBrowser === true || inBrowser?.enabled) {
    throw refusal("Vitest", "Vitest's browser mode", "Name only the files that do not need it");
  }
  refuseOtherKeys("Vitest", stated.config, VITE_KEYS);
  for (const [name, options] of Object.entries<Written>(stated.config.environments ?? {})) {
    refuseOtherKeys(
      "Vitest",
      options,
      "build dev optimizeDeps keepProcessEnv",
      `environments.${name}.`,
    );
  }
  const { config, key } = await withPlugins(stated, name, around);
  const { browser: _, pool = "forks", ...test }: Written = config.test ?? {};
  if (!OWN_POOLS.test(pool)) throw refusal("Vitest", `the pool "${pool.name ?? pool}"`);
  refuseOtherKeys("Vitest", test, `${READ_KEYS} ${IDLE_KEYS}`, "test.");
  refuseOtherKeys(
    "Vitest",
    test.sequence ?? {},
    "hooks concurrent setupFiles shuffle seed",
    "test.sequence.",
  );
  refuseOtherKeys(
    "Vitest",
    test.experimental ?? {},
    "fsModuleCache fsModuleCachePath importDurations openTelemetry",
    "test.experimental.",
  );
  const byGlob = await Promise.all(
    listOf<[string, string]>(test.environmentMatchGlobs).map(async ([glob, name]) =>
      [await globsTest([glob]), name] as const
    ),
  );
  const [isForWeb, isForServer] = await Promise.all(
    ["web", "ssr"].map((mode) => globsTest(listOf(test.testTransformMode?.[mode]))),
  );
  const environmentOf = (name: string, more = {}): EnvironmentOptions | undefined => {
    const options = test.environmentOptions?.[name === "happy-dom" ? "happyDOM" : name];
    return environmentNamed(
      "Vitest",
      name,
      asData("Vitest", "environmentOptions", { ...options, ...more }),
    );
  };
  environmentOf(test.environment ?? "node");
  const modules = (key: string): string[] =>
    listOf<string>(test[key]).map((name) => moduleNamed(name, root, key));
  const { env, define } = variablesOf(config, root, around.mode);
  const limit = (stated: number): number => parseTimeout(chosen.timeout) ?? stated;
  const [onServer, inWindow] = [true, false]
    .map((ssr) => rulesOf({ config, root }, around, ssr, key));
  const options: Omit<VitestOptions, "rules"> = {
    major,
    home: around.home && major < 5 ? pathToFileURL(around.home).href : undefined,
    hidesGc: around.hasGcForSome && !execArgvOf(config).some(exposesGc),
    globals: test.globals === true,
    testTimeout: limit(test.testTimeout ?? 5000),
    hookTimeout: limit(test.hookTimeout ?? 10_000),
    retry: chosen.retry ?? test.retry?.count ?? test.retry,
    maxConcurrency: test.maxConcurrency ?? 5,
    clearMocks: test.clearMocks ?? major >= 5,
    resetMocks: test.mockReset === true,
    restoreMocks: test.restoreMocks === true,
    unstubEnvs: test.unstubEnvs === true,
    unstubGlobals: test.unstubGlobals === true,
    passWithNoTests: test.passWithNoTests === true,
    concurrent: test.sequence?.concurrent === true,
    hookOrder: test.sequence?.hooks ?? (major < 2 ? "parallel" : "stack"),
    requireAssertions: test.expect?.requireAssertions === true,
    poll: test.expect?.poll ?? {},
    setupFiles: modules("setupFiles"),
    snapshotSerializers: modules("snapshotSerializers"),
    snapshotFormat: asData("Vitest", "snapshotFormat", test.snapshotFormat ?? {}),
    fakeTimers: test.fakeTimers ?? {},
    chaiConfig: test.chaiConfig ?? {},
    provide: test.provide ?? {},
    interopDefault: test.deps?.interopDefault ?? true,
    env,
    define,
  };
  return {
    name,
    takes: await filesOf({ config, root }, around),
    dialectsOf({ path }, text) {
      const named = /@(?:avow|vitest|jest)-environment\s+([\w-]+)\b/.exec(text)?.[1] ??
        chosen.environment ??
        byGlob.find(([fits]) => fits(nameOf(root, path)))?.[1] ?? test.environment ?? "node";
      const more = /@(?:vitest|jest)-environment-options\s+(\{.*\})/.exec(text)?.[1];
      const snapshotPath = test.resolveSnapshotPath?.(path, ".snap", {
        config: { ...test, name, root },
      });
      const environment = environmentOf(named, more && JSON.parse(more));
      return {
        vitest: {
          ...options,
          rules: isForWeb(path) || (environment && !isForServer(path)) ? inWindow : onServer,
          isInSource: test.includeSource && text.includes("import.meta.vitest"),
          environment,
          snapshotPath: snapshotPath && resolve(dirname(path), snapshotPath),
        },
      };
    },
  };
}

/** Vitest turns what `define` says of the environment into variables, and the rest into globals. */
function variablesOf(
  config: Written,
  root: string,
  mode: string,
): Pick<VitestOptions, "env" | "define"> {
  const fromFiles = loadEnv(mode, resolve(root, config.envDir || "."), config.envPrefix);
  const env: Written = { ...fromFiles, MODE: mode, BASE_URL: config.base ?? "/" };
  const define: Record<string, string> = {};
  for (const [key, value] of Object.entries(config.define ?? {})) {
    const text = typeof value === "string" ? value : JSON.stringify(value) ?? "undefined";
    const variable = /^(?:process|import\.meta)\.env\.(.+)/.exec(key)?.[1];
    if (variable) {
      env[variable] = /^".*"$/s.test(text) ? JSON.parse(text) : text.replace(/^'(.*)'$/s, "$1");
    } else if (!/^(process(\.env)?|global|import\.meta\.vitest)$/.test(key)) define[key] = text;
  }
  const entries = Object.entries({ ...env, ...config.test?.env }).filter(([, value]) =>
    value !== undefined
  );
  return { define, env: Object.fromEntries(entries.map(([name, value]) => [name, `${value}`])) };
}

function rulesOf(
  { config, root }: Stated,
  { vite }: Surroundings,
  isForServer: boolean,
  key?: string,
): VitestRules {
  const { test = {}, resolve: resolving = {}, ssr = {} } = config;
  const patterns = (stated: RegExp | RegExp[]): Pattern[] => listOf(stated).map(patternOf);
  const aliases = [...aliasList(test.alias), ...aliasList(resolving.alias)]
    .map(({ find, replacement, customResolver }) => {
      if (customResolver) throw refusal("Vitest", `the customResolver of the alias ${find}`);
      if (typeof find !== "string") return { ...patternOf(find), to: [replacement] };
      const source = `^${escaped(find)}${find.endsWith("/") ? "" : "(?=/|$)"}`;
      return { source, flags: "", to: [replacement.replaceAll("$", "$$$$")] };
    });
  const inlined = [test.server?.deps?.inline, test.deps?.inline, ssr.noExternal].flat().filter(
    Boolean,
  )
    .map((one) =>
      one instanceof RegExp
        ? one
        : new RegExp(one === true ? "." : `/node_modules/${escaped(one).replaceAll("\\*", ".*")}`)
    );
  // From Vite 6 the options at the top are not the server's.
  const isNewer = (vite?.major ?? Infinity) >= 6;
  const { conditions: stated, mainFields = [] } = isForServer && isNewer
    ? ssr.resolve ?? {}
    : resolving;
  const conditions = [stated, "node", "development"].flat()
    .filter((name) => name && name !== "module").map((name) => name.replace("|production", ""));
  if (resolving.preserveSymlinks) throw refusal("Vitest", 'the option "resolve.preserveSymlinks"');
  return keyed({
    runner: "vitest",
    root,
    aliases,
    conditions,
    extensions: resolving.extensions ?? [".mjs", ".js", ".mts", ".ts", ".jsx", ".tsx", ".json"],
    folders: ["node_modules"],
    inlined: inlined.map(patternOf),
    prefersPaths: resolving.tsconfigPaths === true,
    compilerOptions: compilerOptionsOf(config),
    plugins: key ? { key, ssr: isForServer } : undefined,
    mainFields,
    deduped: resolving.dedupe ?? [],
    styles: {
      include: patterns(test.css === true ? /./ : test.css?.include),
      exclude: patterns(test.css?.exclude),
    },
    scopesClasses: test.css?.modules?.classNameStrategy !== "non-scoped",
    inlinesSvg: isNewer && config.build?.assetsInlineLimit !== 0,
  });
}

function compilerOptionsOf({ esbuild, oxc }: Written): Written {
  const { jsx, jsxImportSource, jsxFactory, jsxFragment, jsxInject, tsconfigRaw } = { ...esbuild };
  const { runtime, importSource, pragma, pragmaFrag } = { ...oxc?.jsx };
  if (oxc?.jsxInject) throw refusal("Vitest", 'the option "oxc.jsxInject"');
  if (esbuild?.drop?.includes("console")) throw refusal("Vitest", '"console" in "esbuild.drop"');
  if (esbuild?.define) {
    throw refusal("Vitest", 'the option "esbuild.define"', 'Move it to "define"');
  }
  if (jsxInject && !/^import (\* as )?React from ["']react["'];?$/.test(jsxInject)) {
    throw refusal("Vitest", 'the option "esbuild.jsxInject"');
  }
  return JSON.parse(JSON.stringify({
    ...tsconfigRaw?.compilerOptions,
    ...runtime === "classic" && { jsx: "react" },
    ...(jsxInject || [jsx, runtime].includes("automatic")) && { jsx: "react-jsx" },
    ...oxc?.decorator?.legacy && { experimentalDecorators: true },
    ...oxc?.decorator?.emitDecoratorMetadata && { emitDecoratorMetadata: true },
    ...oxc?.typescript?.removeClassFieldsWithoutInitializer && { useDefineForClassFields: false },
    jsxImportSource: importSource ?? jsxImportSource ??
      tsconfigRaw?.compilerOptions?.jsxImportSource,
    jsxFactory: jsxFactory ?? pragma,
    jsxFragmentFactory: jsxFragment ?? pragmaFrag,
  }));
}
