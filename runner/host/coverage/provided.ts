// Passes a run's counts to the project's runner, and its findings on to the reports.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { ModuleGraph } from "../compile/module_graph.ts";
import type { CoverageProvider, CoverageResult } from "../dialect/gates.ts";
import { nameOf } from "../discover/names.ts";
import { textIfAny } from "../project/files.ts";
import type { Settings } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { concludeCoverage, faultOf, isCoveragePage, verdictOf } from "./conclude.ts";
import type { Gatherer } from "./gatherer.ts";
import { sumCoverage } from "./sum.ts";

/** Starts on a run's coverage. Throws a `UsageError` if the reports would replace a user's page. */
export async function gatherForRunner(
  provider: CoverageProvider,
  settings: Settings,
  graph: ModuleGraph,
): Promise<Gatherer> {
  const { folder } = provider;
  const page = folder && join(folder, "index.html");
  if (page && !isCoveragePage(textIfAny(page))) {
    throw new UsageError(
      `${nameOf(settings.root, page)} is not a coverage page, and the reports would replace it. ` +
        "Name another folder with --coverage=DIR.",
    );
  }
  const collector = await provider.start({
    codeOf: async (url) => (await graph.load(url)).code,
  });
  let failure: Error | undefined;
  let adding = Promise.resolve();
  return {
    usesV8: collector.usesV8,
    v8Folder: collector.v8Folder,
    add(counts, file): void {
      adding = adding.then(() => collector.add(counts, file)).catch((error) => {
        failure ??= error;
      });
    },
    async finish(run): Promise<RawEvent[]> {
      await adding;
      const result = await collector.finish({ hasFailed: run.hasFailed || failure !== undefined })
        .catch((error) => void (failure ??= error));
      if (failure) return [faultOf(`The coverage could not be measured: ${failure.message}`)];
      return result ? eventsOf(result, settings, folder) : [];
    },
  };
}

function eventsOf(result: CoverageResult, settings: Settings, folder?: string): RawEvent[] {
  const { root, shard, coverageThresholds: thresholds } = settings;
  const files = sumCoverage(result.files.map((one) => ({ ...one, file: nameOf(root, one.file) })));
  const written = (name: string): string | undefined =>
    folder && existsSync(join(folder, name)) ? nameOf(root, join(folder, name)) : undefined;
  const isJudgedElsewhere = (shard?.total ?? 1) > 1;
  const verdict = result.failures.length > 0
    ? [faultOf(result.failures.join("\n"), "To run without it, pass --no-coverage.")]
    : [];
  // A runner that writes no reports leaves those of `--coverage` to avow.
  if (!folder && settings.coverage) {
    const findings = { root, folder: settings.coverage, files, thresholds, isJudgedElsewhere };
    return [...concludeCoverage(findings), ...verdict] as RawEvent[];
  }
  return [
    {
      type: "coverage",
      report: written("lcov.info") ?? "",
      page: written("index.html") ?? written("lcov-report/index.html"),
      summary: result.summary,
      files,
      thresholds,
    },
    ...verdict,
    ...verdictOf({ files, thresholds, isJudgedElsewhere }),
  ] as RawEvent[];
}
