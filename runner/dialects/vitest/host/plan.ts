// How one file of a Vitest project runs: in which environment, with which options and modules.
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseTimeout } from "../../../host/config/value_types.ts";
import type { FilePlan, SuiteRequest } from "../../../host/dialect/dialect.ts";
import type { ModuleRules } from "../../../host/dialect/modules.ts";
import { checksum } from "../../../protocol/checksum.ts";
import { listOf } from "../../../host/project/json_file.ts";
import { deserialize, type EnvironmentChoice, type VitestOptions } from "../options.ts";
import { PLAIN_POOLS } from "../server/known_settings.ts";
import type { FoundEnvironment, ListedFile, ResolvedProject } from "../server/protocol.ts";
import { OWN_VERSION } from "../versions.ts";
import type { VitestCoverage } from "./coverage.ts";
import { ViteModules } from "./modules.ts";
import type { VitestServer } from "./server.ts";
import { ViteCache } from "./vite_cache.ts";

/** Whether Vite compiles for a browser, in each of the environments that Vitest brings. */
const IS_CLIENT: Readonly<Record<string, boolean | undefined>> = {
  "node": false,
  "edge-runtime": false,
  "jsdom": true,
  "happy-dom": true,
};

/** What the files of one run have in common. */
export interface RunFacts {
  readonly seed: number;
  /** Whether the workers get `gc`, which some project has asked for. */
  readonly exposesGc: boolean;
  readonly coverage?: VitestCoverage;
}

/** Plans the files of one command line. */
export class Planner {
  readonly #request: SuiteRequest;
  readonly #facts: RunFacts;
  readonly #server: VitestServer | undefined;
  readonly #rules = new Map<string, ModuleRules>();
  readonly #environments = new Map<string, Promise<FoundEnvironment>>();
  #viteCache: ViteCache | undefined;

  /** There is no `server` if Vitest is not installed. */
  constructor(request: SuiteRequest, facts: RunFacts, server?: VitestServer) {
    this.#request = request;
    this.#facts = facts;
    this.#server = server;
    this.startRound();
  }

  /** Has what is cached be checked anew, since watch mode's files have changed. */
  startRound(): void {
    this.#viteCache = this.#server && new ViteCache(this.#server);
    this.#environments.clear();
  }

  async planOf(project: ResolvedProject, file: ListedFile, text: string): Promise<FilePlan> {
    const { chosen, cwd } = this.#request;
    const pool = await matchOf(project.poolByGlob, file.path, project.root);
    const handOver = file.isTypeTest || pool === "typescript"
      ? "it checks the types of their tests"
      : project.handOver ??
        (pool && !PLAIN_POOLS.includes(pool) ? `they have the pool "${pool}"` : undefined);
    if (handOver) return { dialects: {}, isSelfContained: true, handOver };
    const environment = await this.#environmentOf(project, file.path, text);
    if (typeof environment === "string") {
      return { dialects: {}, isSelfContained: true, handOver: environment };
    }
    const isolates = chosen.isolate === undefined ? project.isolates : chosen.isolate !== "none";
    const timeout = parseTimeout(chosen.timeout);
    const vitest: VitestOptions = {
      version: this.#server?.command.version ?? OWN_VERSION,
      home: this.#homeUrl,
      isFork: this.#server?.command.isFork,
      project: project.options,
      overrides: {
        ...timeout !== undefined && { testTimeout: timeout, hookTimeout: timeout },
        ...chosen.retry !== undefined && { retry: chosen.retry },
        ...chosen.tagsFilter !== undefined && { tagsFilter: listOf<string>(chosen.tagsFilter) },
      },
      seed: this.#facts.seed,
      environment,
      isolates,
      tags: Array.from(text.matchAll(/(?:\/\/|\*)\s*@module-tag\s+([\w/-]+)\b/g), ([, tag]) => tag),
      cwd,
      snapshotPath: file.snapshotPath,
      hidesGc: this.#facts.exposesGc && !project.execArgv.some(exposesGc),
    };
    const modules = this.#rulesOf(project, environment.isClient);
    return {
      dialects: { vitest },
      plainOptions: () => ({
        ...vitest,
        project: deserialize(project.options),
        seed: project.shufflesTests && vitest.seed,
      }),
      modules,
      program: this.#homeUrl && fileURLToPath(new URL("vitest.mjs", this.#homeUrl)),
      // Vitest gives a worker only files of one project and one environment.
      sharedWorkerKey: isolates ? undefined : modules.key + JSON.stringify(environment),
      isSelfContained: true,
      hasNoLoadTimeout: true,
    };
  }

  get #homeUrl(): string | undefined {
    return this.#server && pathToFileURL(`${this.#server.command.home}/package.json`).href;
  }

  /** Follows `detectCodeBlock` in Vitest's utils/test-helpers.ts. Text is a reason to hand over. */
  async #environmentOf(
    project: ResolvedProject,
    path: string,
    text: string,
  ): Promise<EnvironmentChoice | string> {
    const name = /@(?:avow|vitest|jest)-environment\s+([\w-]+)\b/.exec(text)?.[1] ??
      this.#request.chosen.environment ??
      await matchOf(project.environmentByGlob, path, project.root) ?? project.environment;
    const stated = /@(?:vitest|jest)-environment-options\s+(.+?)(?:\*\/)?$/m.exec(text)?.[1];
    const options = stated
      ? { [name === "happy-dom" ? "happyDOM" : name]: JSON.parse(stated) }
      : undefined;
    const { web = [], ssr = [] } = project.transformModeByGlob;
    const modes = [...web.map((glob) => [glob, "web"]), ...ssr.map((glob) => [glob, "ssr"])];
    const mode = await matchOf(modes as [string, string][], path, project.root);
    const isClient = (usual: boolean): boolean => mode ? mode === "web" : usual;
    if (IS_CLIENT[name] !== undefined) {
      return { name, options, isClient: isClient(IS_CLIENT[name]) };
    }
    const found = await this.#findEnvironment(project.name, name).catch(() => undefined);
    if (!found || !/^(client|ssr)$/.test(found.viteEnvironment)) {
      return `they have the environment "${name}"`;
    }
    const url = pathToFileURL(found.path).href;
    return { name, options, url, isClient: isClient(found.viteEnvironment === "client") };
  }

  #findEnvironment(project: string, name: string): Promise<FoundEnvironment> {
    const key = JSON.stringify(["environment", project, name]);
    const find = async (cache: ViteCache): Promise<FoundEnvironment> => {
      const found = cache.readSmall<FoundEnvironment>(key) ??
        await cache.ask((process) => process.call("findEnvironment", { project, name }));
      cache.writeSmall(key, found);
      return found;
    };
    if (!this.#environments.has(key)) this.#environments.set(key, find(this.#viteCache!));
    return this.#environments.get(key)!;
  }

  #rulesOf(project: ResolvedProject, isClient: boolean): ModuleRules {
    const { name, root, inlining } = project;
    const own = JSON.stringify([name, isClient]);
    if (this.#rules.has(own)) return this.#rules.get(own)!;
    const stated = isClient ? project.client : project.ssr;
    const conditions = [...stated.conditions, ...listOf<string>(this.#request.chosen.conditions)];
    const environment = { ...stated, conditions };
    const rules: ModuleRules = {
      key: checksum(`${this.#server?.name} ${this.#server?.generation} ${own}`),
      ignoresCustomConditions: true,
      open: (context) =>
        new ViteModules(context, {
          ...{ project: name, root, isClient, environment, inlining },
          coverage: this.#facts.coverage,
          vite: this.#viteCache && { cache: this.#viteCache, anchorUrl: this.#homeUrl! },
        }),
    };
    this.#rules.set(own, rules);
    return rules;
  }
}

/** Whether a flag of the runtime's adds the global `gc`. */
export function exposesGc(flag: string): boolean {
  return /^--expose[-_]gc$/.test(flag);
}

/** What stands beside the first glob that a path fits. Only Vitest before 4 has such lists. */
async function matchOf(
  entries: readonly (readonly [glob: string, value: string])[],
  path: string,
  cwd: string,
): Promise<string | undefined> {
  if (entries.length === 0) return undefined;
  const { default: picomatch } = await import("picomatch");
  return entries.find(([glob]) => picomatch.isMatch(path.replaceAll("\\", "/"), glob, { cwd }))
    ?.[1];
}
