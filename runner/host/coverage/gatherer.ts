// What all who take a run's counts have in common.
import type { FileCounts } from "../../protocol/coverage.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { CoverageCollector } from "../dialect/gates.ts";
import type { TestFile } from "../settings.ts";

/** How the tests went. */
export type RunSoFar = Parameters<CoverageCollector["finish"]>[0];

/** Takes the counts of one run. */
export interface Gatherer extends Pick<CoverageCollector, "usesV8" | "v8Folder"> {
  add(counts: FileCounts, file: TestFile): void;
  /** Writes the reports, and returns the events that tell of them. */
  finish(run: RunSoFar): Promise<RawEvent[]>;
}
