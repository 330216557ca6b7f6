// Drives the coverage provider of the project's Vitest with what avow's workers have counted. The
// counted modules are made as for Vitest's own workers, so its numbers are the same as there.
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { replaceText } from "../../../protocol/replace_file.ts";
import type { CoverageMap, VitestProvider } from "./api.ts";
import { prepare, restorePlugins } from "./plugins.ts";
import type {
  CoverageRequest,
  ProviderReport,
  SuiteCounts,
  ViteTransformResult,
} from "./protocol.ts";
import type { Session } from "./session.ts";

const fs = process.getBuiltinModule("node:fs");

/** The coverage of one run. */
export class CoverageRun {
  readonly #session: Session;
  readonly #provider: VitestProvider;
  #suites = 0;

  /** Follows `start` in Vitest's node/core.ts. */
  static async start(session: Session): Promise<CoverageRun> {
    const provider = await session.coverageProvider();
    await provider.clean(provider.resolveOptions().clean);
    await provider.onTestRunStart?.();
    return new CoverageRun(session, provider);
  }

  private constructor(session: Session, provider: VitestProvider) {
    this.#session = session;
    this.#provider = provider;
  }

  /** A module after Vite's SSR transform. `null` if the provider leaves its file out. */
  async transform(
    { project: name, isClient, id }: CoverageRequest,
  ): Promise<ViteTransformResult | null> {
    const [session, provider] = [this.#session, this.#provider];
    const path = id.replace(/\?.*/s, "");
    const { usesViteNode } = session.traits;
    if (!(usesViteNode ? provider.testExclude.shouldInstrument(path) : provider.isIncluded(path))) {
      return null;
    }
    const project = session.projectNamed(name);
    const environment = prepare(session.viteOf(project), isClient);
    // The provider asks the same way later, and so finds the same code.
    const made = usesViteNode
      ? await project.vitenode.fetchModule(id, isClient ? "web" : "ssr")
      : await environment.transformRequest!(id);
    return made?.code === undefined ? null : { code: made.code, mappings: made.map?.mappings };
  }

  add({ project, isClient, coverage }: SuiteCounts): void {
    const path = join(this.#provider.coverageFilesDirectory, `avow-${this.#suites++}.json`);
    const { takesCoverageFiles } = this.#session.traits;
    if (takesCoverageFiles) fs.writeFileSync(path, JSON.stringify(coverage));
    this.#provider.onAfterSuiteRun({
      coverage: takesCoverageFiles ? path : coverage,
      projectName: project,
      environment: isClient ? "client" : "ssr",
      transformMode: isClient ? "web" : "ssr",
      // Only a key for the provider's files.
      testFiles: [path],
    });
  }

  /** `others` are the results of the files that Vitest ran itself. Follows its `reportCoverage`. */
  async finish(hasFailed: boolean, others: readonly object[]): Promise<ProviderReport | null> {
    const provider = this.#provider;
    if (hasFailed) {
      await provider.onTestFailure?.();
      if (!provider.resolveOptions().reportOnFailure) return null;
    }
    // The first map that it makes is its sum, and a file that is in there is not taken for untested.
    const withOthers = (sum: CoverageMap): CoverageMap => {
      for (const other of others) sum.merge(withOpenEnds(other));
      return sum;
    };
    const { createCoverageMap } = provider;
    provider.createCoverageMap = (): CoverageMap => {
      provider.createCoverageMap = createCoverageMap;
      return withOthers(provider.createCoverageMap());
    };
    let summary = "";
    const errors: string[] = [];
    const { vitest, vitest: { logger }, traits } = this.#session;
    process.stdout.write = (text: string | Uint8Array) => (summary += text, true);
    logger.error = (...parts) => void errors.push(stripVTControlCharacters(parts.join(" ")));
    writeInOneStep(this.#session.viteOf(vitest).config.configFile);
    restorePlugins();
    const map = await provider.generateCoverage({ allTestsRun: true });
    if (!traits.hasCreateCoverageMap) withOthers(map);
    await provider.reportCoverage(map, { allTestsRun: true });
    // It also logs errors that fail nothing, such as for a file that it cannot parse.
    const hasMissed = Boolean(process.exitCode);
    return {
      files: map.toJSON(),
      summary: [stripVTControlCharacters(summary), ...hasMissed ? [] : errors].join("\n"),
      failures: hasMissed ? errors.map((error) => error.replace(/^ERROR: /, "")) : [],
    };
  }
}

/** Istanbul ends a range with its line at `Infinity`, which JSON loses, and pairs ranges by their ends. */
function withOpenEnds(map: object): object {
  return JSON.parse(
    JSON.stringify(map),
    (key, value) => key === "column" ? value ?? Infinity : value,
  );
}

/** `thresholds.autoUpdate` rewrites the config. */
function writeInOneStep(config: string | undefined): void {
  const { writeFileSync } = fs;
  fs.writeFileSync = (path, text, options) =>
    path === config ? replaceText(path, `${text}`) : writeFileSync(path, text, options);
  syncBuiltinESMExports();
}
