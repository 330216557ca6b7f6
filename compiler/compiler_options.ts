// From a project's compiler options to the options of the transformer.
import { dirname, join } from "node:path";
import { isRecord, readJsonObject } from "./config/json_file.ts";
import { parseCompilerOptions, type TsconfigOptions } from "./config/options.ts";
import { ancestorsOf } from "./config/paths.ts";
import { Tsconfigs } from "./config/tsconfigs.ts";
import type { LowerOptions } from "./lower.ts";

/** How to lower a file so that it means what `compiler` makes of it under these options. */
export function lowerOptionsOf(
  options: TsconfigOptions,
  compiler: "deno" | "tsc",
): Omit<LowerOptions, "filename"> {
  const { experimentalDecorators, emitDecoratorMetadata, useDefineForClassFields } = options;
  const strictNullChecks = options.strictNullChecks ?? options.strict ?? true;
  return {
    jsx: jsxOf(options, compiler),
    legacyDecorators: experimentalDecorators,
    decoratorMetadata: experimentalDecorators && emitDecoratorMetadata
      ? { strictNullChecks }
      : undefined,
    classFields: compiler === "deno"
      ? "afterParameters"
      : useDefineForClassFields === false
      ? "assigned"
      : undefined,
    verbatimModuleSyntax: options.verbatimModuleSyntax || options.preserveValueImports,
    isolatedModules: options.isolatedModules,
  };
}

function jsxOf(options: TsconfigOptions, compiler: "deno" | "tsc"): LowerOptions["jsx"] {
  const { jsx, jsxImportSource: importSource, reactNamespace } = options;
  if (jsx === "precompile") {
    const skip = options.jsxPrecompileSkipElements ?? [];
    return { runtime: "automatic", importSource, precompile: { skip } };
  }
  if (jsx?.startsWith("react-jsx") || importSource) {
    return { runtime: "automatic", importSource, development: jsx === "react-jsxdev" };
  }
  const {
    jsxFactory: pragma = reactNamespace && `${reactNamespace}.createElement`,
    jsxFragmentFactory: pragmaFrag = reactNamespace && `${reactNamespace}.Fragment`,
  } = options;
  if (pragma || pragmaFrag) return { runtime: "classic", pragma, pragmaFrag };
  // Under any other setting tsc leaves JSX to a bundler.
  return jsx === "react" || compiler === "deno" ? undefined : "inferred";
}

const tsconfigs = new Tsconfigs();

/** How to lower the file at an absolute path outside the runner, where the nearest config rules. */
export function lowerOptionsFor(filename: string): Omit<LowerOptions, "filename"> {
  const config = tsconfigs.ownerOf(filename);
  for (const folder of ancestorsOf(dirname(filename))) {
    for (const path of [join(folder, "deno.json"), join(folder, "deno.jsonc")]) {
      const stated = readJsonObject(path)?.compilerOptions;
      if (isRecord(stated)) return lowerOptionsOf(parseCompilerOptions(stated, path), "deno");
    }
    if (config && dirname(config.path) === folder) break;
  }
  const options = config && tsconfigs.optionsOf(config);
  return lowerOptionsOf(options ?? {}, !config && "Deno" in globalThis ? "deno" : "tsc");
}
