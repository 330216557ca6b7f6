// Starts the project's Vitest for a command line, and evens out what its versions call things.
import { join, normalize } from "node:path";
import { pathToFileURL } from "node:url";
import type { TestConfig } from "../options.ts";
import { type Traits, traitsOf } from "../versions.ts";
import type {
  Specification,
  SpecificationFilter,
  TestProject,
  ViteServer,
  Vitest,
  VitestNode,
  VitestProvider,
} from "./api.ts";
import type { ListedFile, VitestCommand } from "./protocol.ts";

/** An instance of Vitest that has read its config and run nothing. */
export class Session {
  readonly vitest: Vitest;
  /** The words of the command line that narrow the files. */
  readonly filters: string[];
  readonly traits: Traits;

  /** Follows `start` in Vitest's cli/cac.ts and `prepareVitest` in its cli/cli-api.ts. */
  static async open({ home, version, args, overrides }: VitestCommand): Promise<Session> {
    Object.assign(process.env, { TEST: "true", VITEST: "true" });
    process.env.NODE_ENV ??= "test";
    // A config may look at these.
    process.argv = [process.execPath, join(home, "vitest.mjs"), ...args];
    const api: VitestNode = await import(pathToFileURL(join(home, "dist/node.js")).href);
    const { filter, options: { exclude, ...options } } = api.parseCLI(["vitest", ...args]);
    const typecheck = options.typecheck as { only?: boolean; enabled?: boolean } | undefined;
    if (typecheck?.only !== undefined) typecheck.enabled ??= true;
    const vitest = await api.createVitest("test", {
      ...options,
      ...exclude ? { cliExclude: [exclude].flat() } : {},
      ...filter.some((word) => word.includes(":")) && { includeTaskLocation: true },
      ...overrides,
      ...overrides.coverage
        ? { coverage: { ...Object(options.coverage), ...overrides.coverage } }
        : {},
      run: true,
      watch: false,
    });
    return new Session(vitest, filter.map((word) => normalize(word)), traitsOf(version));
  }

  private constructor(vitest: Vitest, filters: string[], traits: Traits) {
    this.vitest = vitest;
    this.filters = filters;
    this.traits = traits;
  }

  async coverageProvider(): Promise<VitestProvider> {
    await this.vitest.initCoverageProvider();
    return this.vitest.coverageProvider;
  }

  projectNamed(name: string): TestProject {
    return this.vitest.projects.find((project) => nameOf(project) === name)!;
  }

  viteOf(owner: TestProject | Vitest): ViteServer {
    return this.traits.hasSpecifications ? owner.vite : owner.server;
  }

  /** What the project's workers would be told. */
  workerConfigOf(project: TestProject): TestConfig {
    return this.traits.hasSpecifications
      ? project.serializedConfig
      : project.getSerializableConfig();
  }

  /** The files that a run would take. */
  async listFiles(): Promise<ListedFile[]> {
    const { vitest, filters } = this;
    const { shard, sequence, snapshotOptions } = vitest.config;
    const all = this.traits.hasSpecifications
      ? await vitest.getRelevantTestSpecifications(filters)
      : await vitest.filterTestsBySource(await vitest.globTestFiles(filters));
    const taken = shard ? await new sequence.sequencer(vitest).shard(all) : all;
    return taken.map((specification) => {
      const file = this.fileOf(specification);
      const context = { config: this.workerConfigOf(this.projectNamed(file.project)) };
      const snapshotPath = snapshotOptions.resolveSnapshotPath?.(file.path, ".snap", context);
      return { ...file, snapshotPath };
    });
  }

  /** Has a run take only some of its files, and leave none out for its shard. */
  narrow(isWanted: (file: ListedFile) => boolean): void {
    const { vitest } = this;
    const finder: SpecificationFilter = this.traits.hasSpecifications
      ? vitest.specifications
      : vitest;
    finder.filterTestsBySource = (all) =>
      Promise.resolve(all.filter((specification) => isWanted(this.fileOf(specification))));
    Object.assign(vitest.config, { shard: undefined });
  }

  fileOf(specification: Specification): ListedFile {
    const { project, moduleId, pool } = this.traits.hasSpecifications
      ? specification
      : { project: specification[0], moduleId: specification[1], pool: specification[2]?.pool };
    return {
      path: normalize(moduleId),
      project: nameOf(project),
      isTypeTest: pool === "typescript",
    };
  }
}

/** A project's name, which is empty if it is the only one and has been given none. */
export function nameOf(project: TestProject): string {
  return project.config.name ?? "";
}
