// Outside the runner, the few compiler options that change what a file means come from the
// nearest config that has any.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { LowerOptions } from "./lower.ts";

interface CompilerOptions {
  experimentalDecorators?: boolean;
  verbatimModuleSyntax?: boolean;
  jsx?: string;
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
}

const CONFIGS = ["deno.json", "deno.jsonc", "tsconfig.json"];
const MAX_EXTENDS = 8;
const byFolder = new Map<string, CompilerOptions>();

/** How to lower the file at an absolute path. */
export function compilerOptionsFor(filename: string): Omit<LowerOptions, "filename"> {
  const options = nearest(dirname(filename));
  const { jsx, jsxImportSource: importSource, jsxFactory, jsxFragmentFactory } = options;
  const automatic = jsx?.startsWith("react-jsx") || jsx === "precompile";
  return {
    legacyDecorators: options.experimentalDecorators,
    verbatimModuleSyntax: options.verbatimModuleSyntax,
    jsx: automatic
      ? { runtime: "automatic", importSource, development: jsx === "react-jsxdev" }
      : jsxFactory
      ? { runtime: "classic", pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
      : undefined,
  };
}

function nearest(folder: string): CompilerOptions {
  let options = byFolder.get(folder);
  for (const name of CONFIGS) options ??= read(join(folder, name), 0);
  options ??= dirname(folder) === folder ? {} : nearest(dirname(folder));
  byFolder.set(folder, options);
  return options;
}

function read(path: string, depth: number): CompilerOptions | undefined {
  let config;
  try {
    config = JSON.parse(withoutComments(readFileSync(path, "utf8")));
  } catch {
    // Most folders have no config, and a broken one is for the tool that owns it to report.
    return undefined;
  }
  const bases = [config?.extends].flat()
    .filter((base) => typeof base === "string" && base[0] === "." && depth < MAX_EXTENDS)
    .map((base) => read(join(dirname(path), base.replace(/(\.json)?$/, ".json")), depth + 1));
  const layers = [...bases, config?.compilerOptions].filter(Boolean);
  return layers.length > 0 ? Object.assign({}, ...layers) : undefined;
}

function withoutComments(text: string): string {
  return text
    .replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\/|^\ufeff/g, "$1")
    .replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[\]}])/g, "$1");
}
