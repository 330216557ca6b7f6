// Packages that the runner itself takes from a project, such as jsdom and Jest's matchers. They
// load once for a worker's life and apart from the tests' modules, so no mock or reset reaches them.
import { withDefiner } from "../platform/defining.ts";
import { inputs } from "../platform/input_listener.ts";
import { builtin, pathOf, readText, realProcess, urlOf } from "../platform/node_modules.ts";
import type { CodeCache } from "./code_cache.ts";
import type { ImportClock } from "./import_clock.ts";
import { PackageFiles } from "./package_files.ts";
import type { Registry } from "./registry.ts";

interface Loaded {
  exports: unknown;
}

/** What the worker's loader lends to a set of these packages. */
interface Helpers {
  readonly codeCache: CodeCache;
  readonly importClock: ImportClock;
}

type Body = (...variables: unknown[]) => unknown;

const { createRequire, isBuiltin } = builtin("node:module");
const { existsSync } = builtin("node:fs");
const { dirname, join } = builtin("node:path");
const { parse } = JSON;
// An addon of the runner's own is no part of any file, so this must not trip a wire.
const dlopen = realProcess.dlopen.bind(realProcess);
const MODULE = "exports,require,module,__filename,__dirname";

/** Loads something that would define globals for good, and keeps those removable. */
export function keepingGlobalsRemovable<Result>(load: () => Result): Result {
  return withDefiner("defineProperty", (define) => (object, key, property) => {
    const isNew = (object as unknown) === globalThis && !Object.hasOwn(globalThis, key);
    return define(object, key, isNew ? { ...property, configurable: true } : property);
  }, load);
}

/** What a runner changes about the way in which its packages load. */
export interface RunnerPackageHooks {
  /** What a request gives in place of its module, if anything. */
  substitute?(request: string, from: string): unknown;
  /** The CommonJS that a file runs as, unless that is as it was written. */
  transform?(path: string): string | undefined;
  /** The URL under which a file that is an ES module is asked of the host. */
  moduleUrlOf?(path: string): string;
  /** The further extensions, without dots, that a relative request may leave out. */
  extensions?(): readonly string[];
}

/** One set of such packages. */
export class RunnerPackages {
  readonly #esModules: Registry;
  readonly #helpers: Helpers;
  readonly #pinned: Readonly<Record<string, unknown>>;
  readonly #hooks: RunnerPackageHooks;
  readonly #files = new PackageFiles();
  readonly #loaded = new Map<string, Loaded>();
  readonly #bodies = new Map<string, Body>();
  readonly #paths = new Map<string, string>();

  /** Its packages see the `pinned` values in place of the globals of those names. */
  constructor(
    makeRegistry: (requireFile: (path: string) => unknown) => Registry,
    helpers: Helpers,
    pinned: Readonly<Record<string, unknown>> = {},
    hooks: RunnerPackageHooks = {},
  ) {
    this.#helpers = helpers;
    this.#hooks = hooks;
    this.#esModules = makeRegistry((path) => this.#load(path));
    this.#pinned = pinned;
  }

  /** What `require` would give in the file at a path. */
  require<Exports>(request: string, from: string): Exports {
    return (this.#hooks.substitute?.(request, from) ??
      (isBuiltin(request)
        ? this.#builtin(request)
        : this.#load(this.resolve(request, from)))) as Exports;
  }

  /** The loaders of napi-rs, such as that of Jest's resolver, get their addon by `createRequire`. */
  #builtin(name: string): unknown {
    if (!/^(node:)?module$/.test(name)) return builtin(name);
    const requireFrom = (from: string): NodeJS.Require =>
      new Proxy(createRequire(from), {
        apply: (require, _, [request]) => {
          const path = isBuiltin(request) ? "" : require.resolve(request);
          return path.endsWith(".node") ? this.#load(path) : require(request);
        },
      });
    return new Proxy(builtin(name)!, {
      get: (Module, key) => key === "createRequire" ? requireFrom : Reflect.get(Module, key),
    });
  }

  /** The path of the file that a request leads to. Throws if there is none. */
  resolve(request: string, from: string): string {
    const key = `${dirname(from)}\0${request}`;
    if (!this.#paths.has(key)) this.#paths.set(key, this.#find(request, from));
    return this.#paths.get(key)!;
  }

  #find(request: string, from: string): string {
    try {
      // With options the runtime answers, whatever rules the running file has.
      return createRequire(from).resolve(request, {});
    } catch (error) {
      const written = request.startsWith(".") && [request, `${request}/index`]
        .flatMap((stem) =>
          this.#hooks.extensions?.().map((end) => join(dirname(from), `${stem}.${end}`)) ?? []
        )
        .find((path) => existsSync(path));
      if (written) return written;
      if (!("Deno" in globalThis)) throw error;
      try {
        return pathOf(this.#esModules.resolve("require", request, urlOf(from)));
      } catch {
        // Its code tells a package that an optional one is absent.
        throw error;
      }
    }
  }

  #load(path: string): unknown {
    const known = this.#loaded.get(path);
    if (known) return known.exports;
    const { listener } = inputs;
    return listener ? listener.lasting(path, () => this.#run(path)) : this.#run(path);
  }

  #run(path: string): unknown {
    const module = { exports: {} as unknown, filename: path, require: this.#requireOf(path) };
    this.#loaded.set(path, module);
    try {
      this.#helpers.importClock.time(path, () => {
        const body = path.endsWith(".json") ? undefined : this.#bodyOf(path);
        const { exports, require } = module;
        if (body) body.call(exports, exports, require, module, path, dirname(path));
        else if (path.endsWith(".json")) module.exports = parse(readText(path));
        else if (path.endsWith(".node")) dlopen(module, path);
        else {
          const url = (this.#hooks.moduleUrlOf ?? urlOf)(path);
          module.exports = this.#esModules.requireEsModule(url);
        }
      });
    } catch (error) {
      this.#loaded.delete(path);
      throw error;
    }
    return module.exports;
  }

  #requireOf(path: string): (request: string) => unknown {
    const require = (request: string): unknown => this.require(request, path);
    const resolve = (request: string, options?: { paths?: string[] }): string =>
      options?.paths ? createRequire(path).resolve(request, options) : this.resolve(request, path);
    resolve.paths = (request: string): string[] | null =>
      createRequire(path).resolve.paths(request);
    return Object.assign(require, { resolve, cache: {}, extensions: {} });
  }

  /** Nothing for a file that is no CommonJS. */
  #bodyOf(filename: string): Body | undefined {
    if (this.#bodies.has(filename)) return this.#bodies.get(filename);
    const transformed = /\.(mjs|node)$/.test(filename)
      ? undefined
      : this.#hooks.transform?.(filename);
    const file = transformed === undefined
      ? this.#files.read(filename)
      : { code: transformed, format: "either" };
    if (!file) return undefined;
    const code = `return function(${MODULE}){${file.code.replace(/^#!/, "//")}\n}`;
    try {
      const make = this.#helpers.codeCache.function(code, Object.keys(this.#pinned), {
        filename,
        importModuleDynamically: (specifier) =>
          this.#esModules.import(specifier, urlOf(filename)) as never,
      }) as (...pinned: unknown[]) => Body;
      this.#bodies.set(filename, make(...Object.values(this.#pinned)));
    } catch (error) {
      if (file.format === "commonjs") throw error;
    }
    return this.#bodies.get(filename);
  }
}
