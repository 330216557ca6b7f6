// What Vitest's config and flags mean for a run of avow.
import { readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { listOf, statOf } from "../../../host/project/json_file.ts";
import { packageManifest } from "../../../host/project/manifests.ts";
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
import { membersAt } from "../../../host/project/members.ts";
import { filesOfProjects, globsTest, pathsOf } from "../../shared/host/projects.ts";
import type { ReadRunner } from "../../shared/host/runner_setup.ts";
import { execArgvOf, exposesGc, projectName, projectOf } from "./project.ts";
import type { Stated } from "./stated.ts";
import { typeCheckOf } from "./typecheck.ts";
import { mergeConfig, viteStandIns } from "./vite.ts";
import { readWorkspace } from "./workspace.ts";

const WITH_VALUES =
  /^(c|config|r|root|dir|project|mode|environment|reporter|outputFile.*|pool|exclude|t|testNamePattern|shard|workspace|maxWorkers|coverage\.(provider|reporter|include|exclude|reportsDirectory))$/;
/** The version whose libraries avow brings, and whose meaning holds where none is installed. */
const OWN_MAJOR = 5;
const UNCHECKED_COVERAGE =
  "Vitest's config has coverage thresholds, which this run does not check. " +
  'To have it do so, pass --coverage and set "coverageThresholds".';

function configIn(folder: string, stems = ["vitest.config", "vite.config"]): string | undefined {
  const names = readdirSync(folder);
  const endings = ["ts", "mts", "cts", "js", "mjs", "cjs", "json"];
  const name = stems.flatMap((stem) => endings.map((ending) => `${stem}.${ending}`))
    .find((name) => names.includes(name));
  return name && join(folder, name);
}

/** Reads Vitest's config, and the flags that the `test` script gives it. */
export const read: ReadRunner = (project) => {
  const { root, manifest, commands } = project;
  const isLeftToMembers = commands.length === 0 &&
    !configIn(root, ["vitest.config", "vitest.workspace"]);
  const members = isLeftToMembers ? membersAt(root, manifest) : [];
  return members.some(({ commands }) => commands.some(({ program }) => program === "vitest"))
    ? readWorkspace(project, members, readPackage)
    : readPackage(project);
};

const readPackage: ReadRunner = async (project) => {
  // A config asks these whether it is being read for tests, and may set others for the tests.
  const lent = Object.entries({ VITEST: "true", TEST: "true", NODE_ENV: "test" })
    .filter(([name]) => process.env[name] === undefined);
  const stated = Object.entries(project.commands[0]?.variables ?? {});
  const original = { ...process.env };
  const before = { ...Object.assign(process.env, Object.fromEntries([...lent, ...stated])) };
  try {
    const setup = await readConfig(project);
    const set = Object.entries(process.env).filter(([name, value]) => value !== before[name]);
    const environmentVariables = Object.fromEntries(set) as Record<string, string>;
    return { ...setup, config: { ...setup.config, environmentVariables } };
  } finally {
    for (const name in process.env) if (!(name in original)) delete process.env[name];
    for (const [name, value] of Object.entries(original)) {
      if (process.env[name] !== value) process.env[name] = value;
    }
  }
};

const readConfig: ReadRunner = async ({ root: top, chosen, commands: [command] }) => {
  const { flags, words } = readFlags(
    command?.args.slice(command.program === "vp" ? 1 : 0) ?? [],
    WITH_VALUES,
  );
  if (words[0] === "related") throw refusal("Vitest", '"vitest related"', "Use avow --changed");
  const { c, config = c, r, root: given, mode = "test", project: wanted, ...rest } = flags;
  const { t, testNamePattern = t, dom, exclude, ...others } = rest;
  const fromFlags = Object.entries({
    ...others,
    environment: dom ? "happy-dom" : others.environment,
  })
    .map(([key, value]) => [key.replace(/^(coverage|typecheck|browser)$/, "$1.enabled"), value])
    .map(([key, value]) =>
      key.split(".").reduceRight((inner: unknown, part: string) => ({ [part]: inner }), value)
    )
    .reduce(mergeConfig, {});
  const found = installed("vitest", top) ?? installedThrough(["vite-plus", "vitest"], top);
  // A fork that is installed under Vitest's name has other versions, and its libraries elsewhere.
  const home = found && packageManifest(dirname(found.path))?.json.name === "vitest"
    ? found
    : undefined;
  const major = home?.major ?? (found ? 4 : OWN_MAJOR);
  const vite = installed("vite", found ? dirname(found.path) : top);
  const modules = new ConfigModules(top, chosen.cache ?? true, viteStandIns(major));
  const load = async (path: string | undefined): Promise<Written> => {
    if (path && !statOf(path)) throw new UsageError(`Vitest's config ${path} does not exist.`);
    const exported = path && await modules.read(path, { mode, command: "serve" });
    return exported as Written ?? {};
  };

  const start = resolve(top, given ?? r ?? ".");
  const main = await load(config ? resolve(start, config) : configIn(start));
  const root = resolve(start, main.test?.root ?? main.root ?? ".");
  const workspace = major < 4 ? configIn(root, ["vitest.workspace", "vitest.projects"]) : undefined;
  const named = main.test?.projects ?? main.test?.workspace ?? workspace;
  const entries = typeof named === "string" ? await load(resolve(root, named)) : named;
  const stated: Stated[] = entries
    ? await projectsOf(entries as unknown[], { config: main, root }, load, major)
    : [{ config: main, root }];
  const isWanted = wanted ? await globsTest(listOf<string>(wanted)) : () => true;
  const filters = words.filter((word, at) => at > 0 || !/^(run|watch|dev)$/.test(word));
  const chosenProjects = stated.filter((one) => isWanted(projectName(one)))
    .map(({ config, root }) => {
      // Vitest takes the order of hooks and tests from the root, whatever a project says.
      const sequence = major < 5
        ? main.test?.sequence
        : config.test?.sequence ?? main.test?.sequence;
      return {
        config: { ...config, test: mergeConfig({ ...config.test, sequence }, fromFlags) },
        root,
      };
    });
  const nodeArguments = [
    ...new Set([main, ...chosenProjects.map(({ config }) => config)].flatMap(execArgvOf)),
  ];
  const around = {
    hasGcForSome: nodeArguments.some(exposesGc) && !execArgvOf(main).some(exposesGc),
    top,
    major,
    home: home?.path,
    vite,
    mode,
    chosen,
    filters,
    excluded: listOf<string>(exclude),
  };
  const projects = await Promise.all(chosenProjects.map((one) => projectOf(one, around)));
  if (projects.length === 0) throw new UsageError("Vitest's config has no project to run.");

  const test = mergeConfig(main.test ?? {}, fromFlags);
  const all = [{ config: main, root }, ...chosenProjects];
  const setups = all.flatMap(({ config, root }) =>
    listOf<string>(config.test?.globalSetup).map((name) => setupNamed(name, root, top))
  );
  const pattern = testNamePattern ?? test.testNamePattern;
  const types = await typeCheckOf(chosenProjects, chosen);
  // Vitest starts its workers with these, so they hold within packages too.
  const { resolve: forAll, ssr: { resolve: forServer } = {} as Written } = main;
  const conditions: string[] = (vite?.major ?? Infinity) < 6
    ? forAll?.conditions ?? []
    : forServer?.conditions ?? ["development"];
  const hasThresholds = test.coverage?.enabled && test.coverage.thresholds;
  return {
    notices: [
      ...types.notices,
      ...hasThresholds && !chosen.coverageThresholds ? [UNCHECKED_COVERAGE] : [],
    ],
    ...filesOfProjects(top, projects),
    globalSetup: setups.map((module) => ({
      ...module,
      setup: ["default", "setup"],
      teardown: ["teardown"],
    })),
    config: {
      concurrency: [test, ...all.map(({ config }) => config.test)].some(isOneAtATime)
        ? 1
        : undefined,
      conditions: conditions.map((name) => name.replace("|production", ""))
        .filter((name) => !/^(node|module|import|require|default)$/.test(name)),
      // The tests were written for Node, where objects have `__proto__`.
      denoArguments: "Deno" in globalThis ? ["--unstable-unsafe-proto"] : [],
      failFast: test.bail > 0 || undefined,
      allowOnly: test.allowOnly,
      grep: pattern && `${pattern.source ?? pattern}`.replaceAll(" ", "(?: > | )"),
      check: types.check,
      nodeArguments,
    },
  };
};

function isOneAtATime(test: Written = {}): boolean {
  const { forks = {}, threads = {} } = test.poolOptions ?? {};
  return test.fileParallelism === false || forks.singleFork || threads.singleThread ||
    [test.maxWorkers, forks.maxForks, threads.maxThreads].includes(1);
}

async function projectsOf(
  entries: readonly unknown[],
  main: Stated,
  load: (path: string | undefined) => Promise<Written>,
  major: number,
): Promise<Stated[]> {
  const found: Stated[] = [];
  const globs = entries.filter((entry) => typeof entry === "string");
  const barred = (await Promise.all(
    globs.filter((glob) => glob.startsWith("!")).map((glob) => pathsOf(glob.slice(1), main.root)),
  )).flat();
  for (const entry of entries) {
    if (typeof entry !== "string") {
      const { extends: base = major >= 5, ...own }: Written =
        await (typeof entry === "function" ? entry({ mode: "test", command: "serve" }) : entry);
      const inherited = typeof base === "string"
        ? await load(resolve(main.root, base))
        : base && main.config;
      const { name: _, ...test } = inherited?.test ?? {};
      const root = resolve(main.root, own.test?.root ?? own.root ?? ".");
      found.push({ root, config: mergeConfig({ ...inherited, test }, own) });
    } else if (!entry.startsWith("!")) {
      const paths = (await pathsOf(entry, main.root)).filter((path) => !barred.includes(path));
      if (paths.length === 0 && !entry.includes("*")) {
        throw new UsageError(`Vitest's "projects" names ${entry}, which does not exist.`);
      }
      for (const path of paths) {
        const isFolder = statOf(path)!.isDirectory();
        if (!isFolder && !/^vite(st)?\./.test(basename(path)) && entry.includes("*")) continue;
        const config = await load(isFolder ? configIn(path) : path);
        const root = resolve(
          isFolder ? path : dirname(path),
          config.test?.root ?? config.root ?? ".",
        );
        found.push({ config, root });
      }
    }
  }
  return found;
}
