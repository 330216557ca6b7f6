// Finds the file that a path or a file URL stands for.
import { realpathSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isTypeScript, languageOf } from "../../../../compiler/extensions.ts";
import type { ModuleRequest, Unresolved } from "../../../protocol/modules.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import { bareUrl, isProjectUrl } from "../../../protocol/urls.ts";
import { folderUrl } from "../../discover/names.ts";
import { denoManifest } from "../../project/manifests.ts";
import { type CompilerOptions, compilerOptionsFor, type Project } from "../../project/project.ts";
import type { Settings } from "../../settings.ts";
import { isAsset } from "../assets.ts";
import { notFound } from "./not_found.ts";
import { aliasesOf, inOtherRootDirs, localEntryOf, sourcesOf, withSuffixes } from "./typescript.ts";

interface FinderSetting {
  readonly settings: Settings;
  readonly runtime: "deno" | "node";
  readonly flags: readonly string[];
  readonly project: Project;
}

/** The module that asks, and the rules that it asks by. */
export interface ImportingModule {
  readonly path: string;
  /** Absent where only the runtime's rules hold: in a package, and in a Deno project. */
  readonly options?: CompilerOptions;
  /** Whether a compiler or a bundler reads it before any runtime does. */
  readonly isCompiled: boolean;
}

const IMPORT_EXTENSIONS = [".ts", ".tsx", ".js", ".jsx", ".mts", ".mjs", ".json", ".node"];
const REQUIRE_EXTENSIONS = [".js", ".json", ".node", ".ts", ".tsx", ".jsx"];
const HAS_EXTENSION = /\.([cm]?[jt]sx?|json)$/;

/** Looks for files by the rules of a runtime, and by those that TypeScript adds. */
export class FileFinder {
  readonly #project: Project;
  readonly #root: string;
  readonly #rootUrl: string;
  readonly #isDeno: boolean;
  /** In a Deno project an import names its file in full. */
  readonly #isStrict: boolean;
  /** Under tsx even JavaScript may leave out an extension. */
  readonly #isAllBundled: boolean;
  /** The requests that are known to name no package of the project's. */
  readonly #foreign = new Set<string>();

  constructor({ settings, runtime, flags, project }: FinderSetting) {
    this.#project = project;
    this.#root = settings.root;
    this.#rootUrl = folderUrl(settings.root);
    this.#isDeno = runtime === "deno";
    this.#isAllBundled = settings.suites.main?.loaderRules?.options?.likeEsbuild === true;
    this.#isStrict = this.#isDeno && settings.conventions === "deno" &&
      !/sloppy-imports/.test(`${flags} ${denoManifest(settings.root)?.json.unstable}`);
  }

  /** Throws a `ConfigError` if the config of the module that asks is at fault. */
  importerOf({ parent }: ModuleRequest): ImportingModule {
    const path = parent.startsWith("file:") ? fileURLToPath(parent) : parent;
    const followsTsconfig = this.#project.compiler === "tsc" && isProjectUrl(parent, this.#rootUrl);
    const options = followsTsconfig ? compilerOptionsFor(this.#project, path) : undefined;
    return { path, options, isCompiled: languageOf(path) !== "js" };
  }

  /** For `import`. */
  atUrl(url: string, request: ModuleRequest): string | Unresolved {
    const bare = bareUrl(url);
    const path = fileURLToPath(bare);
    const importer = this.importerOf(request);
    const candidates = this.#candidates(path, request, importer);
    const found = candidates.find(stampOf);
    if (found === undefined) {
      const meant = namesFor(path, IMPORT_EXTENSIONS).find(stampOf);
      const remedy = meant && `The import must name the file: ${meant}`;
      const missing = notFound(request, candidates, remedy);
      // Code that is written for Deno, such as `@std/testing`, knows this error by its words.
      const isDenoProject = this.#project.compiler === "deno";
      return isDenoProject ? { ...missing, message: `Module not found "${url}".` } : missing;
    }
    // Deno knows a module by the path that led to it, and Node by where it really is.
    const real = this.#isDeno ? found : realpathSync.native(found);
    return real === path ? url : pathToFileURL(real).href + url.slice(bare.length);
  }

  /** For `require` of a path. */
  atPath(specifier: string, request: ModuleRequest): string | Unresolved {
    const importer = this.importerOf(request);
    const [written, query] = importer.isCompiled ? splitQuery(specifier) : [specifier, ""];
    const isFolder = /(^|[\\/])\.{0,2}$/.test(written);
    const path = resolve(dirname(importer.path), written) + (isFolder ? sep : "");
    const candidates = this.#candidates(path, request, importer);
    return firstOf(candidates, query) ?? notFound(request, candidates);
  }

  /** For a bare specifier that `paths` or `baseUrl` gives a meaning. */
  byAlias(request: ModuleRequest, importer: ImportingModule): string | Unresolved {
    const [name, query] = splitQuery(request.specifier);
    // An alias for a package or for declarations is there for the type checker alone.
    const candidates = (importer.options ? aliasesOf(name, importer.options) : [])
      .filter((path) => !path.includes(`${sep}node_modules${sep}`, this.#root.length))
      .filter((path) => !/\.d\.[cm]?ts$/.test(path))
      .flatMap((path) => this.#candidates(path, request, { ...importer, isCompiled: true }))
      .filter((path) => path !== importer.path);
    return firstOf(candidates, query) ?? notFound(request, candidates);
  }

  /** The source of what the project's own package, or one of its workspace, would be built into. */
  sourceInPackage(
    { specifier }: ModuleRequest,
    importer: ImportingModule,
    conditions: readonly string[],
  ): string | undefined {
    const key = `${dirname(importer.path)} ${specifier} ${conditions}`;
    if (!importer.options || this.#foreign.has(key)) return undefined;
    const entry = localEntryOf(specifier, importer.path, conditions, this.#project.tsconfigs);
    if (!entry) this.#foreign.add(key);
    // JavaScript that imports a built package may be there to test the build.
    if (!entry?.source || (!importer.isCompiled && stampOf(entry.path))) return undefined;
    return firstOf([entry.source], "");
  }

  #candidates(
    path: string,
    { kind, specifier, parent }: ModuleRequest,
    importer: ImportingModule,
  ): string[] {
    const { options, isCompiled } = importer;
    const isLenient = kind === "require" || (!this.#isStrict && !parent.includes("/node_modules/"));
    if (!isLenient) return [path];
    const isBundled = this.#isAllBundled ||
      (options?.module !== undefined && !options.module.startsWith("node"));
    const mayOmitExtension = kind === "require" || this.#isDeno || isCompiled || isBundled ||
      parent.endsWith("/package.json");
    const extensions = kind === "require" && !isCompiled ? REQUIRE_EXTENSIONS : IMPORT_EXTENSIONS;
    const names = (place: string): string[] => namesFor(place, mayOmitExtension ? extensions : []);
    if (!options) return names(path);
    // A bundler serves the project's folder, and its `public`, at `/`.
    const served = specifier[0] === "/" && isAsset(path) ? ["public", ""] : [];
    const places = [
      path,
      ...inOtherRootDirs(path, options),
      ...served.map((folder) => join(this.#root, folder, splitQuery(specifier)[0])),
    ];
    // The output beside a source may be stale.
    const sources = (place: string): string[] =>
      isTypeScript(importer.path) ? sourcesOf(place).filter((one) => one !== importer.path) : [];
    const all = places.flatMap((place) => [...sources(place), ...names(place)]);
    return [...new Set(all)].flatMap((name) => withSuffixes(name, options));
  }
}

/** A path, and the files that it may be short for. */
function namesFor(path: string, extensions: readonly string[]): string[] {
  if (HAS_EXTENSION.test(path) && sourcesOf(path).length > 0) return [path, ...sourcesOf(path)];
  if (stampOf(path) || isAsset(path)) return [path];
  const files = path.endsWith(sep)
    ? []
    : [path, ...extensions.map((extension) => path + extension)];
  if (HAS_EXTENSION.test(path)) {
    return files.slice(0, extensions === REQUIRE_EXTENSIONS ? undefined : 1);
  }
  // A folder's package.json may name another file than its index.
  const hasMain = extensions === REQUIRE_EXTENSIONS && stampOf(join(path, "package.json"));
  const indexes = hasMain ? [] : extensions.map((extension) => join(path, `index${extension}`));
  return files.length + indexes.length > 0 ? [...files, ...indexes] : [path];
}

/** A specifier without its query, and that query. */
export function splitQuery(specifier: string): [string, string] {
  const [, name = specifier, query = ""] = /^([^?]+)(\?.*)$/s.exec(specifier) ?? [];
  return [name, query];
}

function firstOf(candidates: readonly string[], query: string): string | undefined {
  const found = candidates.find(stampOf);
  return found && pathToFileURL(realpathSync.native(found)).href + query;
}
