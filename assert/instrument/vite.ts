/**
 * A plugin that gives diagrams under Vite, Rollup and Vitest, or strips assertions from a build.
 *
 * @module
 */
import { relative, sep } from "node:path";
import process from "node:process";
import picomatch from "picomatch";
import { signatureTable } from "./assertions.ts";
import { loadRuntime, resolveRuntime, RUNTIME_SPECIFIER } from "./bundled_runtime.ts";
import { SourceError } from "../../compiler/source_error.ts";
import type { SourceMap } from "../../compiler/source_map.ts";
import { transform } from "./transform.ts";

export type { SourceMap };

/** Options for the plugin. */
export interface PluginOptions {
  /** Globs of the files to rewrite, from the project's root. By default, every script. */
  include?: string | readonly string[];
  /** Globs of files to leave alone. Those under `node_modules` always are. */
  exclude?: string | readonly string[];
  /** More calls to treat as assertions, such as `"check(value, [message])"`. */
  signatures?: readonly string[];
  /** Removes assertions, with their arguments, instead of rewriting them. */
  strip?: boolean;
}

/** The plugin, in the shape that Vite and Rollup share. */
export interface Plugin {
  /** The plugin's name. */
  name: string;
  /** Runs it before types are removed, so that diagrams show the source as typed. */
  enforce: "pre";
  /** Learns the project's root from Vite. */
  configResolved(config: { root: string }): void;
  /** Finds the modules that draw diagrams. */
  resolveId(specifier: string, importer: string | undefined): string | null;
  /** Loads the modules that draw diagrams. */
  load(id: string): Promise<string | null>;
  /** Rewrites one file. */
  transform: {
    order: "pre";
    handler(source: string, id: string): { code: string; map: SourceMap } | null;
  };
}

const SCRIPT = /^[^\0?]*\.([cm]?[jt]s|[jt]sx)$/;

/**
 * Makes the plugin.
 *
 * @example
 * ```ts
 * import avow from "@avow/test/vite";
 *
 * export default { plugins: [avow()] };
 * ```
 */
export default function avow(options: PluginOptions = {}): Plugin {
  const { include, exclude, signatures, strip } = options;
  // A bad signature should stop the config from loading, and not fail each file in turn.
  signatureTable(signatures ?? []);
  const matcher = (globs: string | readonly string[]) => picomatch([globs].flat(), { dot: true });
  const isIncluded = include ? matcher(include) : () => true;
  const isExcluded = exclude ? matcher(exclude) : () => false;
  let root = process.cwd();

  function handler(source: string, id: string): { code: string; map: SourceMap } | null {
    if (!SCRIPT.test(id) || /[\\/]node_modules[\\/]/.test(id)) return null;
    const displayName = relative(root, id).replaceAll(sep, "/");
    if (!isIncluded(displayName) || isExcluded(displayName)) return null;
    try {
      const runtime = { module: RUNTIME_SPECIFIER };
      const settings = { filename: id, displayName, signatures, strip, runtime };
      const { code, map, assertions } = transform(source, settings);
      return assertions > 0 ? { code, map } : null;
    } catch (error) {
      // The syntax may be for a later plugin. If it is wrong, the bundler will say so.
      if (error instanceof SourceError) return null;
      throw error;
    }
  }

  return {
    name: "avow",
    enforce: "pre",
    configResolved(config) {
      root = config.root;
    },
    resolveId: resolveRuntime,
    load: loadRuntime,
    transform: { order: "pre", handler },
  };
}
