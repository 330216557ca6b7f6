// The runner reads files and modules for a test in ways that no wrapped function sees, and keeps
// some for later files. This is where it says so. A plain run has no listener.
import type { PathUse } from "../../protocol/inputs.ts";
import type { RequestKind } from "../../protocol/modules.ts";

/** Hears of what the running file depends on. */
export interface InputListener {
  notePath(use: PathUse, path: string): void;
  noteModule(url: string): void;
  /** A module's code is about to run. `isHosts` says that it is as the host made it. */
  noteCode(url: string, code: string, isHosts: boolean): void;
  /** The module at a path runs in a script that has these texts around its code. */
  noteWrapper(path: string, wrapper: readonly [before: string, after: string]): void;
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

/** It is global for the sake of modules outside the bundle, which have their own copy of this one. */
export const inputs: { listener?: InputListener } =
  (globalThis as Record<symbol, object>)[Symbol.for("avow.inputs")] ??= {};
