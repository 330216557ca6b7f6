// What the host tells a worker of a file of Mocha's.
import type { Grep } from "../../protocol/titles.ts";

/** Mocha's options, under its own names. */
export interface MochaOptions {
  readonly ui: "bdd" | "tdd";
  /** 0 is no limit. */
  readonly timeout: number;
  readonly retries?: number;
  /** Specifiers. */
  readonly require: readonly string[];
  /** Absolute paths. */
  readonly file: readonly string[];
  readonly grep?: Grep;
  readonly checkLeaks: boolean;
  readonly globals: readonly string[];
  readonly asyncOnly: boolean;
  readonly forbidPending: boolean;
  readonly delay: boolean;
  /** Whether the run's global setup has the modules of `require`. */
  readonly fixtures: boolean;
  /** Whether a suite's new timeout reaches what it already holds, as it does in later versions. */
  readonly timeoutsReachBack: boolean;
  /** Whether an unhandled rejection is an uncaught error, as it is in earlier versions. */
  readonly rejectionsFail: boolean;
  /** Whether there is a `require.main`, as there is while Mocha itself is CommonJS. */
  readonly hasMainModule: boolean;
}
