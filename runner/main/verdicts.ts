// Sums up a run's events as verdicts, and finds those on which two runs differ.
import type { Failure, Outcome, RunEvent } from "../protocol/events.ts";

/** What one run made of a project. */
export interface Verdicts {
  readonly passed: boolean;
  readonly duration: number;
  /** How many tests were run. */
  readonly tests: number;
  readonly files: ReadonlyMap<string, FileVerdicts>;
  /** The files that the project's runner ran. */
  readonly handedOver: ReadonlySet<string>;
  /** The messages of the failures outside any test. */
  readonly faults: readonly string[];
}

interface FileVerdicts {
  outcome: string;
  cause?: string;
  /** Several tests may have one title. */
  readonly tests: Map<string, { readonly outcome: string; readonly cause?: string }[]>;
}

/** A test, or else a whole file, on which the runs differ. */
export interface Difference {
  readonly file: string;
  readonly title?: string;
  readonly expected: string;
  readonly actual: string;
  /** Why it failed in the run in which it did. */
  readonly cause?: string;
}

const NOT_RUN = "not run";

// Runners have their own words for a test that did not run, and some do not list it at all.
const VERDICTS: Readonly<Record<Outcome, string>> = {
  "passed": "passed",
  "flaky": "passed",
  "known-failure": "passed",
  "failed": "failed",
  "skipped": NOT_RUN,
  "todo": NOT_RUN,
  "not-run": NOT_RUN,
};

/** Reads all the events of one run. */
export function verdictsOf(events: readonly RunEvent[]): Verdicts {
  const files = new Map<string, FileVerdicts>();
  const fileOf = (name: string): FileVerdicts =>
    files.get(name) ?? files.set(name, { outcome: NOT_RUN, tests: new Map() }).get(name)!;
  const causeOf = (failure?: Failure): string | undefined => failure?.gist ?? failure?.message;
  const handedOver = new Set<string>();
  const faults: string[] = [];
  let tests = 0;
  for (const event of events) {
    if (event.type === "test-end") {
      const known = fileOf(event.file).tests;
      const outcome = VERDICTS[event.outcome];
      if (outcome === NOT_RUN) continue;
      if (!known.has(event.title)) known.set(event.title, []);
      known.get(event.title)!.push({ outcome, cause: causeOf(event.failures[0]) });
      tests++;
    } else if (event.type === "fault") {
      faults.push(event.failure.message);
      if (event.file) fileOf(event.file).cause ??= causeOf(event.failure);
    } else if (event.type === "hook-end") fileOf(event.file).cause ??= causeOf(event.failures[0]);
    else if (event.type === "file-end") {
      fileOf(event.file).outcome = VERDICTS[event.outcome];
      if (event.handedOver) handedOver.add(event.file);
    }
  }
  const end = events.find((event) => event.type === "run-end");
  const { passed = false, duration = 0 } = end ?? {};
  return { passed, duration, tests, files, handedOver, faults };
}

/** The tests whose verdicts differ, and the files that differ though their tests do not. */
export function differencesOf(theirs: Verdicts, ours: Verdicts): Difference[] {
  const absent: FileVerdicts = { outcome: NOT_RUN, tests: new Map() };
  return [...new Set([...theirs.files.keys(), ...ours.files.keys()])].sort().flatMap((file) => {
    const [left, right] = [theirs, ours].map(({ files }) => files.get(file) ?? absent);
    const cause = right.cause ?? left.cause;
    const tests = [...new Set([...left.tests.keys(), ...right.tests.keys()])].flatMap((title) => {
      const runs = [left, right].map(({ tests }) => tests.get(title) ?? []);
      const [expected, actual] = runs.map((list) =>
        list.map(({ outcome }) => outcome).sort().join(", ") || NOT_RUN
      );
      const own = runs.flat().findLast(({ outcome }) => outcome === "failed")?.cause;
      return expected === actual ? [] : { file, title, expected, actual, cause: own ?? cause };
    });
    if (tests.length > 0 || left.outcome === right.outcome) return tests;
    return { file, expected: left.outcome, actual: right.outcome, cause };
  });
}
