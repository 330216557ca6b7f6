// Applies the rules to `require` by the old means, where module hooks cannot.
import nodeModule from "node:module";
import type { ModuleRules } from "./worker_side.ts";

type Compile = (
  module: { _compile(source: string, path: string, format?: string): void },
  path: string,
) => void;

/** The parts of the CommonJS loader that have been stable for longer than they have been public. */
export interface CommonJsLoader {
  _load(this: unknown, request: string, ...rest: unknown[]): unknown;
  _resolveFilename(
    this: unknown,
    request: string,
    parent?: { filename?: string },
    ...rest: unknown[]
  ): string;
  _extensions: Record<string, Compile>;
}

/** The CommonJS loader. */
export const commonJsLoader = nodeModule as unknown as CommonJsLoader;

/** Has `require` load the project's files as the rules give them. */
export function hookRequire(rules: ModuleRules): void {
  const compilers = commonJsLoader._extensions;
  for (const extension of [".js", ".cjs", ".ts", ".cts", ".tsx", ".jsx"]) {
    const fallback = compilers[extension] ?? compilers[".js"];
    compilers[extension] = (module, path): void => {
      const loaded = rules.load(process.getBuiltinModule("node:url").pathToFileURL(path).href);
      if (loaded) module._compile(loaded.source, path, loaded.format);
      else fallback(module, path);
    };
  }
}
