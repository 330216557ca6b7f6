// What a reporter is, and what it is told.
import type { RunEvent } from "../../protocol/events.ts";

/** A format other than the terminal report. Without a file it goes to standard output. */
export interface ReporterChoice {
  readonly name: "tap" | "junit" | "json" | "jest-json" | "github";
  readonly file?: string;
}

/** The standard streams. `live` says that standard output is a terminal. */
export interface Terminal {
  write(text: string): void;
  writeError(text: string): void;
  readonly columns?: number;
  readonly live: boolean;
}

/** What the terminal report must know when its run is one round of a watch. */
export interface RoundInfo {
  /** Every test file, so that titles do not depend on which of them are run again. */
  readonly allFiles: readonly string[];
  /** What failed in earlier rounds, and was not run again in this one. */
  stillFailing(): readonly { readonly file: string; readonly title?: string }[];
  /** Whether a change has cut the round short, so that it needs no verdict. */
  isSuperseded(): boolean;
}

/** What to report, and where. Report files are resolved against `root`. */
export interface ReportOptions {
  readonly reporters: readonly ReporterChoice[];
  readonly verbose: boolean;
  /** How many of the slowest tests, files and imports are listed. */
  readonly slowest?: number;
  /** Whether the terminal report has a mark for each test in place of a line. */
  readonly dots?: boolean;
  /** Whether the terminal report leaves out what tests print. */
  readonly silent?: boolean;
  readonly color: boolean;
  readonly root: string;
  readonly terminal: Terminal;
  readonly round?: RoundInfo;
  /** Whether the lists in `run-start` grow until the run ends, as a test script's commands start. */
  readonly filesGrow?: boolean;
}

/** Takes the events of one run. A returned promise must settle before the next call. */
export interface Reporter {
  report(event: RunEvent): void | Promise<void>;
  /** Writes what is left. Call it however the run ended. It throws if a report was not written. */
  close(): void | Promise<void>;
}

/** Turns events into the text of one format. The last event that it sees is a `run-end`. */
export type Format = (event: RunEvent) => void | Promise<void>;
