// A Jest project's coverage: counted in avow's workers, and judged by Jest's own reporter.
import { resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { fromIstanbul } from "../../../host/coverage/istanbul.ts";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import type { CoverageProvider } from "../../../host/dialect/gates.ts";
import type { TestFile } from "../../../host/dialect/test_file.ts";
import { ToolProcess } from "../../shared/host/tool_process.ts";
import type { JestOptions } from "../options.ts";
import type { Config } from "../types.ts";
import type { JestCalls } from "./child/main.ts";
import { CHILD, startOf } from "./transformers.ts";

/** Jest's global config, with what avow's own options say of coverage. */
export function withChosenCoverage(
  config: Config.GlobalConfig,
  { root, chosen: { coverage, coverageInclude } }: SuiteRequest,
): Config.GlobalConfig {
  return {
    ...config,
    collectCoverage: coverage === undefined ? config.collectCoverage : coverage !== false,
    ...typeof coverage === "string" && { coverageDirectory: resolve(root, coverage) },
    ...coverageInclude && { collectCoverageFrom: [coverageInclude].flat() },
  };
}

/** `cli` is the path of jest-cli's package.json. */
export function coverageOf(
  cli: string,
  first: JestOptions,
  optionsOf: (file: TestFile) => JestOptions,
): CoverageProvider {
  const { globalConfig } = first;
  return {
    folder: globalConfig.coverageDirectory,
    start() {
      const child = new ToolProcess<JestCalls>(CHILD, startOf(first));
      const started = child.call("startCoverage", { cli, globalConfig });
      // The calls that follow report its failure.
      started.catch(() => {});
      const opened = new Set<string>();
      return Promise.resolve({
        usesV8: globalConfig.coverageProvider === "v8",
        async add(counts, file) {
          const options = optionsOf(file);
          await started;
          if (!opened.has(options.key)) await child.call("open", options);
          opened.add(options.key);
          await child.call("addCoverage", { ...counts, key: options.key });
        },
        async finish() {
          const { files, printed, failure } = await started.then(() =>
            child.call("finishCoverage", null)
          )
            .finally(() => child.close());
          return {
            files: Object.entries(files).map(([path, data]) => fromIstanbul(path, data)),
            summary: printed,
            failures: failure ? [stripVTControlCharacters(failure)] : [],
          };
        },
      });
    },
  };
}
