// Gives a run's counts to the `CoverageReporter` of the project's Jest, which adds the files that no
// test loaded, writes the reports and checks the thresholds.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { IstanbulFile } from "../../../../host/coverage/istanbul.ts";
import type { FileCounts } from "../../../../protocol/coverage.ts";
import type { Config } from "../../types.ts";
import { crawl } from "./ask.ts";
import type { ProjectTools } from "./project.ts";

/** What the reporter made of the counts. */
export interface CoverageReport {
  readonly files: Readonly<Record<string, IstanbulFile>>;
  readonly printed: string;
  /** Present if a threshold was missed. */
  readonly failure?: string;
}

interface Reporter {
  onTestResult(test: object, result: object): void;
  onRunComplete(contexts: Set<object>, results: object): Promise<void>;
  getLastError(): Error | undefined;
}

/** The coverage of one run. */
export class JestCoverage {
  readonly #require: NodeJS.Require;
  readonly #reporter: Reporter;
  readonly #usesV8: boolean;
  readonly #projects = new Set<ProjectTools>();

  /** `cli` is the path of jest-cli's package.json. */
  constructor(cli: string, globalConfig: Config.GlobalConfig) {
    this.#require = createRequire(createRequire(cli).resolve("@jest/core"));
    const { CoverageReporter } = this.#require("@jest/reporters");
    // Its own workers would print past this process's streams.
    this.#reporter = new CoverageReporter({ ...globalConfig, maxWorkers: 1 }, {});
    this.#usesV8 = globalConfig.coverageProvider === "v8";
  }

  /** Takes those of one test file. */
  async add({ scripts, instrumented }: FileCounts, project: ProjectTools): Promise<void> {
    this.#projects.add(project);
    if (!this.#usesV8) return this.#reporter.onTestResult({}, { coverage: instrumented });
    const v8Coverage: object[] = [];
    for (const { url, functions } of scripts) {
      const path = fileURLToPath(url);
      if (!project.isMeasured(path)) continue;
      const originalCode = readFileSync(path, "utf8").replace(/^#!.*/, "");
      const transformed = await project.transformSource({ path, text: originalCode });
      v8Coverage.push({
        codeTransformResult: { ...transformed, originalCode, wrapperLength: 0 },
        result: { scriptId: "0", url: path, functions },
      });
    }
    this.#reporter.onTestResult({}, { v8Coverage });
  }

  async finish(): Promise<CoverageReport> {
    const contexts = await Promise.all(
      Array.from(this.#projects, ({ config }) => crawl(config, this.#require)),
    );
    const printed = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      process[name].write = (text) => (printed[name] += text, true);
    }
    const results: { coverageMap?: { toJSON(): CoverageReport["files"] } } = {};
    await this.#reporter.onRunComplete(new Set(contexts), results);
    const error = this.#reporter.getLastError();
    return {
      files: results.coverageMap?.toJSON() ?? {},
      printed: printed.stdout + (error ? "" : printed.stderr),
      failure: error && (printed.stderr.trim() || error.message),
    };
  }
}
