// The modules of one test file. Every `import` and `require` is answered here: by the dialect or a
// mock, or else with a new instance of what the host has resolved.
import type { ModuleRequest, ModuleSource, RequestKind } from "../../protocol/modules.ts";
import { bareUrl, isOwnUrl, isProjectUrl } from "../../protocol/urls.ts";
import { original } from "../platform/builtins.ts";
import { inputs } from "../platform/input_listener.ts";
import { builtin, exportedNames, pathOf, realProcess } from "../platform/node_modules.ts";
import {
  compileModule,
  HAS_META_MAIN,
  releaseModule,
  type VmCallbacks,
  type VmModule,
  type VmRequest,
} from "../platform/vm_modules.ts";
import { importGraph, type Instance, requireGraph, type Supplier } from "./es_modules.ts";
import { facadeOfNamespace, facadeOfValue, fill, requiredForm } from "./facades.ts";
import type { ImportClock } from "./import_clock.ts";
import { codedError, missingAttribute, syntaxError, unresolvedError } from "./load_errors.ts";
import { awaitedBy, facadeOfLowered } from "./lowered_modules.ts";
import type { Sources } from "./sources.ts";
import { noteCode } from "./stacks.ts";

/** What stands in for a module. */
export interface Substitute {
  /** What `import` finds in it, `default` included. */
  imported(): object | Promise<object>;
  /** What `require` returns for it. */
  required(): unknown;
}

/** The worker, as a registry sees it. */
export interface Surroundings {
  readonly sources: Sources;
  readonly importClock: ImportClock;
  /** A `node:` module, which a test is about to get. */
  handOut(url: string): object;
  /** Loads a file through `require`'s own cache and extensions. */
  requireFile(path: string): unknown;
  /** Whether a hook of `require` is waiting to compile a file. */
  isForHook(path: string): boolean;
  /** The one way out: has the runtime's own loader import something. */
  importByRuntime(specifier: string, parent: string, attributes?: object): Promise<object>;
  /** Whether the user's own module hooks are in force, so that every import must take that way. */
  hasUserHooks(): boolean;
}

/** What a dialect changes about the way in which its file's modules load. */
export interface RegistryHooks {
  /** Runs a module of the format `dialect`, and gives its exports. */
  runModule?(url: string): Promise<object>;
  /** Hears that `require` wants such a module, which it cannot wait for. */
  onRequire?(): void;
  /** The URL of the module that is to take itself for the program that was started. */
  readonly mainUrl?: string;
}

/** The test file, as its registry sees it. */
export interface RegistryOwner {
  readonly rootUrl: string;
  /** The module that a dialect offers under a specifier. It is the same one each time. */
  provide(specifier: string): Substitute | undefined;
  /** Hears of each of the project's files that the test file depends on. */
  noteImport?(url: string): void;
}

/** All that a module's callbacks may hold, since the runtime keeps them beyond the file's end. */
interface CallbackTarget {
  readonly sources: Sources;
  registry(): Registry;
}

// Any other code cannot reach the loader, and shares its compiled form among its instances.
const REACHES_LOADER =
  /\bimport\s*[.(/]|\beval\b|\b(Async)?(Generator)?Function\s*\(|\.constructor\s*\(/;
/** The sources whose imports have been resolved, for this file or an earlier one. */
const foreseen = new WeakSet<ModuleSource>();
const reachesLoader = new WeakMap<ModuleSource, boolean>();

// Without that, Node takes an imported `.js` file for CommonJS, and so gives it to `require`'s hooks.
const DETECTS_MODULES = ![...realProcess.execArgv, realProcess.env.NODE_OPTIONS].join(" ")
  .includes("--no-experimental-detect-module");

const { create, keys } = Object;
const { dirname } = builtin("node:path");
const { isBuiltin } = builtin("node:module");

/** The modules of one test file. */
export class Registry implements Supplier {
  /** What stands in for modules, by their URLs. avow's own modules get the real ones. */
  readonly mocks: Map<string, Substitute> = new Map();
  /** The file's dialect hands these over before anything loads. */
  hooks: RegistryHooks = {};
  owner: RegistryOwner;
  readonly importClock: ImportClock;
  readonly #around: Surroundings;
  #instances: Record<string, Instance | undefined> = create(null);
  readonly #substitutes = new Map<Substitute, Instance>();
  readonly #builtinUpdates: (() => void)[] = [];
  readonly #withCallbacks: VmModule[] = [];
  readonly #target: CallbackTarget;

  constructor(around: Surroundings, owner: RegistryOwner) {
    this.#around = around;
    this.owner = owner;
    this.importClock = around.importClock;
    this.#target = { sources: around.sources, registry: () => this };
  }

  /**
   * Cuts the ties by which the runtime would keep every instance after the file has ended. Code
   * that the engine has cached may still import, and then gets the `current` registry.
   */
  close(current: () => Registry): void {
    this.#target.registry = current;
    for (const module of this.#withCallbacks) releaseModule(module);
  }

  /** What `import(specifier)` does in the module at `parent`. */
  async import(
    specifier: string,
    parent: string,
    attributes: VmRequest["attributes"] = {},
  ): Promise<object> {
    if (this.#around.hasUserHooks() && !isOwnUrl(parent)) {
      return await this.#around.importByRuntime(specifier, parent, attributes);
    }
    // The caller may be under a limit for busy code, which must not take in a wait for the host.
    await undefined;
    return (await importGraph(this.instanceFor({ specifier, attributes }, parent), this)).namespace;
  }

  /** Imports what a specifier would mean in a file at the project's root. */
  importFromRoot(specifier: string): Promise<Record<string, unknown>> {
    return this.import(specifier, `${this.owner.rootUrl}package.json`) as Promise<
      Record<string, unknown>
    >;
  }

  /** Runs a test file. */
  async run(url: string): Promise<void> {
    if (!this.#around.isForHook(pathOf(url))) return void await this.importFromRoot(url);
    this.noteImport(url);
    this.#around.requireFile(pathOf(url));
  }

  /** Imports the module at a URL, though there be a mock for it. */
  async importActual(url: string): Promise<object> {
    return (await importGraph(this.#instanceAt(url), this)).namespace;
  }

  /** What `require` gives for the ES module at a URL. `code` is what a hook has made of it. */
  requireEsModule(url: string, code?: string): unknown {
    const source = code === undefined ? undefined : { url, code, format: "module" as const };
    if (!source && this.hooks.onRequire && this.formatOf(url) === "dialect") this.hooks.onRequire();
    const instance = source
      ? this.#instances[url] ??= this.#compile(source)
      : this.#instanceAt(url);
    return requiredForm(requireGraph(instance, this));
  }

  /** The exports of the module at a URL, if it has been evaluated here. */
  evaluated(url: string): object | undefined {
    const module = this.#instances[url]?.module;
    return module?.status === "evaluated" ? module.namespace : undefined;
  }

  /** What kind of module the file at a URL is. */
  formatOf(url: string): ModuleSource["format"] {
    return this.#around.sources.current(url).format;
  }

  /** The URLs of the ES modules here that have been linked to the real module at a URL. */
  importersOf(url: string): string[] {
    return Object.values(this.#instances)
      .filter((instance) => instance?.dependencies?.some((dependency) => dependency.url === url))
      .map((instance) => instance!.url);
  }

  /** The file at a URL as it is now. */
  sourceAt(url: string): ModuleSource {
    return this.#around.sources.current(url);
  }

  /** Notes a module that a dialect is about to run by itself. */
  noteRunning({ url, code }: ModuleSource): void {
    this.noteImport(url);
    noteCode(url, code);
  }

  /** Brings what was imported from `node:` modules up to date with those. */
  updateBuiltins(): void {
    for (const update of this.#builtinUpdates) update();
  }

  /** The URL that a specifier leads to. Throws if there is none. */
  resolve(kind: RequestKind, specifier: string, parent: string): string {
    if (specifier.startsWith("node:")) return specifier;
    const { sources } = this.#around;
    const known = sources.target(kind, parent, specifier);
    if (known !== undefined && !sources.held(known)?.isMissing) return known;
    const [target] = sources.resolve([{ kind, parent, specifier }], true);
    if (typeof target === "string") return target;
    for (const url of target.tried) this.noteImport(url);
    throw unresolvedError(target, specifier, sources.held(parent));
  }

  /** The dialect's module or the mock that a request leads to, if there is one. */
  substituteFor(specifier: string, parent: string, resolve: () => string): Substitute | undefined {
    if (specifier[0] === "." && !this.#mayMock) return undefined;
    const isOwn = isOwnUrl(parent);
    const provided = isOwn && isBuiltin(specifier) ? undefined : this.owner.provide(specifier);
    if (provided || isOwn) return provided;

    return this.mocks.size === 0 ? undefined : this.mocks.get(resolve());
  }

  /** Notes that the test file depends on the file at a URL. */
  noteImport(url: string): void {
    inputs.listener?.noteModule(url);
    const { noteImport, rootUrl } = this.owner;
    if (!noteImport) return;
    for (const file of [url, ...this.#around.sources.held(url)?.dependsOn ?? []]) {
      if (isProjectUrl(file, rootUrl)) noteImport(bareUrl(file));
    }
  }

  foresee(importers: readonly Instance[]): void {
    const { sources } = this.#around;
    const unknown: ModuleRequest[] = [];
    for (const { url: parent, module, source } of importers) {
      if (foreseen.has(source!)) continue;
      foreseen.add(source!);
      for (const { specifier } of module!.moduleRequests) {
        const isKnown = specifier.startsWith("node:") ||
          sources.target("import", parent, specifier);
        if (!isKnown && !this.owner.provide(specifier)) {
          unknown.push({ kind: "import", parent, specifier });
        }
      }
    }
    if (unknown.length > 0) sources.resolve(unknown, false);
  }

  instanceFor({ specifier, attributes }: VmRequest, parent: string): Instance {
    // Most imports within a package are of a neighbour that is there already.
    const isPlain = specifier[0] === "." && !this.#mayMock && attributes.type === undefined;
    const met = isPlain &&
      this.#instances[this.#around.sources.target("import", parent, specifier) ?? ""];
    if (met) return met;
    const resolve = (): string => this.resolve("import", specifier, parent);
    const substitute = this.substituteFor(specifier, parent, resolve);
    if (substitute) return this.#instanceOf(substitute, specifier);
    let url = resolve();
    const { type } = attributes;
    if (
      type !== undefined && (type !== "json" || this.#around.sources.current(url).format !== type)
    ) {
      return this.#instances[`${type} ${url}`] ??= this.#fromRuntime(url, attributes);
    }
    if (type === undefined && this.#around.sources.held(url)?.format === "json") {
      if (this.#around.sources.held(url)!.needsAttribute) throw missingAttribute(url);
      return this.#instances[`bundled ${url}`] ??= this.#fromSource(
        withKeysAsNames(this.#around.sources.current(url)),
      );
    }
    if (this.#instances[url]) return this.#instances[url]!;
    if (url.startsWith("node:")) return this.#instanceAt(url);
    const source = this.#around.sources.current(url);
    if (!source.isMissing) return this.#instanceAt(url, source);
    // It was removed since the specifier was resolved, and another file may have taken its place.
    url = resolve();
    return this.#instanceAt(url);
  }

  discard({ url }: Instance): void {
    this.#instances[url] = undefined;
  }

  get #mayMock(): boolean {
    return this.mocks.size > 0;
  }

  #instanceAt(url: string, source?: ModuleSource): Instance {
    return this.#instances[url] ??= url.startsWith("node:")
      ? this.#fromBuiltin(url)
      : this.#fromSource(source ?? this.#around.sources.current(url));
  }

  #fromSource(source: ModuleSource): Instance {
    const { url, format, fault, code, names = [] } = source;
    this.noteImport(url);
    if (fault) throw syntaxError(url, fault);
    if (source.isMissing) {
      throw codedError("ERR_MODULE_NOT_FOUND", `Cannot find module '${pathOf(url)}'`);
    }
    const isForHook = !DETECTS_MODULES && /^file:[^?#]*\.js([?#]|$)/.test(url) &&
      this.#around.isForHook(pathOf(url));
    if (format === "module" && !isForHook) return this.#compile(source);
    if (format === "dialect" && this.hooks.runModule) {
      return arriving(url, this.hooks.runModule(url));
    }
    if (format === "runtime" || format === "dialect") return this.#fromRuntime(url);
    const load = (): unknown => this.#around.requireFile(pathOf(url));
    if (source.wasModule) {
      const awaited = awaitedBy(url, this.#around.sources).map((other) => this.importActual(other));
      const arrival = awaited.length > 0 ? original.Promise.all(awaited) : undefined;
      // The import that waits for it reports the failure, unless it has failed sooner.
      arrival?.catch(() => {});
      return { url, module: facadeOfLowered(url, names, load), arrival };
    }
    if (format === "commonjs" || isForHook) {
      return { url, module: facadeOfValue(url, [...new Set([...names, "module.exports"])], load) };
    }
    // `require` and `import` share the object that a JSON file gives.
    const isShared = url.startsWith("file:") && url.endsWith(".json");
    return { url, module: facadeOfValue(url, names, isShared ? load : () => original.parse(code)) };
  }

  #compile(source: ModuleSource): Instance {
    const { url } = source;
    if (!reachesLoader.has(source)) reachesLoader.set(source, REACHES_LOADER.test(source.code));
    noteCode(url, source.code);
    const code = inputs.listener?.withCounters(url, source.code) ?? source.code;
    try {
      const callbacks = reachesLoader.get(source) ? callbacksOf(url, this.#target) : undefined;
      const clock = this.importClock;
      const module = clock.time(url, () => compileModule(clock.withEnd(code, url), url, callbacks));
      if (callbacks) this.#withCallbacks.push(module);
      return { url, source, module };
    } catch (error) {
      const fault = this.#around.sources.faultIn(url);
      throw fault ? syntaxError(url, { ...fault, message: (error as Error).message }) : error;
    }
  }

  #fromBuiltin(url: string): Instance {
    if (!isBuiltin(url)) {
      throw codedError("ERR_UNKNOWN_BUILTIN_MODULE", `No such built-in module: ${url}`);
    }
    const exports = this.#around.handOut(url);
    const names = exportedNames(url, exports);
    const module = facadeOfValue(url, names, () => exports);
    // As in Node, the named exports are those of this moment, and no module that runs first stubs them.
    module.evaluate();
    this.#builtinUpdates.push(() => fill(module, names, exports));
    return { url, module };
  }

  #fromRuntime(url: string, attributes?: object): Instance {
    inputs.listener?.noteModule(url);
    return arriving(url, this.#around.importByRuntime(url, this.owner.rootUrl, attributes));
  }

  #instanceOf(substitute: Substitute, specifier: string): Instance {
    if (!this.#substitutes.has(substitute)) {
      const [url, exports] = [`avow:${specifier}`, substitute.imported()];
      this.#substitutes.set(
        substitute,
        exports instanceof original.Promise
          ? arriving(url, exports)
          : { url, module: facadeOfNamespace(url, exports) },
      );
    }
    return this.#substitutes.get(substitute)!;
  }
}

/** Without an attribute JSON is imported as a bundler has it, so its keys are exports too. */
function withKeysAsNames(source: ModuleSource): ModuleSource {
  try {
    return { ...source, names: keys(original.parse(source.code)) };
  } catch {
    // Loading it reports what is wrong.
    return source;
  }
}

function arriving(url: string, exports: Promise<object>): Instance {
  const instance: Instance = { url };
  instance.arrival = exports.then((arrived): VmModule =>
    instance.module = facadeOfNamespace(url, arrived)
  );
  // The import that waits for it reports the failure, unless it has failed sooner.
  instance.arrival.catch(() => {});
  return instance;
}

function callbacksOf(url: string, loader: CallbackTarget): VmCallbacks {
  return {
    importModuleDynamically: (specifier, _, attributes) =>
      loader.registry().import(specifier, url, attributes),
    initializeImportMeta: (meta) => {
      if (url.startsWith("file:")) {
        meta.dirname = dirname(pathOf(url));
        meta.filename = pathOf(url);
      }
      if (HAS_META_MAIN) meta.main = url === loader.registry().hooks.mainUrl;
      meta.resolve = (specifier: unknown): string => {
        const target = loader.sources.locate(`${specifier}`, url);
        if (typeof target === "string") return target;
        throw unresolvedError(target, `${specifier}`, undefined);
      };
      meta.url = url;
    },
  };
}
