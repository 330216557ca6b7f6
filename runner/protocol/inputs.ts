// What a worker saw a job depend on. The host makes the record of `--since-last-run` from it.
import type { RequestKind } from "./modules.ts";

/** What was learnt about a path. `tree` is the listing of a folder and of all that are in it. */
export type PathUse = "content" | "kind" | "stats" | "listing" | "tree" | "target";

/** A module of the project's, or one that the host has made. */
export interface UsedModule {
  readonly url: string;
  /**
   * For each of its `bodies`, 1 if that function did not run and 0 if it did. Absent if all of its
   * text counts, because that was read, or because the code that ran was not the host's.
   */
  readonly idle?: string;
}

/** The inputs of one job. */
export interface SeenInputs {
  /** What it did whose outcome cannot be foreseen, as in "starts a process". */
  readonly doubt?: string;
  /** Absolute paths, and whether anything was there at the first look. */
  readonly paths: readonly (readonly [use: PathUse, path: string, existed: boolean])[];
  readonly variables: readonly string[];
  /** Whether it listed the names of the environment's variables. */
  readonly listsVariables: boolean;
  readonly modules: readonly UsedModule[];
  /** Those of the project's modules. */
  readonly requests: readonly (readonly [kind: RequestKind, parent: string, specifier: string])[];
}
