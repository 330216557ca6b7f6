// What the host tells a worker of a file that `node --test` would run.
import type { Grep } from "../../protocol/titles.ts";

/** The flags of `node --test` that concern a single file. */
export interface NodeTestOptions {
  readonly timeout?: number;
  /** The specifiers of `--require` and `--import`. */
  readonly preloads: readonly string[];
  readonly namePatterns: readonly Grep[];
  readonly skipPatterns: readonly Grep[];
}
