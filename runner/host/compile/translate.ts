// Turns one source file into what a worker runs. Only a run with a cold cache loads this, and with
// it the parser.
import { compile } from "../../../assert/instrument/compile.ts";
import type { CompilerOutput } from "../dialect/compiled.ts";
import type { CompileToForm } from "../dialect/modules.ts";
import { applyImportMap, type ImportMap } from "../project/import_map.ts";
import type { CompilerOptions } from "../project/project.ts";
import { compileOptionsOf } from "./compile_options.ts";
import { withInlineMap } from "../../../compiler/source_map.ts";
import type { TypeDependencies, TypeSources } from "./type_sources.ts";

/** All that a file's compiled form depends on, besides its text, the import map and what it consults. */
export interface TranslateOptions {
  /** Whether it belongs to the suite, whose assertions are rewritten. */
  readonly assertions: boolean;
  /** Whether it is TypeScript that other tools turn into CommonJS, whatever its syntax. */
  readonly expectsCommonJs: boolean;
  readonly url: string;
  /** Its extension picks the language. */
  readonly path: string;
  readonly displayName: string;
  readonly signatures: readonly string[];
  readonly isInModulePackage: boolean;
  /** The library that a relative specifier stands for. */
  readonly reexported: Readonly<Record<string, string>>;
  readonly compilerOptions: CompilerOptions;
}

/** A compiled file. */
export interface Translation {
  readonly code: string;
  readonly format: CompilerOutput["format"];
  /** The specifiers of its static imports. */
  readonly imports: readonly string[];
  /** Whether `code` differs from the source. */
  readonly isCompiled?: boolean;
  readonly wasModule?: boolean;
  readonly awaits?: boolean;
  /** The other files whose declarations had a say in it. */
  readonly consulted: TypeDependencies;
}

/** Compiles a file, with its source map inline so that stacks name lines as they were typed. */
export function translate(
  text: string,
  recipe: TranslateOptions,
  importMap: ImportMap,
  types: TypeSources,
  make: CompileToForm = compile,
): Translation {
  const { url, path, displayName, assertions, signatures, compilerOptions } = recipe;
  const resolve = (specifier: string): string | undefined => {
    if (Object.hasOwn(recipe.reexported, specifier)) return recipe.reexported[specifier];
    try {
      // Only a mapping to a package says which library a name stands for.
      const mapped = applyImportMap(importMap, specifier, url);
      return mapped?.startsWith("file:") ? undefined : mapped;
    } catch { /* The runtime refuses the import, if it is ever made. */ }
  };
  const consulted: TypeDependencies = {};
  const { code, map: lowered, ...facts } = make(text, {
    ...compileOptionsOf(compilerOptions, path, recipe.isInModulePackage),
    filename: path,
    displayName,
    assertions,
    signatures,
    resolve,
    findSource: compilerOptions.compiler === "tsc"
      ? (specifier, importer) => types.find(specifier, importer, consulted)
      : undefined,
    countsAll: true,
    marksAwaits: true,
    expectsCommonJs: recipe.expectsCommonJs,
  }, compilerOptions);
  if (!lowered) return { ...facts, code, consulted };
  return {
    code: withInlineMap(code, { ...lowered, sources: [url] }),
    ...facts,
    consulted,
    isCompiled: true,
  };
}
