// Reads a tsconfig.json with the files that it extends.
import { dirname, join, resolve } from "node:path";
import { findBase } from "./extends.ts";
import { isRecord, listOf, readJsonObject, stringsIn } from "./json_file.ts";
import { absolutePath, parseCompilerOptions, type TsconfigOptions } from "./options.ts";
import { plainGlobSource } from "./paths.ts";
import { ConfigError } from "./config_error.ts";

/** A tsconfig.json or a jsconfig.json, joined with all that it extends. */
export interface Tsconfig {
  readonly path: string;
  readonly options: TsconfigOptions;
  /** The paths of the configs that it lists under `references`. */
  readonly references: readonly string[];
  /** Its own path, and those of the configs that it extends. */
  readonly sources: readonly string[];
  /** Whether it has no files of its own, and serves only to list others. */
  readonly isSolution: boolean;
  /** Whether `files`, or `include` and `exclude`, take in the file at an absolute path. */
  includes(path: string): boolean;
}

/** What one config passes on to another that extends it. Paths are absolute. */
interface Layer {
  readonly options: TsconfigOptions;
  readonly sources: readonly string[];
  /** The folder of the config that states `paths`. */
  readonly pathsFolder?: string;
  readonly files?: readonly string[];
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

/** The config at an absolute path. Undefined when there is no file. */
export function readTsconfig(path: string): Tsconfig | undefined {
  const json = readJsonObject(path);
  if (!json) return undefined;
  const folder = dirname(path);
  const { options, sources, pathsFolder = folder, files, ...lists } = layerOf(json, [path]);
  const { include = files ? [] : [folder], exclude = listOf(options.outDir) } = lists;
  const [isIncluded, isExcluded] = [include, exclude].map(matcherOf);
  const absolute = (target: string): string =>
    absolutePath(target, options.baseUrl ?? pathsFolder, folder);
  const paths = Object.entries(options.paths ?? {}).map(([key, to]) => [key, to.map(absolute)]);
  return {
    path,
    options: options.paths ? { ...options, paths: Object.fromEntries(paths) } : options,
    references: listOf(json.references).flatMap((entry) => {
      if (!isRecord(entry) || typeof entry.path !== "string") return [];
      const target = resolve(folder, entry.path);
      return target.endsWith(".json") ? target : join(target, "tsconfig.json");
    }),
    sources,
    isSolution: include.length === 0 && !files?.length,
    includes: (file) => files?.includes(file) || (isIncluded(file) && !isExcluded(file)),
  };
}

/** `chain` leads from the config in use to the one whose text `json` is. */
function layerOf(json: Record<string, unknown>, chain: readonly string[]): Layer {
  const path = chain.at(-1)!;
  const [folder, configDir] = [dirname(path), dirname(chain[0])];
  const options = parseCompilerOptions(json.compilerOptions, path, configDir);
  const lists = ["files", "include", "exclude"].filter((key) => Array.isArray(json[key]))
    .map((key) => [key, stringsIn(json[key]).map((item) => absolutePath(item, folder, configDir))]);
  const own: Layer = {
    options,
    sources: [path],
    ...options.paths && { pathsFolder: folder },
    ...Object.fromEntries(lists),
  };
  const bases = listOf(json.extends ?? undefined).map((specifier) => {
    const base = baseOf(specifier, chain);
    return layerOf(readJsonObject(base)!, [...chain, base]);
  });
  return [...bases, own].reduce((earlier, later) => ({
    ...earlier,
    ...later,
    options: { ...earlier.options, ...later.options },
    sources: [...later.sources, ...earlier.sources],
  }));
}

function baseOf(specifier: unknown, chain: readonly string[]): string {
  const path = chain.at(-1)!;
  const written = JSON.stringify(specifier);
  if (typeof specifier !== "string") {
    throw new ConfigError(
      `"extends" in ${path} must be a string or a list of them, not ${written}.`,
    );
  }
  const base = findBase(specifier, dirname(path));
  if (base === undefined) {
    const remedy = /^[./]/.test(specifier)
      ? "Correct the path, or run the tool that writes that file."
      : "Install the package, and see that it exports that file.";
    throw new ConfigError(`${path} extends ${written}, which was not found. ${remedy}`);
  }
  if (!chain.includes(base)) return base;
  throw new ConfigError(`${base} extends itself: ${[...chain, base].join(" -> ")}`);
}

/** A pattern takes in what it names, and all that is below it. */
function matcherOf(patterns: readonly string[]): (path: string) => boolean {
  const slashed = (path: string): string => path.replaceAll("\\", "/");
  const expressions = patterns.map(slashed).map((pattern) => {
    const isOneLevel = /(?<!\*)\*$/.test(pattern) && !pattern.includes("**");
    return new RegExp(`^${plainGlobSource(pattern)}${isOneLevel ? "$" : "(?:/|$)"}`);
  });
  return (path) => expressions.some((expression) => expression.test(slashed(path)));
}
