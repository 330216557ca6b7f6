// Turns Vitest's resolved config into plain data, which can be cached.
import { resolve } from "node:path";
import { type ProjectOptions, serialize } from "../options.ts";
import type { PoolOptions, ResolvedConfig, TestProject, ViteConfig } from "./api.ts";
import { compilerOptionsOf } from "./compiler_options.ts";
import { obstacleAtRoot, obstacleIn } from "./known_settings.ts";
import { environmentOf, pluginPatterns } from "./plugins.ts";
import {
  escapeRegExp,
  type Inlining,
  type Pattern,
  patternOf,
  type Resolved,
  type ResolvedProject,
  type ViteEnvironment,
} from "./protocol.ts";
import { nameOf, type Session } from "./session.ts";

/** All but the variables. `startedAt` is when Vitest began to read the config. */
export function resolveConfig(session: Session, startedAt: number): Omit<Resolved, "env"> {
  const { vitest, vitest: { config }, filters } = session;
  const obstacle = obstacleAtRoot(config);
  const { seed } = config.sequence;
  // Where none is stated, Vitest takes the time.
  const isSeedStated = seed !== undefined && (seed < startedAt || seed > Date.now());
  return {
    projects: vitest.projects.map((project) => resolveProject(session, project, isSeedStated)),
    configFiles: [
      ...new Set([vitest, ...vitest.projects].flatMap((owner) => {
        const { configFile, configFileDependencies } = session.viteOf(owner).config;
        return configFile
          ? [configFile, ...configFileDependencies].map((path) => resolve(path))
          : [];
      })),
    ],
    root: config.root,
    passWithNoTests: config.passWithNoTests === true,
    allowOnly: config.allowOnly === true,
    bails: Number(config.bail) > 0,
    updatesSnapshots: config.snapshotOptions.updateSnapshot === "all",
    shufflesFiles: config.sequence.sequencer.name === "RandomSequencer",
    seed: isSeedStated ? seed : undefined,
    coverage: config.coverage,
    reports: reportsOf(config),
    handOver: obstacle
      ? `its config ${obstacle}`
      : filters.some((word) => /:\d+$/.test(word))
      ? "its command names lines"
      : undefined,
  };
}

function reportsOf({ reporters = [], outputFile, root }: ResolvedConfig): Resolved["reports"] {
  return reporters.filter(Array.isArray).flatMap(([name, options]) => {
    if (name !== "json" && name !== "junit") return [];
    const file: string | undefined = options?.outputFile ??
      (typeof outputFile === "string" ? outputFile : outputFile?.[name]);
    // Beside another reporter, it must not take the place of the report that people read.
    return file || reporters.length === 1 ? [{ name, path: file && resolve(root, file) }] : [];
  });
}

function resolveProject(
  session: Session,
  project: TestProject,
  isSeedStated: boolean,
): ResolvedProject {
  const [{ config }, root, vite] = [project, session.vitest.config, session.viteOf(project)];
  const name = nameOf(project);
  let obstacle = obstacleIn(config, vite.config);
  let options = "";
  try {
    if (!obstacle) options = serialize(optionsOf(session, project, isSeedStated));
  } catch {
    obstacle = "has a function among the options of its tests";
  }
  const pool: PoolOptions = {
    ...root.poolOptions?.[config.pool],
    ...config.poolOptions?.[config.pool],
  };
  const isSerial = [root, config].some(hasOneWorker) || pool.singleFork === true ||
    pool.singleThread === true || [pool.maxForks, pool.maxThreads].includes(1);
  return {
    name,
    root: config.root,
    include: config.include,
    handOver: obstacle && `${name ? `the project "${name}"` : "its config"} ${obstacle}`,
    options,
    environment: config.environment,
    environmentByGlob: config.environmentMatchGlobs ?? [],
    poolByGlob: config.poolMatchGlobs ?? [],
    transformModeByGlob: config.testTransformMode ?? {},
    // The vm pools give each file a new context, whatever this option says.
    isolates: (config.pool.startsWith("vm") && !(isSerial && session.traits.sharesVmContext)) ||
      (pool.isolate ?? config.isolate) !== false,
    isSerial,
    groupOrder: config.sequence.groupOrder ?? 0,
    shufflesTests: session.workerConfigOf(project).sequence.shuffle === true,
    globalSetup: [...root.globalSetup, ...config.globalSetup],
    execArgv: config.execArgv ?? pool.execArgv ?? [],
    // As `resolveConditions` in Vitest's node/pool.ts.
    nodeConditions: conditionsOf(
      vite.environments
        ? vite.config.ssr.resolve?.conditions ?? []
        : ["development|production", ...vite.config.resolve.conditions],
      vite.config,
    ),
    inlining: inliningOf(config, session.traits.usesViteNode ? vite.config.ssr.noExternal : []),
    client: viteEnvironmentOf(session, project, true),
    ssr: viteEnvironmentOf(session, project, false),
  };
}

function hasOneWorker({ fileParallelism, maxWorkers, providedOptions }: ResolvedConfig): boolean {
  return fileParallelism === false || (maxWorkers === 1 && providedOptions?.maxWorkers !== false);
}

function optionsOf(
  session: Session,
  project: TestProject,
  isSeedStated: boolean,
): ProjectOptions {
  const [{ config }, vite] = [project, session.viteOf(project).config];
  const forWorkers = session.workerConfigOf(project);
  const values = Object.entries(config.defines ?? {})
    .map(([name, value]) => [name, JSON.stringify(value)]);
  const variables = Object.entries({ ...session.vitest.config.env, ...vite.env, ...config.env });
  return {
    config: {
      ...forWorkers,
      sequence: { ...forWorkers.sequence, ...!isSeedStated && { seed: undefined } },
    },
    provided: project.getProvidedContext(),
    env: Object.fromEntries(
      variables.filter(([, value]) => value !== undefined).map(([name, value]) => [
        name,
        /^(DEV|PROD|SSR)$/.test(name) ? value ? "1" : "" : `${value}`,
      ]),
    ),
    define: Object.fromEntries(
      [...Object.entries({ ...vite.define, ...config._scriptDefines }), ...values]
        // Vitest defines this one as itself, to keep Vite from replacing it.
        .filter(([name, text]) => name !== text)
        .map(([name, text]) => [name, typeof text === "string" ? text : `${JSON.stringify(text)}`]),
    ),
    ignoresUnhandledErrors: session.vitest.config.dangerouslyIgnoreUnhandledErrors === true,
  };
}

/** As `matchPattern` in Vitest's node/resolver.ts reads the lists. */
function inliningOf(
  { server, deps, setupFiles, pool }: ResolvedConfig,
  noExternal: ViteConfig["ssr"]["noExternal"] = [],
): Inlining {
  const { moduleDirectories = ["/node_modules/"] } = deps;
  const folders = moduleDirectories.map(escapeRegExp).join("|");
  const patternsOf = (entries: readonly (true | string | RegExp)[]): Pattern[] =>
    entries.map((entry) =>
      typeof entry === "string"
        ? { source: `(${folders})${escapeRegExp(entry.replace(/^\//, ""))}`, flags: "" }
        : patternOf(entry === true ? /^/ : entry)
    );
  const setups = setupFiles.map((path) => new RegExp(`^${escapeRegExp(path)}$`));
  return {
    inline: patternsOf([server?.deps?.inline ?? [], noExternal, setups].flat()),
    external: patternsOf(server?.deps?.external ?? []),
    moduleDirectories,
    transformsAssets: pool.startsWith("vm"),
  };
}

function viteEnvironmentOf(
  session: Session,
  project: TestProject,
  isClient: boolean,
): ViteEnvironment {
  const vite = session.viteOf(project);
  const { config: { resolve }, plugins } = environmentOf(vite, isClient);
  // Vite 5 adds these by itself.
  const implied = vite.environments ? [] : ["development|production"];
  return {
    aliases: vite.config.resolve.alias.map(({ find, replacement }) => ({
      ...patternOf(
        typeof find === "string" ? new RegExp(`^${escapeRegExp(find)}(?=/|$)`) : find,
      ),
      replacement,
    })),
    conditions: conditionsOf([...resolve.conditions, ...implied], vite.config),
    extensions: resolve.extensions,
    mainFields: resolve.mainFields,
    dedupe: resolve.dedupe,
    tsconfigPaths: resolve.tsconfigPaths === true,
    compilerOptions: compilerOptionsOf(vite.config),
    resolvedByPlugins: pluginPatterns(plugins, ["resolveId"]),
    loadedByPlugins: pluginPatterns(plugins, ["load", "transform"]),
  };
}

function conditionsOf(stated: readonly string[], { isProduction }: ViteConfig): string[] {
  const mode = isProduction ? "production" : "development";
  return stated.map((name) => name === "development|production" ? mode : name);
}
