// The runner reads files and modules for a test in ways that no wrapped function sees, and keeps
// some for later files. This is where it says so. A plain run has no listener.
import type { PathUse } from "../../protocol/inputs.ts";
import type { ModuleSource, RequestKind } from "../../protocol/modules.ts";

/** Hears of what the running file depends on. */
export interface InputListener {
  notePath(use: PathUse, path: string): void;
  noteModule(url: string): void;
  /** A module's code is about to run. It has a `source` if it is as the host made it. */
  noteCode(url: string, source: ModuleSource | undefined): void;
  /** What to compile for code that has been noted, so that its functions say when they run. */
  withCounters(url: string, code: string): string;
  /** Where a place in that was in the code itself. */
  columnAsCompiled(url: string, line: number, column: number): number;
  noteRequest(kind: RequestKind, parent: string, specifier: string): void;
  noteDoubt(reason: string): void;
  /** Does something whose inputs the caller notes by itself. */
  unrecorded<Result>(act: () => Result): Result;
  /** Loads the file at a path for the worker's life, so that later files depend on what it reads. */
  lasting<Result>(path: string, load: () => Result): Result;
  /** From now on each file depends on all that the earlier ones did. */
  keepAll(): void;
  /** Runs `make`, whose first copy of `process.env` is watched in its place, as `holderOf(…).env`. */
  withEnvCopy<Result>(make: () => Result, holderOf: (made: Result) => { env: object }): Result;
}

/** The doubt about a file for which the runtime's own loader runs. */
export const IMPORTS_UNSEEN = "has the runtime import a module by itself";

/** It is global for the sake of modules outside the bundle, which have their own copy of this one. */
export const inputs: { listener?: InputListener } =
  (globalThis as Record<symbol, object>)[Symbol.for("avow.inputs")] ??= {};
