// What a command line of Vitest's means for a run of avow. The project's Vitest is asked.
import { join, relative, resolve } from "node:path";
import type { Config } from "../../../host/config/options.ts";
import type { ReadSuite, Suite, SuiteRequest } from "../../../host/dialect/dialect.ts";
import type { TestFile } from "../../../host/dialect/test_file.ts";
import { nameOf } from "../../../host/discover/names.ts";
import { listOf } from "../../../host/project/json_file.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { shuffled } from "../../../protocol/shuffle.ts";
import { installedPackage } from "../../shared/host/installed.ts";
import type { VitestOptions } from "../options.ts";
import type { ListedFile, Resolved, ResolvedProject, VitestCommand } from "../server/protocol.ts";
import { traitsOf } from "../versions.ts";
import { exposesGc, Planner } from "./plan.ts";
import { ProjectNames } from "./project_names.ts";
import { VitestServer } from "./server.ts";

/** Node has these conditions without being told. */
const USUAL_CONDITIONS = /^(node|import|require|default)$/;

/** Asks the project's Vitest what its flags and config amount to. */
export const read: ReadSuite = async (request) => {
  const command = commandOf(request);
  if (!command) return (await import("./not_installed.ts")).readWithoutVitest(request);
  if (!traitsOf(command.version).isTested) {
    return (await import("./hand_over.ts")).untestedSuite(command);
  }
  const env = { ...process.env, ...request.chosen.environmentVariables };
  return await suiteOf(request, await VitestServer.open(command, env, request.cache));
};

/** Nothing if Vitest is not installed. */
function commandOf(request: SuiteRequest): VitestCommand | undefined {
  const { cwd, command, chosen } = request;
  const vitePlus = installedPackage("vite-plus", cwd);
  const candidates = [cwd, vitePlus?.folder].map((from) =>
    from && installedPackage("vitest", from)
  );
  const found = (command?.program === "vp" ? candidates.reverse() : candidates).find(Boolean);
  if (!found) return undefined;
  const { name, version, bundledVersions } = found.json;
  const isFork = name !== "vitest";
  return {
    home: found.folder,
    isFork,
    // The fork's versions are its own.
    version: `${isFork ? Object(bundledVersions).vitest ?? "0.0.0" : version}`,
    cwd,
    args: command?.args.slice(command.program === "vp" ? 1 : 0) ?? [],
    nodeArguments: listOf(chosen.nodeArguments),
    overrides: {
      ...chosen.project !== undefined && { project: listOf(chosen.project) },
      ...chosen.tagsFilter !== undefined && { tagsFilter: listOf(chosen.tagsFilter) },
      ...chosenCoverage(request),
    },
  };
}

/** What avow's own options say of coverage. Without a provider of Vitest's, avow measures it. */
function chosenCoverage({ root, cwd, chosen }: SuiteRequest): { coverage?: object } {
  const { coverage, coverageInclude = [] } = chosen;
  if (coverage === false) return { coverage: { enabled: false } };
  const hasProvider = ["v8", "istanbul"]
    .some((name) => coverage && installedPackage(`@vitest/coverage-${name}`, cwd));
  if (!hasProvider) return {};
  // To avow a folder stands for all that is in it.
  const globs = coverageInclude.map((glob) => glob.replace(/^(!?)\.\/|\/$/g, "$1"))
    .flatMap((glob) => glob.includes("*") ? glob : [glob, `${glob}/**`]);
  const include = globs.filter((glob) => !glob.startsWith("!"));
  const exclude = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  return {
    coverage: {
      enabled: true,
      ...include.length > 0 && { include },
      ...exclude.length > 0 && { exclude },
      // Vitest would empty the folder first, and this one may hold other things.
      ...typeof coverage === "string" &&
        { reportsDirectory: resolve(root, coverage), clean: false },
    },
  };
}

/** Why avow's workers cannot count for the provider that the config names. */
function coverageObstacle({ resolved: { coverage }, command }: VitestServer): string | undefined {
  if (!coverage.enabled) return undefined;
  if (!/^(v8|istanbul)$/.test(`${coverage.provider}`)) {
    return "it has a coverage provider of its own";
  }
  if (coverage.autoAttachSubprocess) return "it measures the coverage of child processes";
  if (!traitsOf(command.version).generatesCoverageApart) {
    return `only Vitest ${command.version} can measure its coverage`;
  }
}

async function suiteOf(request: SuiteRequest, server: VitestServer): Promise<Suite> {
  const { root, chosen } = request;
  const { resolved, command } = server;
  const projects = withSharedFlags(resolved.projects);
  const own = projects.filter((project) => !project.handOver);
  const seed = resolved.seed ?? Date.now();
  const nodeArguments = [...new Set(own.flatMap(({ execArgv }) => execArgv))];
  const obstacle = coverageObstacle(server);
  const coverage = resolved.coverage.enabled && !obstacle
    ? new (await import("./coverage.ts")).VitestCoverage(server)
    : undefined;
  const facts = { seed, exposesGc: nodeArguments.some(exposesGc), coverage };
  const planner = new Planner(request, facts, server);
  const names = new ProjectNames(projects, await server.listFiles());
  let isFirstRound = true;

  const projectOf = (file: TestFile): ResolvedProject => names.projectOf(names.find(file));
  const isShuffled = resolved.shufflesFiles || own.some(({ shufflesTests }) => shufflesTests);
  return {
    async listFiles() {
      if (!isFirstRound) {
        planner.startRound();
        names.take(await server.listFiles());
      }
      isFirstRound = false;
      return names.listed.filter(({ isTypeTest }) => !isTypeTest || chosen.check !== false)
        .map((file) => ({ path: file.path, project: names.labelOf(file) }));
    },
    searched: [
      ...new Set(
        projects.flatMap((project) =>
          project.include.map((glob) => join(relative(root, project.root), glob))
        ),
      ),
    ],
    passWithNoTests: resolved.passWithNoTests,
    configFiles: resolved.configFiles,
    handOverAll: resolved.handOver ?? obstacle,
    coverage,
    notices: [
      ...isShuffled && resolved.seed === undefined && !resolved.handOver
        ? [`The order is shuffled. "sequence.seed": ${seed} in Vitest's config repeats it.`]
        : [],
    ],
    config: {
      ...configOf(resolved, own),
      reporters: reportersOf(resolved),
      ...orderOf(request, resolved, names, seed),
      nodeArguments,
    },
    globalSetup(files) {
      const selected = [...new Set(files.map(projectOf))];
      const paths = [...new Set(selected.flatMap(({ globalSetup }) => globalSetup))];
      if (paths.length === 0) return [];
      return [{
        name: paths.map((path) => nameOf(root, path)).join(", "),
        path: paths[0],
        otherPaths: paths.slice(1),
        specifier: `${PACKAGE_URL}runner/dialects/vitest/server/global_setup${EXTENSION}`,
        setup: ["setUp"],
        teardown: [],
        options: {
          command,
          projects: selected.map(({ name }) => name),
          variables: server.variablesBefore,
        },
      }];
    },
    async planOf(file, text) {
      const plan = await planner.planOf(projectOf(file), names.find(file), text);
      const options = plan.dialects.vitest as VitestOptions | undefined;
      if (options) coverage?.noteFile(file, projectOf(file).name, options.environment.isClient);
      return plan;
    },
    handOver: async (handedOver) => [
      (await import("./hand_over.ts")).handOver(server, handedOver, names, chosen, coverage),
    ],
  };
}

/** avow's workers all start with the same flags, so a project that needs others is handed over. */
function withSharedFlags(projects: readonly ResolvedProject[]): ResolvedProject[] {
  const flagsOf = ({ execArgv, nodeConditions }: ResolvedProject): string =>
    JSON.stringify([
      execArgv.filter((flag) => !exposesGc(flag)),
      [...new Set(nodeConditions.filter((name) => !USUAL_CONDITIONS.test(name)))].sort(),
    ]);
  const all = projects.filter(({ handOver }) => !handOver).map(flagsOf);
  const countOf = (flags: string): number => all.filter((other) => other === flags).length;
  const [commonest] = all.toSorted((a, b) => countOf(b) - countOf(a));
  return projects.map((project) =>
    project.handOver || flagsOf(project) === commonest ? project : {
      ...project,
      handOver: `the project "${project.name}" starts Node with flags of its own`,
    }
  );
}

function configOf(resolved: Resolved, own: readonly ResolvedProject[]): Config {
  const variables = Object.entries(resolved.env).filter(([, value]) => value !== null);
  return {
    environmentVariables: Object.fromEntries(variables) as Record<string, string>,
    conditions: own[0]?.nodeConditions.filter((name) => !USUAL_CONDITIONS.test(name)),
    // The tests were written for Node, where objects have `__proto__`.
    denoArguments: "Deno" in globalThis ? ["--unstable-unsafe-proto"] : [],
    failFast: resolved.bails || undefined,
    allowOnly: resolved.allowOnly,
    updateSnapshots: resolved.updatesSnapshots || undefined,
  };
}

/** Files of a serial project run alone, and so do those of a later group, after the first group's. */
function orderOf(
  { root }: SuiteRequest,
  { shufflesFiles }: Resolved,
  names: ProjectNames,
  seed: number,
): Config {
  const files = names.listed.filter((file) => !file.isTypeTest && !names.projectOf(file).handOver);
  const groupOf = (file: ListedFile): number => names.projectOf(file).groupOrder;
  const isSerial = (file: ListedFile): boolean => names.projectOf(file).isSerial;
  const first = files.reduce((least, file) => Math.min(least, groupOf(file)), Infinity);
  const hasGroups = files.some((file) => groupOf(file) !== first);
  const isAllSerial = files.every(isSerial) ||
    (hasGroups && files.some((file) => groupOf(file) === first && isSerial(file)));
  const ordered = (shufflesFiles ? shuffled(files, seed, ({ path }) => path) : files)
    .toSorted((a, b) => groupOf(a) - groupOf(b));
  const ranks = new Map(ordered.map(({ path }, rank) => [path, rank]));
  const alone = isAllSerial ? [] : files.filter((file) => isSerial(file) || groupOf(file) > first);
  return {
    concurrency: isAllSerial && files.length > 0 ? 1 : undefined,
    runAlone: alone.length > 0 ? alone.map(({ path }) => nameOf(root, path)) : undefined,
    sortTestFiles: shufflesFiles || hasGroups
      ? (left, right) => (ranks.get(left) ?? 0) - (ranks.get(right) ?? 0)
      : undefined,
  };
}

/** avow's reporters write the files that Vitest's would, and its JSON on the standard output. */
function reportersOf({ reports }: Resolved): string[] | undefined {
  // One `outputFile` may stand for both, and the last to write it wins.
  const byPath = new Map(reports.map((report) => [report.path, report]));
  const choices = [...byPath.values()].flatMap(({ name, path }) => {
    if (name === "junit") return path ? `junit=${path}` : [];
    return path ? `jest-json=${path}` : "jest-json";
  });
  return choices.length > 0 ? choices : undefined;
}
