// Decides who takes a run's counts: avow or the project's runner, and any tool around the run.
import type { FileCounts } from "../../protocol/coverage.ts";
import type { Job } from "../../protocol/messages.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { ModuleGraph } from "../compile/module_graph.ts";
import type { Settings, TestFile } from "../settings.ts";
import type { Gatherer, RunSoFar } from "./gatherer.ts";

/** All who take the counts of one run. */
export interface RunCoverage {
  /** What each worker is told. */
  readonly job: Pick<Job, "coverage" | "v8Coverage">;
  add(counts: FileCounts, file: TestFile): void;
  finish(run: RunSoFar): Promise<RawEvent[]>;
}

/** `isHandedOver` says that the runner gets its whole command, and so measures by itself. */
export async function openCoverage(
  settings: Settings,
  graph: ModuleGraph,
  files: readonly TestFile[],
  isHandedOver: boolean,
): Promise<RunCoverage> {
  const provider = settings.suites.main?.coverage;
  const gatherers: Gatherer[] = [];
  // V8's offsets point into the code as it ran. A runner with its own form of modules counts by itself.
  const plans = await Promise.all(
    files.map((file) => settings.suites.planOf(file).catch(() => undefined)),
  );
  const asRun = graph.under(plans.find((plan) => plan?.modules && !plan.isSelfContained)?.modules);
  if (provider && !isHandedOver) {
    gatherers.push(
      await (await import("./provided.ts")).gatherForRunner(provider, settings, asRun),
    );
  } else if (!provider && settings.coverage !== undefined) {
    gatherers.push(await (await import("./gather.ts")).gatherCoverage(settings, graph, files));
  }
  if (settings.v8Coverage !== undefined) {
    gatherers.push((await import("./v8_files.ts")).writeV8Files(settings.v8Coverage, asRun));
  }
  return {
    job: {
      coverage: gatherers.some(({ usesV8 }) => usesV8),
      v8Coverage: gatherers.find(({ v8Folder }) => v8Folder)?.v8Folder,
    },
    add: (counts, file) => gatherers.forEach((gatherer) => gatherer.add(counts, file)),
    finish: async (run) => (await Promise.all(gatherers.map((one) => one.finish(run)))).flat(),
  };
}
