// What a worker keeps of the project's Jest from one file to the next.
import type { DialectContext } from "../../../worker/dialect.ts";
import type { RunnerPackages } from "../../../worker/loader/runner_packages.ts";
import { realProcess, urlOf } from "../../../worker/platform/node_modules.ts";
import { type JestOptions, outsideUrlOf } from "../options.ts";
import type { Packages } from "./packages.ts";
import { prepareResolver } from "./resolver.ts";
import { CompiledScripts } from "./scripts.ts";
import { Transformer } from "./sources.ts";

/** The compiled modules of this worker, whatever their project. */
export const scripts: CompiledScripts = new CompiledScripts();

// jest-snapshot calls these only to write an inline snapshot, and they are slow to load.
const FOR_INLINE_SNAPSHOTS = /[\\/]@babel[\\/](core|generator|traverse|types)[\\/]/;

const projects = new Map<string, LoadedProject>();
let current: LoadedProject;

/** One project of Jest's. */
export class LoadedProject {
  /** Holds Jest's packages and the environment, which run outside the files' contexts. */
  readonly runnerPackages: RunnerPackages;
  readonly transformer: Transformer;
  readonly #options: JestOptions;
  #resolver: unknown;

  /** The project of the file that the loader has opened. */
  static open(context: DialectContext, options: JestOptions): LoadedProject {
    if (!projects.has(options.key)) projects.set(options.key, new LoadedProject(context, options));
    current = projects.get(options.key)!;
    current.transformer.registry = context.loader.registry;
    return current;
  }

  private constructor({ loader, engine }: DialectContext, options: JestOptions) {
    const { hasEsModules, projectConfig: { extensionsToTreatAsEsm } } = this.#options = options;
    scripts.loader = loader;
    const vm = scripts.vmFor(hasEsModules);
    // jsdom's finalizers only tidy its own lists, so they are no reason to replace the worker.
    const pinned = (): Record<string, unknown> => ({
      FinalizationRegistry: engine.original.FinalizationRegistry,
    });
    this.runnerPackages = loader.runnerPackages(`jest ${hasEsModules}`, pinned, {
      substitute(request, from): unknown {
        const [, asker] = /[\\/]jest-(runtime|resolve)[\\/]/.exec(from) ?? [];
        if (asker && /^(node:)?vm$/.test(request)) return vm;
        if (asker === "runtime" && request === "module" && options.version.loadsBabelEarly) {
          return withLazyBabel(realProcess.getBuiltinModule(request));
        }
        // jest-runtime passes these on to the tests, so they must be put back after each file.
        return asker === "runtime" ? realProcess.getBuiltinModule(request) : undefined;
      },
      transform: (path) => current.transformer.codeOf(path, "outside"),
      moduleUrlOf: (path) => outsideUrlOf(urlOf(path)),
      extensions: () => current.#options.projectConfig.moduleFileExtensions,
    });
    this.transformer = new Transformer(options, (path) =>
      hasEsModules &&
      this.require("jest-resolve").default.unstable_shouldLoadAsEsm(path, extensionsToTreatAsEsm));
  }

  /** Jest's resolver, which remembers its answers. */
  get resolver(): unknown {
    const { projectConfig, moduleMap } = this.#options;
    return this.#resolver ??= prepareResolver(
      this.require("jest-runtime").default
        .createResolver(
          projectConfig,
          this.require("jest-haste-map").ModuleMap.fromJSON(moduleMap),
        ) as object,
    );
  }

  /** One of Jest's packages. */
  require<Name extends keyof Packages>(name: Name): Packages[Name] {
    return this.runnerPackages.require(name, this.#options.projectConfig.runner);
  }
}

/** jest-runtime loads Babel for jest-snapshot through `createRequire`, and so again for each file. */
function withLazyBabel(Module: typeof import("node:module")): object {
  const createRequire = (from: string) => (request: string): unknown => {
    const load = (): never => Module.createRequire(from)(request) as never;
    return FOR_INLINE_SNAPSHOTS.test(request) ? lazyFunctions(load) : load();
  };
  return new Proxy(Module, {
    get: (_, key) => key === "createRequire" ? createRequire : Reflect.get(Module, key),
  });
}

/** A module of functions, which loads when the first is called. */
function lazyFunctions(load: () => Record<string, (...args: unknown[]) => unknown>): object {
  return new Proxy({}, { get: (_, name: string) => (...args: unknown[]) => load()[name](...args) });
}
