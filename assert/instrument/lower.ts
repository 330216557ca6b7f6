// Turns TypeScript and JSX into JavaScript.
import { type JsxOptions, transformSync } from "oxc-transform";
import { lowerDecorators } from "./decorators.ts";
import type { Edits } from "./edits.ts";
import { appendHelpers } from "./helpers.ts";
import { Lines } from "./lines.ts";
import { linkNamespaceVariables } from "./namespaces.ts";
import { SourceError } from "./source_error.ts";
import { describe, firstError, offsetOf, type Parsed } from "./syntax.ts";

/** The compiler options that change what TypeScript and JSX mean. */
export interface LowerOptions {
  readonly filename: string;
  /** By default `React.createElement`, as in Deno, unless the file has a `@jsxImportSource`. */
  readonly jsx?: JsxOptions;
  /** TypeScript's `experimentalDecorators`. */
  readonly legacyDecorators?: boolean;
  /** Keeps imports that are not marked `type`, even if they are unused. */
  readonly verbatimModuleSyntax?: boolean;
}

/** Applies the edits and lowers the result. The mappings point into the source as typed. */
export function lower(
  parsed: Parsed,
  edits: Edits,
  commonjs: boolean,
  options: LowerOptions,
): { code: string; mappings: string } {
  linkNamespaceVariables(parsed, edits);
  const edited = edits.apply();
  const result = transformSync(options.filename, edited, {
    lang: parsed.language,
    sourceType: commonjs ? "commonjs" : "module",
    sourcemap: true,
    // Node 20 and 22 lack `using`, the only syntax that is newer than this.
    target: edited.includes("using") ? "es2025" : undefined,
    jsx: options.jsx ?? { runtime: edited.includes("@jsxImportSource") ? "automatic" : "classic" },
    typescript: { onlyRemoveTypeImports: options.verbatimModuleSyntax },
    decorator: { legacy: options.legacyDecorators },
    helpers: { mode: "External" as never },
  });
  const error = firstError(result.errors);
  if (error) {
    const { line, column } = new Lines(edited).locate(offsetOf(error));
    const position = { line, column: edits.sourceColumn(line, column) };
    throw new SourceError(describe(error), options.filename, position);
  }
  // The transformer marks a file as a module when it removes the last import of a type.
  const code = commonjs ? result.code.replace(/^export \{\};\n$(?![^])/m, "") : result.code;
  const mappings = edits.remap(result.map?.mappings ?? "");
  const lowered = lowerDecorators(code, mappings, commonjs);
  return {
    code: appendHelpers(lowered.code, Object.keys(result.helpersUsed)),
    mappings: lowered.mappings,
  };
}
