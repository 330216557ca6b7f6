// Turns one source file into what a worker runs. Only a run with a cold cache loads this, and with
// it the parser.
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import { compile, type CompileOptions } from "../../assert/instrument/compile.ts";
import type { ModuleAnswer } from "../protocol.ts";
import { applyImportMap, type ImportMap } from "../resolve/import_map.ts";
import type { CompilerOptions } from "../resolve/project.ts";

/** All that a file's compiled form depends on, besides its text and the import map. */
export interface Recipe {
  readonly path: string;
  readonly displayName: string;
  readonly assertions: boolean;
  readonly signatures: readonly string[];
  readonly isInModulePackage: boolean;
  readonly compilerOptions: CompilerOptions;
}

/** Compiles a file, with its source map inline so that stacks name lines as they were typed. */
export function translate(text: string, recipe: Recipe, importMap: ImportMap): ModuleAnswer {
  const { path, displayName, assertions, signatures, compilerOptions } = recipe;
  const url = pathToFileURL(path).href;
  const { code, map, format } = compile(text, {
    filename: path,
    displayName,
    assertions,
    signatures,
    commonjs: recipe.isInModulePackage && !/\.c[jt]s$/.test(path) ? false : undefined,
    jsx: jsxOptions(compilerOptions),
    legacyDecorators: compilerOptions.experimentalDecorators,
    verbatimModuleSyntax: compilerOptions.verbatimModuleSyntax,
    resolve(specifier) {
      // Only a mapping to a package says which library a name stands for.
      const mapped = applyImportMap(importMap, specifier, url);
      return mapped?.startsWith("file:") ? undefined : mapped;
    },
  });
  if (!map) return { code, format };
  const inline = Buffer.from(JSON.stringify({ ...map, sources: [url] })).toString("base64");
  return { code: `${code}\n//# sourceMappingURL=data:application/json;base64,${inline}`, format };
}

function jsxOptions(options: CompilerOptions): CompileOptions["jsx"] {
  const { jsx, jsxImportSource: importSource, jsxFactory: pragma, jsxFragmentFactory: pragmaFrag } =
    options;
  if (jsx === "react-jsx" || jsx === "react-jsxdev" || jsx === "precompile" || importSource) {
    return { runtime: "automatic", importSource, development: jsx === "react-jsxdev" };
  }
  return pragma || pragmaFrag ? { runtime: "classic", pragma, pragmaFrag } : undefined;
}
