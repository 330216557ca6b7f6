// Sums a run's events up to its verdict.
import type { Outcome, RunEnd } from "../../protocol/events.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";

/** Counts events. A run passes only if each of its files was seen to pass. */
export class Tally {
  /** Whether anything has failed so far. */
  failed = false;
  selectedTests = 0;
  readonly #tests: Record<Outcome, number> = {
    "passed": 0,
    "failed": 0,
    "known-failure": 0,
    "flaky": 0,
    "skipped": 0,
    "todo": 0,
    "not-run": 0,
  };
  #failedHooks = 0;
  #faults = 0;
  /** A runner may report on more files than the run began with, so a count would not do. */
  readonly #filesYetToPass: Set<string>;

  constructor(files: readonly string[]) {
    this.#filesYetToPass = new Set(files);
  }

  count(event: RawEvent): void {
    if (event.type === "test-end") this.#tests[event.outcome]++;
    else if (event.type === "tests-selected") this.selectedTests += event.titles.length;
    else if (event.type === "hook-end" && event.failures.length > 0) this.#failedHooks++;
    else if (event.type === "fault") this.#faults++;
    else if (event.type === "file-end") {
      this.#filesYetToPass[event.outcome === "passed" ? "delete" : "add"](event.file);
    }
    this.failed = this.#tests.failed + this.#failedHooks + this.#faults > 0;
  }

  end(duration: number, stoppedBy: RunEnd["stoppedBy"]): RunEnd {
    return {
      type: "run-end",
      passed: !this.failed && this.#filesYetToPass.size === 0 && stoppedBy === undefined,
      tests: this.#tests,
      failedHooks: this.#failedHooks,
      faults: this.#faults,
      duration,
      stoppedBy,
    };
  }
}
