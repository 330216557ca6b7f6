// What the host tells a worker of a file of Mocha's.
import type { Grep } from "../../protocol/titles.ts";
import type { Preloaded } from "../shared/preloaded.ts";
import type { MochaTraits } from "./versions.ts";

/** Mocha's options, under its own names. */
export interface MochaOptions extends MochaTraits {
  readonly ui: "bdd" | "tdd";
  /** 0 is no limit. */
  readonly timeout: number;
  readonly retries?: number;
  /** The folder in which Mocha would be started. */
  readonly cwd: string;
  /** The URL of a config that is a script. What it does to its process holds for the tests. */
  readonly config?: string;
  /** Specifiers. */
  readonly require: readonly string[];
  readonly preloaded: Preloaded;
  /** Absolute paths. */
  readonly file: readonly string[];
  /** The paths of all the suite's files in Mocha's order, unless each has a realm of its own. */
  readonly spec?: readonly string[];
  readonly grep?: Grep;
  readonly checkLeaks: boolean;
  readonly globals: readonly string[];
  readonly asyncOnly: boolean;
  readonly forbidPending: boolean;
  readonly delay: boolean;
  readonly exit: boolean;
  /** Whether the run's global setup sees to the fixtures of the modules in `require`. */
  readonly hasGlobalSetup: boolean;
}
