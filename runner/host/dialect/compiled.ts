// What compiling gives.
import type { CompileResult } from "../../../compiler/compile.ts";
import type { ModuleSource } from "../../protocol/modules.ts";

/** A module, and the specifiers of its static imports where compiling it has shown them. */
export type Compiled = Omit<ModuleSource, "url" | "stamp" | "names"> & {
  readonly imports?: readonly string[];
};

/** Code with its source map beside it, in any format that a worker can run. */
export type CompilerOutput = Omit<CompileResult, "format"> & Pick<ModuleSource, "format">;
