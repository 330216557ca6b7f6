// The compiler with the rewrite as one of its passes, for a runtime that has loaded the recorder.
import * as compiler from "../../compiler/compile.ts";
import { rewrite, type RewriteOptions } from "./rewrite.ts";

/** How to compile a file that may be a test. */
export interface TestCompileOptions extends compiler.CompileOptions, RewriteOptions {
  /** Whether to rewrite assertions. If not, only types are removed. */
  readonly assertions: boolean;
}

/** Compiles a file. Throws a `SourceError` for a syntax error or a source past the limits. */
export function compile(source: string, options: TestCompileOptions): compiler.CompileResult {
  if (!options.assertions) return compiler.compile(source, options);
  return compiler.compile(source, {
    ...options,
    edit: (parsed, scopes, edits) => rewrite(parsed, scopes, edits, options),
  });
}
