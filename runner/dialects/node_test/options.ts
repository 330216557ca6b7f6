// What the host tells a worker of a file that `node --test` would run.
import type { Grep } from "../../protocol/titles.ts";
import type { Preloaded } from "../shared/preloaded.ts";

/** The name of the dialect, as messages have it. */
export const NODE_TEST = "node:test";

/** The flags of `node --test` that concern a single file. */
export interface NodeTestOptions {
  /** The folder in which Node would be started. */
  readonly cwd: string;
  readonly timeout?: number;
  /** The specifiers of `--require` and `--import`. */
  readonly preloads: readonly string[];
  readonly preloaded: Preloaded;
  readonly namePatterns: readonly Grep[];
  readonly skipPatterns: readonly Grep[];
  readonly forceExit: boolean;
  /** Whether the files share a process, as under `--test-isolation=none`. */
  readonly sharesRealm: boolean;
  /** Whether even a todo or a skipped test that fails fails the run, as under borp. */
  readonly excusesNothing: boolean;
  /** Members of the API that the command may not offer. Node runs a file that calls one. */
  readonly mayLack: readonly string[];
}
