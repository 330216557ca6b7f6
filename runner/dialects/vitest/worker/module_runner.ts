// Runs the project's modules as Vitest does: each is a function that awaits its imports one by one,
// and gets from them objects whose members can be replaced. Packages are left to the registry.
import { HOSTED_VARIABLES } from "../../shared/host/forms.ts";
import type { VitestOptions } from "../../shared/options.ts";
import type { ModuleSource } from "../../../protocol/modules.ts";
import type { Loader } from "../../../worker/loader/loader.ts";
import { createAsyncContext } from "../../../worker/platform/async_context.ts";
import { builtin, pathOf } from "../../../worker/platform/node_modules.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import { emptyModule, interop, lendCommonJs } from "./module_objects.ts";

/** Something that is being loaded, or has been. */
export interface Loading {
  readonly exports: Foreign;
  done?: Promise<Foreign>;
  isDone?: boolean;
  /** What it is waiting for. An import that would close a circle of these must not wait. */
  readonly awaited: Set<Loading>;
}

/** A mock of the module at some URL. It is made once, when it is first imported. */
export interface Mock {
  make(): Foreign;
  loading?: Loading;
}

const { compileFunction } = builtin("node:vm");
const { createRequire } = builtin("node:module");
const { dirname } = builtin("node:path");
const { parse } = JSON;

const bodies = new WeakMap<ModuleSource, (...variables: unknown[]) => void>();
/** The mock whose factory started the code that is running. */
const factory = createAsyncContext<Loading>();

/** The modules of one file. */
export class ModuleRunner {
  /** By URL, or for a module that does not exist, by what {@link ModuleRunner.keyOf} gives. */
  readonly mocks = new Map<string, Mock>();
  /** The imports that code has made as it ran, and that have not ended. */
  readonly unsettled = new Set<Promise<unknown>>();
  /** The URL of the module that gets `import.meta.vitest`. */
  testsInSource: string | undefined;
  readonly #loader: Loader;
  readonly #env: object;
  readonly #options: VitestOptions;
  readonly #modules = new Map<string, Loading>();
  readonly #externals = new Map<string, Promise<Foreign>>();

  constructor(loader: Loader, env: object, options: VitestOptions) {
    this.#loader = loader;
    this.#env = env;
    this.#options = options;
  }

  /** Has later imports run the project's modules anew. Mocks stay as they were made. */
  reset(): void {
    this.#modules.clear();
  }

  /** The URL that a specifier leads to, or a name for it if it leads nowhere. */
  keyOf(specifier: string, parent: string): string {
    try {
      return this.#loader.registry.resolve("import", specifier, parent);
    } catch {
      return specifier.startsWith(".") ? new URL(specifier, parent).href : specifier;
    }
  }

  /** What an import in the module at `parent` gives. */
  async import(specifier: string, parent: string, importer?: Loading): Promise<Foreign> {
    const { registry } = this.#loader;
    const provided = registry.owner.provide(specifier);
    if (provided) return provided.imported();
    const mock = this.mocks.size > 0 ? this.mocks.get(this.keyOf(specifier, parent)) : undefined;
    // What a factory loads gets the real module in place of the mock that is being made.
    if (mock && !(mock.loading && importer && waitsFor(mock.loading, importer))) {
      return await wait(importer, mock.loading ?? this.#make(mock, importer));
    }
    return await this.load(registry.resolve("import", specifier, parent), importer);
  }

  /** The module at a URL, though there be a mock for it. */
  async load(url: string, importer = factory.getStore()): Promise<Foreign> {
    let loading = this.#modules.get(url);
    if (!loading) {
      const source = url.startsWith("file:") ? this.#loader.registry.sourceAt(url) : undefined;
      if (source?.format !== "hosted") return await this.#external(url, source);
      this.#modules.set(url, loading = { exports: emptyModule(), awaited: new Set() });
      importer?.awaited.add(loading);
      begin(loading, () => this.#run(source, loading!));
    } else if (importer && waitsFor(loading, importer)) return loading.exports;
    return await wait(importer, loading);
  }

  #make(mock: Mock, importer: Loading | undefined): Loading {
    const loading: Loading = mock.loading = { exports: undefined, awaited: new Set<Loading>() };
    importer?.awaited.add(loading);
    begin(loading, () => factory.run(loading, mock.make));
    // The next import tries again.
    loading.done!.catch(() => mock.loading = undefined);
    return loading;
  }

  #external(url: string, source: ModuleSource | undefined): Promise<Foreign> {
    if (!this.#externals.has(url)) {
      const load = async (): Promise<Foreign> => {
        if (source?.format === "json") {
          this.#loader.registry.noteImport(url);
          const value = parse(source.code);
          return Object.assign(emptyModule(), Array.isArray(value) ? {} : value, {
            default: value,
          });
        }
        const namespace = await this.#loader.registry.importActual(url);
        return this.#options.interopDefault && source?.format === "commonjs"
          ? interop(namespace)
          : namespace;
      };
      this.#externals.set(url, load());
    }
    return this.#externals.get(url)!;
  }

  async #run(source: ModuleSource, loading: Loading): Promise<Foreign> {
    const [{ url, code }, { exports }, { registry }] = [source, loading, this.#loader];
    const path = pathOf(url);
    registry.noteRunning(source);
    if (!bodies.has(source)) {
      // Under a query a file may be other code, which must not be counted or mapped as the file's.
      const filename = url.includes("?") ? url : path;
      bodies.set(source, compileFunction(code, [...HOSTED_VARIABLES], { filename }) as never);
    }
    const define = (name: string, get: () => unknown): void =>
      void Object.defineProperty(exports, name, { get, enumerable: true, configurable: true });
    let running: Promise<void> | undefined;
    const host = {
      start: (body: () => Promise<void>) => running = body(),
      import: (specifier: string) => this.import(specifier, url, loading),
      importLater: (specifier: unknown) => this.#importLater(`${specifier}`, url, loading),
      export: define,
      hoistNested: (): void => {
        if (this.#options.major < 5) return;
        throw new Error(
          `From Vitest 5, vi.mock, vi.unmock and vi.hoisted must stand at the top level of ${path}.`,
        );
      },
      exportAll(other: Foreign): void {
        for (const name in other) {
          if (name !== "default" && name !== "__esModule" && !(name in exports)) {
            define(name, () => other[name]);
          }
        }
      },
      meta: {
        url,
        filename: path,
        dirname: dirname(path),
        env: this.#env,
        resolve: (specifier: string) => registry.resolve("import", specifier, url),
        vitest: url === this.testsInSource
          ? registry.owner.provide("vitest")!.imported()
          : undefined,
      },
    };
    const module = lendCommonJs(exports);
    const require = /\brequire\b/.test(code) ? createRequire(path) : undefined;
    bodies.get(source)!(host, module, module.exports, require, path, dirname(path));
    await running;
    return exports;
  }

  #importLater(specifier: string, parent: string, own: Loading): Promise<Foreign> {
    const maker = factory.getStore();
    const importing = this.import(specifier, parent, maker && !maker.isDone ? maker : own);
    this.unsettled.add(importing);
    return importing.finally(() => this.unsettled.delete(importing));
  }
}

function begin(loading: Loading, load: () => Foreign): void {
  loading.done = (async () => {
    try {
      return await load();
    } finally {
      loading.isDone = true;
    }
  })();
}

async function wait(importer: Loading | undefined, loading: Loading): Promise<Foreign> {
  importer?.awaited.add(loading);
  try {
    return await loading.done;
  } finally {
    importer?.awaited.delete(loading);
  }
}

function waitsFor(loading: Loading, other: Loading, seen = new Set<Loading>()): boolean {
  if (loading.isDone || seen.has(loading)) return false;
  seen.add(loading);
  return loading === other || [...loading.awaited].some((next) => waitsFor(next, other, seen));
}
