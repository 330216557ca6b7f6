// Turns Jest's answer into what the host needs: the files, a plan for each, and the global setup.
import { readFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, sep } from "node:path";

import { parseTimeout } from "../../../host/config/value_types.ts";
import type { FilePlan, Suite, SuiteRequest } from "../../../host/dialect/dialect.ts";
import type { TestFile } from "../../../host/dialect/test_file.ts";
import { checksum } from "../../../protocol/checksum.ts";
import { nameOf } from "../../../host/project/name_of.ts";
import type { SetupModule } from "../../../protocol/dialects.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { VM_MODULES_FLAG } from "../../../protocol/modules.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import type { GlobalHook, GlobalHooks, JestOptions } from "../options.ts";
import type { JestVersion } from "../versions.ts";
import type { JestAnswer, ProjectAnswer } from "./child/ask.ts";
import { coverageOf, withChosenCoverage } from "./coverage.ts";
import { handOver, type Start } from "./hand_over.ts";
import { reasonForCommand, reasonForProject } from "./known_settings.ts";
import { moduleHooks } from "./modules.ts";
import { Transformers } from "./transformers.ts";

/** A command, and what Jest said of it. */
export interface Asked {
  readonly request: SuiteRequest;
  readonly start: Start;
  readonly version: JestVersion;
  readonly answer: JestAnswer;
  /** Gives the answer as it is now. */
  ask(): Promise<JestAnswer>;
}

// Jest puts no limit on code that never waits. This one is only there to end a hang.
const BUSY_MILLISECONDS = 60_000;

/** The suite of a command that Jest has answered. */
export function suiteOf(asked: Asked): Suite {
  const { request: { root, chosen }, start } = asked;
  const { argv, globalConfig, configFiles } = asked.answer;
  // A seed that was not given is drawn anew for each run, as by Jest.
  const seed = argv.seed === undefined ? Math.random() * 2 ** 31 | 0 : Number(argv.seed);
  const concurrency = isWorkerCountChosen(asked.answer) ? globalConfig.maxWorkers : undefined;
  const maxWorkers = Number(chosen.concurrency) || concurrency || availableParallelism();
  const handOverAll = reasonToHandOver(asked);
  const running = new Map<string, Transformers>();
  let answer = asked.answer;
  let projects = projectsOf(answer);
  let isListed = false;

  function projectsOf(answer: JestAnswer): Project[] {
    const names = namesOf(answer.projects);
    return answer.projects.map((project, at) => {
      const options = optionsOf(project, { ...asked, answer }, { seed, maxWorkers });
      const plan: FilePlan = {
        dialects: { jest: options },
        plainOptions: () => plainOptionsOf(options),
        program: start.jest.script,
        isSelfContained: true,
        hasNoLoadTimeout: true,
        modules: {
          key: options.key,
          open(context) {
            const transformers = new Transformers(options, context.cache);
            // Those of watch mode's last round may remember files that have changed.
            running.get(options.key)?.close();
            running.set(options.key, transformers);
            return moduleHooks(options, new Set(project.files), transformers, context);
          },
        },
      };
      return { ...project, name: names[at], options, plan, reason: reasonForProject(project) };
    });
  }

  /** The user may name a file that no project lists. */
  const projectOf = ({ path, project }: TestFile): Project =>
    projects.find(({ name }) => name === project) ??
      projects.find(({ config }) => path.startsWith(config.rootDir + sep)) ?? projects[0];

  return {
    handOverAll,
    leavesNodeEnv: start.jest.isCalled,
    configFiles,
    passWithNoTests: globalConfig.passWithNoTests,
    searched: projects.flatMap((
      { config },
    ) => [...config.testMatch, ...config.testRegex.map(String)]),
    timeout: BUSY_MILLISECONDS,
    config: {
      concurrency,
      failFast: globalConfig.bail > 0 || undefined,
      allowOnly: true,
      // The global setup needs them too, and some, such as LANG, count only as a process starts.
      environmentVariables: handOverAll ? undefined : Object.fromEntries(
        Object.entries(answer.variables).filter((entry): entry is [string, string] =>
          entry[1] !== null
        ),
      ),
    },
    coverage: projects[0]?.options.globalConfig.collectCoverage
      ? coverageOf(start.jest.cli, projects[0].options, (file) => projectOf(file).options)
      : undefined,
    afterRun: ({ updateSnapshots }) => judgeOrphans(answer, root, updateSnapshots),
    notices: handOverAll ? [] : noticesOf(answer, seed),
    async listFiles() {
      if (isListed) projects = projectsOf(answer = await asked.ask());
      isListed = true;
      return projects.flatMap(({ files, name }) => files.map((path) => ({ path, project: name })));
    },
    planOf(file) {
      const project = projectOf(file);
      // Jest can be given a path, but not one project of those that take it.
      const reason = handOverAll ?? project.reason ??
        projects.find(({ reason, files }) => reason && files.includes(file.path))?.reason;
      return reason ? { dialects: {}, handOver: reason } : project.plan;
    },
    globalSetup: (files) => globalSetupOf([...new Set(files.map(projectOf))], root),
    handOver: (request) => Promise.resolve([handOver(start, request, argv._.map(String))]),
  };
}

interface Project extends ProjectAnswer {
  /** Absent if it is the only one. */
  readonly name: string | undefined;
  readonly options: JestOptions;
  readonly plan: FilePlan;
  /** Why Jest must run its files. */
  readonly reason: string | undefined;
}

function namesOf(projects: readonly ProjectAnswer[]): (string | undefined)[] {
  if (projects.length === 1) return [undefined];
  const names = projects.map(({ config }) => config.displayName?.name ?? basename(config.rootDir));
  return names.map((name, at) => names.indexOf(name) === at ? name : `${name} ${at + 1}`);
}

/** A resolved config does not tell a number that was chosen from Jest's default. */
function isWorkerCountChosen({ argv, configFiles }: JestAnswer): boolean {
  return argv.runInBand === true || argv.maxWorkers !== undefined ||
    configFiles.some((path) => /(?<!-)\bmaxWorkers\b/.test(readFileSync(path, "utf8")));
}

function reasonToHandOver({ answer, request }: Asked): string | undefined {
  const { globalConfig, projects } = answer;
  if (process.env.JEST_JASMINE === "1") return "JEST_JASMINE is set";
  // Each runner would judge only the coverage of its own part.
  const isMeasured = withChosenCoverage(globalConfig, request).collectCoverage;
  const reasons = projects.map(reasonForProject);
  return reasonForCommand(answer) ??
    (isMeasured || reasons.every(Boolean) ? reasons.find(Boolean) : undefined);
}

function optionsOf(
  { config, moduleMap }: ProjectAnswer,
  { request, start, version, answer }: Asked,
  overrides: { seed: number; maxWorkers: number },
): JestOptions {
  const [{ chosen }, { variables, projects }] = [request, answer];
  const globalConfig = withChosenCoverage(answer.globalConfig, request);
  const { collectCoverage, collectCoverageFrom, coverageProvider } = globalConfig;
  const hasEsModules = [
    process.env.NODE_OPTIONS,
    chosen.environmentVariables?.NODE_OPTIONS,
    ...start.nodeArguments,
  ]
    .join().includes(VM_MODULES_FLAG);
  const projectConfig = chosen.check === false ? withoutTypeCheck(config) : config;
  const fileCount = projects.reduce((sum, { files }) => sum + files.length, 0);
  return {
    key: checksum(
      JSON.stringify([
        projectConfig,
        hasEsModules,
        start.nodeArguments,
        collectCoverage && [collectCoverageFrom, coverageProvider],
      ]),
    ),
    version,
    projectConfig,
    globalConfig: {
      ...globalConfig,
      ...overrides,
      testTimeout: parseTimeout(chosen.timeout) ?? globalConfig.testTimeout,
      verbose: globalConfig.verbose ?? fileCount === 1,
    },
    moduleMap,
    variables,
    // Transformers look for what that flag brings, wherever it was given.
    nodeArguments: [...start.nodeArguments, ...hasEsModules ? [VM_MODULES_FLAG] : []],
    hasEsModules,
    // `shouldRunInBand` of @jest/core, but for what it guesses from earlier runs' times.
    isInBand: globalConfig.maxWorkers <= 1 || fileCount <= 1 || globalConfig.detectOpenHandles,
    environment: chosen.environment,
  };
}

/** What is left out follows from where the project is, from the machine or from chance. */
function plainOptionsOf({ key: _, projectConfig, globalConfig, ...rest }: JestOptions): unknown {
  const { randomize, seed } = globalConfig;
  return [
    rest,
    { ...projectConfig, id: undefined, cacheDirectory: undefined },
    { ...globalConfig, maxWorkers: undefined, seed: randomize && seed },
  ];
}

function withoutTypeCheck(config: ProjectAnswer["config"]): ProjectAnswer["config"] {
  const transform = config.transform.map(([pattern, path, options]): typeof config.transform[0] => [
    pattern,
    path,
    /[\\/](ts-jest|jest-preset-angular)[\\/]/.test(path)
      ? { ...options, diagnostics: false }
      : options,
  ]);
  return { ...config, transform };
}

function noticesOf(
  { globalConfig: { randomize, reporters, testResultsProcessor } }: JestAnswer,
  seed: number,
): string[] {
  const writesReports = testResultsProcessor ||
    reporters?.some((entry) => [entry].flat()[0].toString().includes("node_modules"));
  return [
    ...randomize ? [`Jest's "randomize" orders the tests, with --seed=${seed}.`] : [],
    ...writesReports
      ? ["The reporters of Jest's config do not run. avow has its own: see --reporter."]
      : [],
  ];
}

/** As `updateSnapshotState` of @jest/core, whichever files have run. */
function judgeOrphans(
  { globalConfig, projects }: JestAnswer,
  root: string,
  updates: boolean,
): RawFailure[] {
  const paths = [...new Set(projects.flatMap(({ orphans }) => orphans))];
  if (updates || globalConfig.updateSnapshot === "all") {
    for (const path of paths) rmSync(path, { force: true });
    return [];
  }
  return paths.map((path) => ({
    kind: "assertion",
    message: `${nameOf(root, path)} holds the snapshots of a test file that is gone.`,
    hint: "To remove it, pass --update-snapshots.",
  }));
}

/** The hooks of the projects that have files in the run, and those of the config that lists them. */
function globalSetupOf(projects: readonly Project[], root: string): SetupModule[] {
  if (projects.length === 0) return [];
  const [{ options: { globalConfig } }] = projects;
  const hooksOf = (key: "globalSetup" | "globalTeardown"): GlobalHook[] =>
    [...new Set([...projects.map(({ config }) => config[key]), globalConfig[key]])]
      .filter((path) => typeof path === "string").map((path) => {
        const { options } = projects.find(({ config }) => config[key] === path) ?? projects[0];
        return { path, projectConfig: options.projectConfig };
      });
  const options: GlobalHooks = {
    globalConfig,
    setups: hooksOf("globalSetup"),
    teardowns: hooksOf("globalTeardown"),
  };
  const [path, ...otherPaths] = [...options.setups, ...options.teardowns].map(({ path }) => path);
  if (!path) return [];
  const specifier = `${PACKAGE_URL}runner/dialects/jest/worker/global_setup${EXTENSION}`;
  return [{
    name: nameOf(root, path),
    path,
    otherPaths,
    specifier,
    setup: ["setUp"],
    teardown: [],
    options,
  }];
}
