// The module hooks behind `./register`. A file that has no assertion is left to the runtime, and
// so is one that does not parse: the runtime then reports it in its own words.
import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isScript } from "../../compiler/extensions.ts";
import { lowerOptionsFor } from "../../compiler/compiler_options.ts";
import { SourceError } from "../../compiler/source_error.ts";
import { withInlineMap } from "../../compiler/source_map.ts";
import { transform, type TransformOptions } from "./transform.ts";

/** Where this module is, with whichever extension it has now. */
export const HOOKS_URL: string = import.meta.url;

/** What a load hook returns. */
export interface LoadResult {
  format?: string | null;
  source?: string | ArrayBuffer | ArrayBufferView | null;
  shortCircuit?: boolean;
}

const JAVASCRIPT = /\.[cm]?js$/;
const ROOT = process.cwd();

/** Whether a file is the project's own source. */
export function isProjectScript(path: string): boolean {
  return isScript(path) && !/[\\/](node_modules|deno[\\/]npm)[\\/]/.test(path);
}

/** A file's text with its assertions rewritten, or `undefined` if it has none. */
export function rewriteFile(
  source: string,
  path: string,
  options: Pick<TransformOptions, "removeTypes" | "commonjs">,
): Required<LoadResult> & { source: string } | undefined {
  if (!/assert|expect|empower|qunit|\bava\b|avow/i.test(source)) return undefined;
  try {
    const { assertions, ...loaded } = convert(source, path, options);
    return assertions > 0 ? loaded : undefined;
  } catch (error) {
    if (error instanceof SourceError) return undefined;
    throw error;
  }
}

/** A TypeScript or JSX file as JavaScript, for a runtime that cannot load it by itself. */
export function compileFile(path: string, commonjs?: boolean): LoadResult & { source: string } {
  try {
    return convert(readFileSync(path, "utf8"), path, { removeTypes: true, commonjs });
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    throw new SyntaxError(`${path}:${error.line}:${error.column}: ${error.message}`);
  }
}

function convert(source: string, path: string, options: Partial<TransformOptions>) {
  const { code, map, assertions, commonjs } = transform(source, {
    ...options,
    ...options.removeTypes && lowerOptionsFor(path),
    filename: path,
    displayName: relative(ROOT, path).replaceAll(sep, "/"),
    resolve: mapSpecifier,
    runtime: "installed",
  });
  // Lines have not moved, so the map of a file that was itself compiled still finds them.
  const keepsMap = JAVASCRIPT.test(path) && /^\/\/# sourceMappingURL=/m.test(source);
  const sources = [pathToFileURL(path).href];
  const output = keepsMap ? code : withInlineMap(code, { ...map, sources });
  const format = commonjs ? "commonjs" : "module";
  return { source: output, format, shortCircuit: true, assertions };
}

/** Deno applies the project's import map here, which may give a library any name. */
function mapSpecifier(specifier: string): string | undefined {
  try {
    return process.versions.deno ? import.meta.resolve(specifier) : undefined;
  } catch {
    return undefined;
  }
}

function pathOf(url: string): string | undefined {
  const path = url.startsWith("file:") ? fileURLToPath(url) : undefined;
  return path && isProjectScript(path) ? path : undefined;
}

/** Rewrites what the next hook loaded. */
function afterLoad(path: string, loaded: LoadResult): LoadResult {
  const { format, source } = loaded;
  // Without a source, the CommonJS loader reads the file by itself.
  if (source === null || source === undefined) return loaded;
  if (format && !/^(module|commonjs)/.test(format)) return loaded;
  const commonjs = format ? format.startsWith("commonjs") : undefined;
  if (!JAVASCRIPT.test(path) && !format?.endsWith("typescript")) {
    // The types are gone already, and a diagram shows the source as typed.
    return rewriteFile(readFileSync(path, "utf8"), path, { removeTypes: true, commonjs }) ?? loaded;
  }
  const text = typeof source === "string"
    ? source
    : new TextDecoder().decode(source as ArrayBuffer);
  const rewritten = rewriteFile(text, path, { commonjs });
  return rewritten ? { ...loaded, source: rewritten.source } : loaded;
}

function afterLoadError(path: string, error: unknown): LoadResult {
  if ((error as { code?: string })?.code !== "ERR_UNKNOWN_FILE_EXTENSION") throw error;
  const compiled = compileFile(path);
  // Node's own `require` is more complete than the one that comes with a source from a hook.
  return compiled.format === "commonjs" ? { format: "commonjs", shortCircuit: true } : compiled;
}

/** Whether the import asks for the file's text or bytes rather than for a module. */
function isData(context: unknown): boolean {
  return Boolean((context as { importAttributes?: { type?: string } }).importAttributes?.type);
}

/** The load hook for `module.registerHooks`. */
export function loadSync<Context>(
  url: string,
  context: Context,
  next: (url: string, context: Context) => LoadResult,
): LoadResult {
  const path = pathOf(url);
  if (!path || isData(context)) return next(url, context);
  try {
    return afterLoad(path, next(url, context));
  } catch (error) {
    return afterLoadError(path, error);
  }
}

/** The load hook for `module.register`, which finds it by this name. */
export async function load<Context>(
  url: string,
  context: Context,
  next: (url: string, context: Context) => Promise<LoadResult>,
): Promise<LoadResult> {
  const path = pathOf(url);
  if (!path || isData(context)) return next(url, context);
  try {
    return afterLoad(path, await next(url, context));
  } catch (error) {
    return afterLoadError(path, error);
  }
}
