// Has the project's Jest parse its flags, resolve its config and list its files, by the steps of
// `run` in jest-cli and of `runCLI` and `runJest` in @jest/core.
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Config } from "../../types.ts";
import type { InputRecorder } from "../../../shared/host/input_recorder.ts";
import type { Recorded } from "../../../shared/host/ask.ts";
import { projectFilesAmong } from "../../../shared/host/inputs.ts";
import type { JestVersion } from "../../versions.ts";

/** One command line. */
export interface JestQuestion {
  /** The path of jest-cli's package.json. */
  readonly cli: string;
  readonly version: JestVersion;
  readonly args: readonly string[];
  /** The path of a script that works out further arguments, and then calls `jest.run`. */
  readonly wrapper?: string;
  /** Whether a launcher called `jest.run` with the arguments. */
  readonly isCalled?: boolean;
}

/** One project that the command selects. */
export interface ProjectAnswer {
  readonly config: Config.ProjectConfig;
  readonly moduleMap: unknown;
  readonly files: readonly string[];
  /** The snapshot files whose test files are gone. */
  readonly orphans: readonly string[];
  /** A key whose value is more than JSON can hold. */
  readonly keyWithCode?: string;
}

/** What the command means to Jest. */
export interface JestAnswer {
  readonly argv: Config.Argv;
  readonly globalConfig: Config.GlobalConfig;
  readonly projects: readonly ProjectAnswer[];
  /** The variables that were set on the way, or with `null` removed. */
  readonly variables: Readonly<Record<string, string | null>>;
  readonly configFiles: readonly string[];
}

/** Why Jest refuses the flags or the config. */
export interface Refusal {
  readonly refusal: string;
}

interface Found {
  readonly path: string;
  readonly context: { readonly config: Config.ProjectConfig };
}

const PASSED_ON = [
  "globals",
  "testEnvironmentOptions",
  "fakeTimers",
  "snapshotFormat",
  "transform",
];
const NEVER_CRAWLED = ["node_modules", ".git", ".hg", ".sl"];

/** Throws if Jest's packages are not as expected. */
export async function ask(
  question: JestQuestion,
  recorder: InputRecorder,
): Promise<Recorded<JestAnswer | Refusal>> {
  // bin/jest.js does this first.
  if (!question.isCalled) process.env.NODE_ENV ??= "test";
  const fromCli = createRequire(question.cli);
  const fromCore = createRequire(fromCli.resolve("@jest/core"));
  const { buildArgv } = fromCli(join(dirname(question.cli), question.version.argvModule));
  const { readConfigs } = fromCore("jest-config");
  let argv: Config.Argv;
  let read: { globalConfig: Config.GlobalConfig; configs: Config.ProjectConfig[] };
  try {
    argv = await buildArgv(await argumentsOf(question));
    // avow has a watch mode of its own.
    Object.assign(argv, { watch: false, watchAll: false });
    read = await readConfigs(argv, argv.projects?.length ? argv.projects : [process.cwd()]);
  } catch (error) {
    recorder.note("unknown", "refusal");
    const refusal = (error as Error | undefined)?.message ?? String(error);
    return { answer: { refusal }, inputs: await recorder.take() };
  }
  const { globalConfig } = read;
  const ofConfig = await recorder.take();
  const configs = read.configs.filter(({ displayName }) =>
    (argv.selectProjects?.includes(displayName?.name ?? "") ?? true) &&
    !argv.ignoreProjects?.includes(displayName?.name ?? "")
  );

  let found: Found[] = [];
  const projects: Omit<ProjectAnswer, "files">[] = [];
  for (const config of configs) {
    noteFolders(config, recorder);
    const context = await recorder.without(() => crawl(config, fromCore));
    const source = new (fromCli("@jest/core").SearchSource)(context);
    const { tests } = await source.getTestPaths(
      globalConfig,
      ...question.version.searchTakesProject ? [config] : [],
    );
    found = found.concat(tests);
    projects.push({
      config,
      moduleMap: context.moduleMap.toJSON(),
      orphans: await orphansOf(context, fromCore),
      keyWithCode: PASSED_ON.find((key) => !isData(Reflect.get(config, key))),
    });
  }
  if (globalConfig.shard) {
    const { default: Sequencer } = createRequire(fromCore.resolve("jest-config"))(
      "@jest/test-sequencer",
    );
    found = await new Sequencer({ contexts: [], globalConfig }).shard(found, globalConfig.shard);
  }
  const answer = {
    argv,
    globalConfig,
    projects: projects.map((project) => ({
      ...project,
      files: found.filter(({ context }) => context.config === project.config)
        .map(({ path }) => path).sort(),
    })),
    variables: recorder.changedVariables,
    configFiles: projectFilesAmong(ofConfig),
  };
  return { answer, inputs: [...ofConfig, ...await recorder.take()] };
}

/** A wrapper such as `react-scripts test` runs for real, up to the call that would start Jest. */
function argumentsOf({ args, wrapper }: JestQuestion): string[] | Promise<string[]> {
  if (!wrapper) return [...args];
  return new Promise((run) => {
    const require = createRequire(wrapper);
    const path = require.resolve("jest");
    require.cache[path] = { id: path, loaded: true, exports: { run } } as NodeJS.Module;
    process.argv = [process.argv[0], wrapper, ...args];
    require(wrapper);
    delete require.cache[path];
  });
}

/** What `Runtime.createContext` gives. */
interface Context {
  readonly config: Config.ProjectConfig;
  readonly hasteFS: { matchFiles(pattern: string): string[] };
  readonly moduleMap: { toJSON(): unknown };
}

/** Finds a project's files. `fromCore` requires as @jest/core does. */
export async function crawl(
  config: Config.ProjectConfig,
  fromCore: NodeJS.Require,
): Promise<Context> {
  // Unlike `find`, which Jest would start, its own crawler stays out of node_modules.
  const haste = { ...config.haste, forceNodeFilesystemAPI: true };
  const { default: Runtime } = fromCore("jest-runtime");
  const options = { console, maxWorkers: 1, watch: false, watchman: false };
  return { ...await Runtime.createContext({ ...config, haste }, options), config };
}

/** The crawl depends on the names in every folder, and on those that packages give themselves. */
function noteFolders({ roots, haste }: Config.ProjectConfig, recorder: InputRecorder): void {
  const { hasteImplModulePath, hasteMapModulePath, retainAllFiles, enableSymlinks } = haste;
  if (hasteImplModulePath || hasteMapModulePath || retainAllFiles || enableSymlinks) {
    return recorder.note("unknown", "haste");
  }
  for (const folders = [...roots]; folders.length > 0;) {
    const folder = folders.pop()!;
    recorder.note("listing", folder);
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      if (entry.name === "package.json") recorder.note("content", path);
      else if (entry.isDirectory() && !NEVER_CRAWLED.includes(entry.name)) folders.push(path);
    }
  }
}

function entriesOf(folder: string): import("node:fs").Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // Jest passes over a folder that it cannot read.
    return [];
  }
}

async function orphansOf(
  { config, hasteFS }: Context,
  fromCore: NodeJS.Require,
): Promise<string[]> {
  if (hasteFS.matchFiles("\\.snap$").length === 0) return [];
  const { buildSnapshotResolver, cleanup } = fromCore("jest-snapshot");
  const resolver = await buildSnapshotResolver(config);
  return cleanup(hasteFS, "none", resolver, config.testPathIgnorePatterns).filesRemovedList;
}

function isData(value: unknown): boolean {
  if (typeof value !== "object" || value === null) {
    return !/function|symbol|bigint/.test(typeof value) &&
      (typeof value !== "number" || Number.isFinite(value));
  }
  const isPlain = Array.isArray(value) ||
    [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && Object.values(value).every(isData);
}
