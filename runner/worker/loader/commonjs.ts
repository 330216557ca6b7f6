// Has `require` answer from the running file's registry. The runtime's own `Module` still does the
// bookkeeping, since people reach into its cache, its extensions and its methods. Only what costs
// time is kept from file to file: where a request leads, a file's text, and its compiled function.
import { isProjectUrl } from "../../protocol/urls.ts";
import { original } from "../platform/builtins.ts";
import { inputs } from "../platform/input_listener.ts";
import { builtin, realProcess, rememberedPathOf, urlOf } from "../platform/node_modules.ts";
import type { CodeCache } from "./code_cache.ts";
import { withOwnCache } from "./kept_compiler.ts";
import { explainOverflow, syntaxError } from "./load_errors.ts";
import { PackageFiles } from "./package_files.ts";
import type { Registry, Surroundings } from "./registry.ts";
import { noteCode } from "./stacks.ts";

interface CommonJsModule {
  readonly filename?: string;
  exports: unknown;
  require(request: string): unknown;
  _compile(code: string, path: string, format?: string): unknown;
}

type Parent = CommonJsModule | null | undefined;
type Body = (...variables: unknown[]) => unknown;

/** The parts of the CommonJS loader that have been stable for longer than they have been public. */
interface CommonJsLoader {
  readonly prototype: CommonJsModule;
  readonly _cache: Record<string, unknown>;
  readonly _extensions: Record<string, (module: CommonJsModule, path: string) => void>;
  _load(request: string, parent?: Parent, ...rest: unknown[]): unknown;
  _resolveFilename(request: string, parent?: Parent, isMain?: boolean, options?: object): string;
  _resolveLookupPaths(request: string, parent: Parent): unknown;
  isBuiltin(request: string): boolean;
  wrap(code: string): string;
}

/** The worker, as `require` sees it. */
export interface RequireSurroundings
  extends Pick<Surroundings, "sources" | "handOut" | "hasUserHooks" | "importClock"> {
  readonly codeCache: CodeCache;
  registry(): Registry;
  /** Hears that a native addon is about to load. */
  noteAddon(path: string): void;
}

const Module = builtin("node:module") as unknown as CommonJsLoader;
const { runInThisContext } = builtin("node:vm");
const { dirname, extname, isAbsolute } = builtin("node:path");
const { isBuiltin } = Module;
const VARIABLES = ["exports", "require", "module", "__filename", "__dirname"];
const SCRIPT_EXTENSIONS = [".js", ".cjs", ".mjs", ".ts", ".cts", ".mts", ".tsx", ".jsx"];
const SCRIPT = /\.([cm]?[jt]s|[jt]sx)$/;
const KNOWN_TO_IMPORT = /^\.([cm]?[jt]s|[jt]sx|json|node)$/;
const INSTALLED = /[\\/]node_modules[\\/]/;

/** `require`, for a worker's life. */
export class CommonJs {
  readonly #around: RequireSurroundings;
  readonly #packageFiles = new PackageFiles();
  readonly #urls: Record<string, string> = Object.create(null);
  /** Where the requests of packages lead, by folder and request. */
  readonly #resolved: Record<string, string | undefined> = Object.create(null);
  readonly #bodies: Record<string, { code: string; body: Body } | undefined> = Object.create(null);
  readonly #loadedAhead = new Set(Object.keys(Module._cache));
  readonly #ownExtension: unknown;
  readonly #emptyWrapper = Module.wrap("");
  /** What was last handed to `_compile`, which a hook may change on the way. */
  #served: { code: string; format: string } | undefined;
  /** How many modules are running, each required by the one before. */
  #depth = 0;

  constructor(around: RequireSurroundings) {
    this.#around = around;
    this.#hookLoading();
    this.#hookResolving();
    this.#hookReading();
    this.#ownExtension = Module._extensions[".js"];
    this.#hookCompiling();
  }

  /** Loads a file as an import of it does. */
  requireFile(path: string, parent?: Parent): unknown {
    return Module._load(path, parent, this.#urlOf(path) === this.#around.registry().hooks.mainUrl);
  }

  /**
   * Whether a hook is there to compile a file: one such as CoffeeScript's for an extension of its
   * own, or one such as @babel/register for a `.js` file, whatever its syntax.
   */
  isForHook(path: string): boolean {
    const extension = extname(path);
    if (!KNOWN_TO_IMPORT.test(extension)) return extension in Module._extensions;
    if (Module._extensions[".js"] === this.#ownExtension || extension !== ".js") return false;
    if (this.#around.hasUserHooks()) return false;
    const code = this.#packageFiles.read(path)?.code;
    return code !== undefined && !/\bimport\.meta\b|^(\S.*)?\bawait\b/m.test(code);
  }

  /** Has later requests make new instances. */
  forgetInstances(): void {
    for (const path in Module._cache) if (!this.#loadedAhead.has(path)) delete Module._cache[path];
  }

  /** Lets go of a file that no other will want. */
  release(path: string): void {
    delete this.#bodies[path];
    delete this.#urls[path];
  }

  #urlOf(path: string): string {
    return this.#urls[path] ??= urlOf(path);
  }

  #hookLoading(): void {
    const { _load: load } = Module;
    const around = this.#around;
    const urlOf = (path: string): string =>
      isBuiltin(path) ? path.replace(/^(node:)?/, "node:") : this.#urlOf(path);
    Module._load = function _load(request, parent, ...rest): unknown {
      const substitute = parent?.filename && typeof request === "string" &&
        around.registry().substituteFor(
          request,
          urlOf(parent.filename),
          () => urlOf(Module._resolveFilename(request, parent)),
        );
      if (substitute) return substitute.required();
      // A path has no room for a query such as `?raw`.
      const from = typeof request === "string" && request.includes("?") && parent?.filename;
      if (from && around.sources.held(urlOf(from))?.wasModule) {
        const registry = around.registry();
        return registry.requireEsModule(registry.resolve("require", request, urlOf(from)));
      }
      if (isBuiltin(request)) around.handOut(urlOf(request));
      return withOwnCache(request, () => original.apply(load, this, [request, parent, ...rest]));
    };
  }

  #hookResolving(): void {
    const { _resolveFilename: resolve } = Module;
    Module._resolveFilename = (request, parent, isMain, options): string => {
      const byRuntime = (): string =>
        original.apply(resolve, Module, [request, parent, isMain, options]);
      const from = parent?.filename;
      if (!parent && isAbsolute(request) && this.#around.sources.held(this.#urlOf(request))) {
        return request;
      }
      if (!from || options || typeof request !== "string" || isBuiltin(request)) return byRuntime();
      const registry = this.#around.registry();
      if (INSTALLED.test(from)) {
        if (isAbsolute(request)) return this.#noted(byRuntime());
        return this.#noted(this.#resolved[`${dirname(from)}\0${request}`] ??= byRuntime());
      }
      const byHost = (): string => {
        const url = registry.resolve("require", request, this.#urlOf(from));
        return url.startsWith("file:") ? rememberedPathOf(url) : url;
      };
      // The runtime knows of `module.paths` and of added extensions.
      const [first, second] = this.#around.hasUserHooks()
        ? [byRuntime, byHost]
        : [byHost, byRuntime];
      const found = orNothing(first) ?? orNothing(second);
      if (found !== undefined) return this.#noted(found);
      if (!this.#around.sources.held(this.#urlOf(from))?.wasModule) return byRuntime();
      // For what was written as an import, the host can say more.
      try {
        return byHost();
      } catch (error) {
        const { code } = error as { code?: string };
        throw Object.assign(error as Error, { code: code?.replace(/^ERR_(?=MODULE_NOT)/, "") });
      }
    };
  }

  #noted(path: string): string {
    const registry = this.#around.registry();
    const isFollowed = registry.owner.noteImport || inputs.listener;
    if (isFollowed && isAbsolute(path)) registry.noteImport(this.#urlOf(path));
    return path;
  }

  #hookReading(): void {
    const { _extensions: extensions } = Module;
    for (const extension of SCRIPT_EXTENSIONS.filter((extension) => extension in extensions)) {
      const byRuntime = extensions[extension];
      extensions[extension] = (module, path): void => {
        // Under module hooks the runtime may have resolved it unseen.
        const served = this.#read(this.#around.hasUserHooks() ? this.#noted(path) : path);
        if (isForTsNode(module, path)) {
          return void module._compile(this.#packageFiles.readAnew(path).code, path);
        }
        if (!served.isCompiled && served.format === "commonjs" && this.#around.hasUserHooks()) {
          return byRuntime(module, path);
        }
        this.#served = served;
        module._compile(served.code, path, served.format);
      };
    }
    const loadJson = extensions[".json"];
    extensions[".json"] = (module, path): void => {
      const parse = (): unknown => (loadJson(module, path), module.exports);
      module.exports = this.#isPackages(path) ? this.#packageFiles.json(path, parse) : parse();
    };
    const loadAddon = extensions[".node"];
    extensions[".node"] = (module, path): void => {
      this.#around.noteAddon(path);
      loadAddon(module, path);
    };
  }

  #isPackages(path: string): boolean {
    return INSTALLED.test(path) &&
      !isProjectUrl(this.#urlOf(path), this.#around.registry().owner.rootUrl);
  }

  #read(path: string): { code: string; format: string; isCompiled?: boolean } {
    const url = this.#urlOf(path);
    const plain = this.#isPackages(path) ? this.#packageFiles.read(path) : undefined;
    if (plain) return plain;
    const source = this.#around.sources.current(url);
    if (source.fault) throw syntaxError(url, source.fault);
    // `require` takes a file of any unknown kind for CommonJS.
    const isKnown = !source.isMissing && source.format !== "dialect" &&
      (source.format !== "runtime" || SCRIPT.test(path));
    return isKnown ? source : this.#packageFiles.readAnew(path);
  }

  #hookCompiling(): void {
    const run = (module: CommonJsModule, code: string, path: string, given?: string): unknown => {
      const served = this.#served?.code === code ? this.#served : undefined;
      const format = served?.format ?? given;
      const url = this.#urlOf(path);
      const asEsModule = (): unknown =>
        module.exports = this.#around.registry().requireEsModule(url, served ? undefined : code);
      if (format === "module") return asEsModule();
      let body: Body;
      noteCode(url, code);
      try {
        body = this.#compile(inputs.listener?.withCounters(url, code) ?? code, path);
      } catch (error) {
        const isEsModule = /\b(import|export|await)\b/.test((error as Error).message);
        if (isEsModule && format !== "commonjs") return asEsModule();
        const fault = served && this.#around.sources.faultIn(url);
        throw fault ? syntaxError(url, { ...fault, message: (error as Error).message }) : error;
      }
      const { exports } = module;
      this.#depth++;
      try {
        return original.apply(body, exports, [
          exports,
          requireOf(module),
          module,
          path,
          dirname(path),
        ]);
      } catch (error) {
        throw explainOverflow(error, this.#depth);
      } finally {
        this.#depth--;
      }
    };
    const { importClock } = this.#around;
    Module.prototype._compile = function _compile(code, path, format): unknown {
      // A call costs a frame of the stack for each module in a long chain of them.
      if (!importClock.isOn) return run(this, code, path, format);
      return importClock.time(path, () => run(this, code, path, format));
    };
  }

  #compile(code: string, filename: string): Body {
    const importModuleDynamically = (
      specifier: string,
      _: unknown,
      attributes: Record<string, string | undefined>,
    ) => this.#around.registry().import(specifier, this.#urlOf(filename), attributes) as never;
    const options = { __proto__: null, filename, importModuleDynamically };
    if (Module.wrap("") !== this.#emptyWrapper) return runInThisContext(Module.wrap(code), options);
    const known = this.#bodies[filename];
    if (known?.code === code) return known.body;
    const body = this.#around.codeCache.function(code, VARIABLES, options) as Body;
    // Code that can get hold of its own function could leave a mark on it.
    if (!code.includes("arguments.callee")) this.#bodies[filename] = { code, body };
    return body;
  }
}

/** A ts-node that the project's code has registered checks types and maps stacks, so it needs the source. */
function isForTsNode(module: CommonJsModule, path: string): boolean {
  if (!Object.hasOwn(module, "_compile") || !/\.[cm]?tsx?$/.test(path)) return false;
  return Reflect.get(realProcess, Symbol.for("ts-node.register.instance"))?.ignored?.(path) ===
    false;
}

function orNothing<Result>(act: () => Result): Result | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

function requireOf(module: CommonJsModule): object {
  const require = function require(request: string): unknown {
    return module.require(request);
  };
  const resolve = function resolve(request: string, options?: object): string {
    return Module._resolveFilename(request, module, false, options);
  };
  resolve.paths = function paths(request: string): unknown {
    return Module._resolveLookupPaths(request, module);
  };
  require.resolve = resolve;
  require.main = realProcess.mainModule;
  require.extensions = Module._extensions;
  require.cache = Module._cache;
  return require;
}
