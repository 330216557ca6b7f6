// What Jest's config and flags mean for a run of avow.
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { nameOf } from "../../../host/project/name_of.ts";
import { listOf, statOf } from "../../../host/project/json_file.ts";
import { packageManifest } from "../../../host/project/manifests.ts";
import { type Command, commandsOf } from "../../../host/project/test_script.ts";
import { UsageError } from "../../../host/usage_error.ts";
import {
  installed,
  installedThrough,
  readFlags,
  refusal,
  setupNamed,
  type Written,
} from "../../shared/host/app_config.ts";
import { ConfigModules } from "../../shared/host/config_module.ts";
import { filesOfProjects, pathsOf } from "../../shared/host/projects.ts";
import type { ReadRunner, RunnerSetup } from "../../shared/host/runner_setup.ts";
import { projectOf, type Surroundings } from "./project.ts";
import { configOfReactScripts } from "./react_scripts.ts";

const WITH_VALUES =
  /^(c|config|rootDir|roots|env|testEnvironment|t|testNamePattern|testPathPatterns?|testPathIgnorePatterns|testMatch|testRegex|selectProjects|ignoreProjects|projects|reporters|w|maxWorkers|coverage(Directory|Reporters|Provider)|collectCoverageFrom|outputFile|setupFiles(AfterEnv)?|workerIdleMemoryLimit|cacheDirectory|preset|coverageThreshold|globals|transform|moduleNameMapper|testEnvironmentOptions|testResultsProcessor|testRunner|testSequencer|globalSetup|globalTeardown|modulePathIgnorePatterns|coveragePathIgnorePatterns)$/;
const LISTS =
  /^(roots|modulePathIgnorePatterns|testPathIgnorePatterns|testMatch|projects|setupFiles(AfterEnv)?)$/;
const CONFIG_FILES = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map((end) =>
  `jest.config.${end}`
);
const FIRST_VARIABLES = { ...process.env };
const OLDEST_MAJOR = 27;

/** The matchers, spies, timers and snapshots are those of the project's Jest. */
function findJest(root: string): Pick<Surroundings, "home" | "configHome" | "major"> {
  const way = [...installed("jest", root) ? [] : ["react-scripts"], "jest"];
  const jest = installedThrough(way, root);
  if (jest && jest.major < OLDEST_MAJOR) {
    throw refusal("Jest", `Jest ${jest.major}`, `Move to Jest ${OLDEST_MAJOR} or later`);
  }
  const config = installedThrough([...way, "@jest/core", "jest-config"], root);
  const runner = config && installed("jest-circus", dirname(config.path));
  if (!jest || !runner) {
    throw new UsageError(
      "These tests were written for Jest, and avow takes its matchers and spies from the " +
        "project's own copy. Install the project's dependencies, with jest among them.",
    );
  }
  return { home: runner.path, configHome: config.path, major: jest.major };
}

/** Reads Jest's config, and the flags that the `test` script gives it. */
export const read: ReadRunner = async ({ root, manifest, chosen, commands }) => {
  const [command = { program: "jest", args: [], nodeArguments: [], variables: {} as Written }] =
    commands.length > 0 ? commands : otherCommands(root, manifest);
  const isReactScripts = command.program === "react-scripts";
  const { flags, words } = readFlags(command.args.slice(isReactScripts ? 1 : 0), WITH_VALUES);
  // Configs and transformers read these, and may set more for the tests.
  Object.assign(process.env, { NODE_ENV: process.env.NODE_ENV ?? "test" }, command.variables);
  const { c, config = c, t, testNamePattern = t, env, selectProjects, ignoreProjects, ...rest } =
    flags;
  const { b, i, runInBand = i, w, testPathPattern, testPathPatterns = testPathPattern, ...others } =
    rest;
  const fromFlags: Written = {
    ...others,
    ...env && { testEnvironment: env },
    ...b && { bail: b },
    ...w && { maxWorkers: w },
  };
  for (const [key, value] of Object.entries(fromFlags)) {
    if (LISTS.test(key)) fromFlags[key] = listOf(value);
    else if (/^\{.*\}$/s.test(value)) fromFlags[key] = JSON.parse(value);
  }
  const jest = findJest(root);
  const modules = new ConfigModules(root, chosen.cache ?? true, (specifier) =>
    // A config takes only its types from there, and a helper that gives back what it is given.
    specifier === "jest" ? { defineConfig: (same: unknown) => same } : undefined);
  const written = isReactScripts
    ? configOfReactScripts(root)
    : /^\{.*\}$/s.test(config)
    ? { rootDir: root, ...JSON.parse(config) }
    : await load(resolve(root, config ?? "."), modules, root);
  const main = await complete({ ...written, ...fromFlags }, modules);
  const stated: Written[] = [];
  for (const entry of main.projects?.length ? main.projects : [main]) {
    if (entry === main) stated.push(main);
    else if (typeof entry !== "string") {
      const rootDir = resolve(main.rootDir, entry.rootDir?.replace("<rootDir>", ".") ?? ".");
      // A relative root starts where Jest was started.
      const own = entry.rootDir && !entry.rootDir.includes("<rootDir>")
        ? resolve(root, entry.rootDir)
        : rootDir;
      stated.push(await complete({ ...entry, ...fromFlags, rootDir: own }, modules));
    } else {
      for (const path of await pathsOf(entry.replace("<rootDir>", main.rootDir), main.rootDir)) {
        if (!statOf(path)!.isDirectory() && !/\.([cm]?[jt]s|json)$/.test(path)) continue;
        stated.push(await complete({ ...await load(path, modules, root), ...fromFlags }, modules));
      }
    }
  }
  const options = [
    command.variables.NODE_OPTIONS,
    process.env.NODE_OPTIONS,
    ...command.nodeArguments,
  ];
  const notices: string[] = [];
  if (
    main.coverageThreshold && (main.coverage ?? main.collectCoverage) && !chosen.coverageThresholds
  ) {
    notices.push(
      "Jest would have checked coverage against its thresholds, and this run does not. To have " +
        'it do so, pass --coverage and set "coverageThresholds".',
    );
  }
  const around = {
    ...jest,
    chosen,
    main,
    modules,
    notices,
    hasEsModules: options.join().includes("--experimental-vm-modules"),
    filters: [...words, ...listOf<string>(testPathPatterns)].map((source) =>
      new RegExp(source.replace(/^\.\//, "/"), "i")
    ),
  };
  const projects = (await Promise.all(stated.map((config) => projectOf(config, around))))
    .filter(({ name }) =>
      listOf(selectProjects ?? name).includes(name) && !listOf(ignoreProjects).includes(name)
    );
  if (projects.length === 0) throw new UsageError("Jest's config has no project to run.");
  const isSerial = runInBand || Number(main.maxWorkers) === 1 ||
    stated.some(({ runner }) => /jest-serial-runner/.test(runner));
  const pattern = testNamePattern ?? main.testNamePattern;
  return {
    ...filesOfProjects(root, projects),
    // Jest puts no limit on code that never waits.
    patience: 60_000,
    notices: [...new Set(notices)],
    globalSetup: setupModules([main, ...stated], root),
    config: {
      concurrency: isSerial ? 1 : undefined,
      failFast: main.bail > 0 || undefined,
      allowOnly: true,
      environmentVariables: Object.fromEntries(
        Object.entries(process.env).filter(([name, value]) => FIRST_VARIABLES[name] !== value),
      ) as Record<string, string>,
      grep: pattern && `/${pattern.replaceAll(" ", "(?: > | )")}/i`,
      nodeArguments: command.nodeArguments.filter((flag) =>
        !flag.includes("experimental-vm-modules")
      ),
    },
  };
};

/** Where nothing else says how Jest runs, a script such as `test:unit` may name its config. */
function otherCommands(root: string, { jest, scripts }: Written): Command[] {
  if (jest || CONFIG_FILES.some((name) => statOf(join(root, name)))) return [];
  return Object.keys(scripts ?? {}).flatMap((name) => commandsOf(scripts, name))
    .filter(({ program }) => program === "jest");
}

/** A teardown comes first, so that it is owed once a setup has started. */
function setupModules(configs: readonly Written[], root: string): RunnerSetup["globalSetup"] {
  const named = (key: string): ReturnType<typeof setupNamed>[] =>
    configs.filter((config) => config[key]).map((config) => ({
      ...setupNamed(config[key], config.rootDir, root),
      args: JSON.parse(
        JSON.stringify([{ maxWorkers: availableParallelism(), ...configs[0] }, config]),
      ),
    }));
  return [
    ...named("globalTeardown").map((module) => ({ ...module, setup: [], teardown: ["default"] })),
    ...named("globalSetup").map((module) => ({ ...module, setup: ["default"], teardown: [] })),
  ];
}

/** The config in a file or a folder, with its root made absolute. */
async function load(place: string, modules: ConfigModules, root: string): Promise<Written> {
  if (!statOf(place)) throw new UsageError(`Jest's config ${nameOf(root, place)} does not exist.`);
  const isFolder = statOf(place)!.isDirectory();
  const path = isFolder ? CONFIG_FILES.map((name) => join(place, name)).find(statOf) : place;
  const folder = isFolder ? place : dirname(place);
  const config = path && basename(path) !== "package.json"
    ? await modules.read(path) as Written
    : packageManifest(folder)?.json.jest as Written | string | undefined;
  if (typeof config === "string") return await load(resolve(folder, config), modules, root);
  return { ...config, rootDir: resolve(folder, config?.rootDir ?? ".") };
}

/** Lays a config over its preset, and fills `<rootDir>` in. */
async function complete({ preset, ...own }: Written, modules: ConfigModules): Promise<Written> {
  const rootDir = resolve(own.rootDir);
  const under = preset
    ? await presetOf(preset.replace("<rootDir>", rootDir), rootDir, modules)
    : {};
  const config: Written = { ...under, ...own, rootDir };
  for (const key of ["setupFiles", "setupFilesAfterEnv", "modulePathIgnorePatterns"]) {
    config[key] = [...under[key] ?? [], ...own[key] ?? []];
  }
  // The first that fits is taken, so the project's own come first.
  for (const key of ["moduleNameMapper", "transform", "globals"]) {
    if (under[key] && own[key]) config[key] = { ...own[key], ...under[key], ...own[key] };
  }
  const filled = (value: unknown): unknown => {
    if (typeof value === "string") {
      return value.replaceAll("<rootDir>", rootDir.replaceAll("\\", "/"));
    }
    if (Array.isArray(value)) return value.map(filled);
    if (Object.getPrototypeOf(value ?? 0) !== Object.prototype) return value;
    return Object.fromEntries(Object.entries(value!).map(([key, member]) => [key, filled(member)]));
  };
  return { ...filled(config) as Written, projects: own.projects };
}

async function presetOf(name: string, rootDir: string, modules: ConfigModules): Promise<Written> {
  // The real ones would load TypeScript.
  const [, variant] = /^ts-jest(?:\/presets\/([\w-]+))?()$/.exec(name)?.map((part) => part ?? "") ??
    [];
  if (variant !== undefined) {
    const scripts = variant.startsWith("js-with-ts") ? "[tj]" : "t";
    return {
      transform: {
        ...variant.startsWith("js-with-babel") && { "^.+\\.m?jsx?$": "babel-jest" },
        [`^.+\\.m?${scripts}sx?$`]: "ts-jest",
      },
      extensionsToTreatAsEsm: variant.includes("esm") ? [".ts", ".tsx", ".mts"] : undefined,
    };
  }
  const { resolve: find } = createRequire(join(rootDir, "package.json"));
  const endings = ["js", "json", "cjs", "mjs"].map((end) => `/jest-preset.${end}`);
  for (const ending of [...endings, "/jest-preset", ""]) {
    let path: string;
    try {
      path = find(name + ending);
    } catch {
      continue;
    }
    return await modules.read(path) as Written;
  }
  throw new UsageError(`Jest's preset ${name} cannot be found. Install it, or correct its name.`);
}
