// Finds the module that a specifier names, as the runtime of the tests would.
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { splitPackageName } from "../../../../compiler/config/packages.ts";
import type { ModuleRequest, Unresolved } from "../../../protocol/modules.ts";
import { isOwnUrl, isProjectUrl, ownModule } from "../../../protocol/urls.ts";
import { folderUrl } from "../../discover/names.ts";
import { type Cache, openOwnCache } from "../../project/cache.ts";
import { applyImportMap, asUrl } from "../../project/import_map.ts";
import { compilerOptionsFor, type Project } from "../../project/project.ts";
import type { Settings } from "../../settings.ts";
import { DEPENDENCIES } from "../../version.ts";
import { DenoInfo, type RemoteModule } from "./deno_info.ts";
import { FileFinder } from "./files.ts";
import { isPath, NodeModules } from "./node_modules.ts";
import { remedyFor } from "./not_found.ts";

/** What resolving depends on. */
export interface ResolverSetting {
  readonly ignoresCustomConditions?: boolean;
  readonly settings: Settings;
  readonly runtime: "deno" | "node";
  /** Those that the user has given the runtime. */
  readonly flags: readonly string[];
  readonly project: Project;
  readonly cache: Cache;
}

type Resolution = string | Unresolved;

const DATA_URL = /^data:([^;,]*)([^,]*),([^#]*)/s;
const DATA_EXTENSIONS: Readonly<Record<string, string | undefined>> = {
  javascript: ".js",
  typescript: ".ts",
  jsx: ".jsx",
  tsx: ".tsx",
  json: ".json",
};

/** Resolves the specifiers of one run. */
export class Resolver {
  readonly #setting: ResolverSetting;
  readonly #rootUrl: string;
  readonly #files: FileFinder;
  readonly #nodeModules: NodeModules;
  /** The `customConditions` at the root, which hold within packages too. */
  readonly #custom: readonly string[] | undefined;
  /** What Deno knows of the project's dependencies, and of avow's own. Absent on Node. */
  readonly #deno?: { readonly project: DenoInfo; readonly own: DenoInfo };

  constructor(setting: ResolverSetting) {
    const { settings, runtime, flags, cache } = setting;
    this.#setting = setting;
    this.#rootUrl = folderUrl(settings.root);
    this.#files = new FileFinder(setting);
    this.#nodeModules = new NodeModules(runtime, flags, cache, settings.conditions);
    const options = compilerOptionsFor(setting.project, join(settings.root, "index.ts"));
    this.#custom = options.compiler === "tsc" && !setting.ignoresCustomConditions
      ? options.customConditions
      : undefined;
    if (runtime === "node") return;
    const alone = ["--no-config", "--no-lock", "--node-modules-dir=none"];
    this.#deno = {
      project: new DenoInfo(cache, flags, settings.root),
      own: new DenoInfo(openOwnCache(settings), alone),
    };
  }

  /** The URL of the module that a request leads to, or why there is none. */
  async resolve(request: ModuleRequest): Promise<Resolution> {
    try {
      return await this.#find(request);
    } catch (error) {
      return { message: (error as Error).message, code: "ERR_MODULE_NOT_FOUND", tried: [] };
    }
  }

  /** What `import.meta.resolve` gives. It needs no file, and fetches nothing. */
  async locate(request: ModuleRequest): Promise<Resolution> {
    const url = this.#mapped(request) ?? asUrl(request.specifier, request.parent);
    if (url === undefined || ownModule(request.specifier)) return await this.resolve(request);
    const found = /^(npm:|file:.*\.\w+$)/.test(url) ? await this.resolve(request) : url;
    return typeof found === "string" && !found.startsWith(`${url}/`) ? found : url;
  }

  /** The text of a module that is no file. */
  async remoteModule(url: string): Promise<RemoteModule> {
    const [, type, parameters, data] = DATA_URL.exec(url) ?? [];
    if (type === undefined) return await this.#denoFor(url)?.read(url) ?? { text: "" };
    const { Buffer } = process.getBuiltinModule("node:buffer");
    const text = process.getBuiltinModule("node:querystring").unescape(data);
    return {
      text: parameters.endsWith(";base64") ? Buffer.from(text, "base64").toString() : text,
      extension: DATA_EXTENSIONS[type.trim().toLowerCase().split("/")[1]],
    };
  }

  async #find(request: ModuleRequest): Promise<Resolution> {
    const { specifier, parent, kind } = request;
    const own = ownModule(specifier);
    if (own) return own;
    const deno = this.#denoFor(parent);
    const named = await deno?.targetIn(parent, specifier) ?? this.#mapped(request) ??
      specifier;
    if (isBuiltin(named) || named.startsWith("node:")) return named.replace(/^(node:)?/, "node:");
    if (named.startsWith("file:") && kind === "import") return this.#files.atUrl(named, request);
    if (kind === "require" && isPath(named)) {
      const file = this.#files.atPath(named, request);
      const inFolder = typeof file === "string" ? file : await this.#nodeModules.find(request);
      return typeof inFolder === "string" ? inFolder : file;
    }
    const url = asUrl(named, parent);
    if (url?.startsWith("file:")) return this.#files.atUrl(url, request);
    if (url === undefined) return await this.#findByName(request);
    return deno && /^(npm|jsr|https?):/.test(url) ? await this.#askDeno(deno, named, request) : url;
  }

  /** What a remote avow loads on first need must not change the project's lock, which may be frozen. */
  #denoFor(url: string): DenoInfo | undefined {
    return url.startsWith("http") && isOwnUrl(url) ? this.#deno?.own : this.#deno?.project;
  }

  #mapped({ specifier, parent }: ModuleRequest): string | undefined {
    const { runtime, project, flags } = this.#setting;
    const hasOtherMap = flags.some((flag) => /^--(import-map|no-config)/.test(flag));
    if (runtime !== "deno" || hasOtherMap || !isProjectUrl(parent, this.#rootUrl)) return undefined;
    return applyImportMap(project.importMap, specifier, parent);
  }

  /** A bare specifier is an alias, or names a package. */
  async #findByName(request: ModuleRequest): Promise<Resolution> {
    if (!isProjectUrl(request.parent, this.#rootUrl)) return await this.#findPackage(request);
    const importer = this.#files.importerOf(request);
    const aliased = this.#files.byAlias(request, importer);
    // For plain JavaScript, which a runtime may load as it is, an alias hides no package.
    if (typeof aliased === "string" && importer.isCompiled) return aliased;
    const custom = importer.options?.customConditions ?? [];
    const inPackage = async (request: ModuleRequest): Promise<Resolution> =>
      this.#files.sourceInPackage(
        request,
        importer,
        this.#nodeModules.conditionsOf(request, custom),
      ) ??
        await this.#findPackage(request, custom);
    const found = await inPackage(request);
    if (typeof found === "string") return found;
    if (typeof aliased === "string") return aliased;
    // What was written as `import` may name a package that offers nothing to `require`.
    if (
      request.kind === "require" && importer.isCompiled && found.code !== "ERR_MODULE_NOT_FOUND"
    ) {
      const imported = await inPackage({ ...request, kind: "import" });
      if (typeof imported === "string") return imported;
    }
    const { project, settings } = this.#setting;
    const remedy = remedyFor(request.specifier, importer.path, project, settings.root);
    return { ...found, tried: [...aliased.tried, ...found.tried], remedy };
  }

  async #findPackage(
    request: ModuleRequest,
    custom = isOwnUrl(request.parent) ? undefined : this.#custom,
  ): Promise<Resolution> {
    const { specifier, parent, kind } = request;
    if (!this.#deno) return await this.#nodeModules.find(request, custom);
    const { name, subpath } = splitPackageName(specifier);
    // A lane runs under the project's config, which knows nothing of a checkout's dependencies.
    if (isOwnUrl(parent) && parent.endsWith(".ts") && name in DEPENDENCIES) {
      return await this.#askDeno(this.#deno.own, DEPENDENCIES[name] + subpath, request);
    }
    const folder = this.#deno.own.dependencyOf(parent, name) ??
      this.#deno.project.dependencyOf(parent, name);
    if (folder) return await this.#nodeModules.findIn(folder, request);
    const found = parent.startsWith("file:")
      ? await this.#nodeModules.find(request, custom)
      : undefined;
    const denoMayResolve = kind === "import" && !parent.includes("/node_modules/");
    if (found && (typeof found === "string" || !denoMayResolve)) return found;
    // Deno may install what package.json lists, or have an import map that only it can read.
    return await this.#askDeno(this.#deno.project, specifier, request).catch((error) => {
      if (found) return found;
      throw error;
    });
  }

  async #askDeno(deno: DenoInfo, specifier: string, request: ModuleRequest): Promise<Resolution> {
    const url = await deno.resolve(specifier);
    if (!url.startsWith("npm:")) return url;
    const { name, subpath } = splitPackageName(url.replace(/^npm:\/?/, ""));
    const within = { ...request, specifier: name + subpath };
    const folder = deno.folderOf(url);
    if (folder) return await this.#nodeModules.findIn(folder, within);
    // The project manages its own node_modules.
    const parent = request.parent.startsWith("file:") ? request.parent : `${this.#rootUrl}-`;
    return await this.#nodeModules.find({ ...within, parent });
  }
}
