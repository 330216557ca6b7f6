// One round of a watch: a run of some of its files, with a report of its own.
import type { Discovery } from "../discover/discover.ts";
import type { Lanes } from "../launch/lanes.ts";
import { runFiles } from "../run/run_files.ts";
import { openReporters, wantsLocations } from "../report/reporters.ts";
import type { ReportOptions } from "../report/types.ts";
import type { Settings } from "../settings.ts";
import type { Knowledge } from "./knowledge.ts";

/** All that a round needs. */
export interface RoundPlan {
  readonly settings: Settings;
  readonly discovery: Discovery;
  /** Whether files that are being watched are left out. */
  readonly isPartial: boolean;
  readonly report: ReportOptions;
  readonly lanes: Lanes;
}

/** A round that can be cut short. */
export class Round {
  /** Whether another round is waiting to take its place. */
  isSuperseded = false;
  /** Whether the user has been told that it is slow to stop, and how to end it. */
  isOverdue = false;
  readonly #stop = new AbortController();
  readonly #force = new AbortController();

  /** Starts nothing more but cleanup. */
  stop(): void {
    this.#stop.abort();
  }

  /** Stops in favour of the next round. */
  supersede(): void {
    this.isSuperseded = true;
    this.stop();
  }

  /** Ends at once, without waiting for cleanup. */
  kill(): void {
    this.#force.abort();
  }

  /** Runs and reports the files. */
  async run(
    { settings, discovery, isPartial, report, lanes }: RoundPlan,
    knowledge: Knowledge,
  ): Promise<boolean> {
    const { signal } = this.#stop;
    const reporter = await openReporters({
      ...report,
      round: {
        allFiles: discovery.allFiles,
        stillFailing: () => knowledge.stillFailing(),
        isSuperseded: () => this.isSuperseded,
      },
    });
    // Like a shard, a part of the files may hold no test that matches, and that is no fault.
    const shard = settings.shard ?? (isPartial ? { index: 1, total: 1 } : undefined);
    const controls = {
      lanes,
      signal,
      force: this.#force.signal,
      trackImports: true,
      locates: wantsLocations(report.reporters),
      isWatching: true,
    };
    let passed = false;
    try {
      for await (const event of runFiles({ ...settings, shard }, discovery, controls)) {
        knowledge.take(event, signal.aborted);
        if (event.type === "run-end") passed = event.passed;
        const hidesShard = event.type === "run-start" && !settings.shard;
        await reporter.report(hidesShard ? { ...event, shard: undefined } : event);
      }
    } finally {
      await reporter.close();
    }
    return passed && knowledge.stillFailing().length === 0;
  }
}
