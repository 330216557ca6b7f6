// Runs the project's modules as Vitest does: each is a function that awaits its imports one by one,
// and gets from them objects whose members can be replaced. Packages are left to the registry.
import type { ModuleSource } from "../../../protocol/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import type { Registry } from "../../../worker/loader/registry.ts";
import { createAsyncContext } from "../../../worker/platform/async_context.ts";
import { inputs } from "../../../worker/platform/input_listener.ts";
import { builtin, pathOf } from "../../../worker/platform/node_modules.ts";
import { INLINED_QUERY, RUNNER_VARIABLE, VITE_CLIENT } from "../ssr_module.ts";
import {
  defineExport,
  emptyModule,
  exportAll,
  type Exports,
  interop,
  lendCommonJs,
} from "./module_objects.ts";
import { type ApiState, handOver } from "./api_state.ts";
import { viteClient } from "./vite_client.ts";

/** What a module's function is given. */
const VARIABLES = [RUNNER_VARIABLE, "module", "exports", "require", "__filename", "__dirname"];

/** Something that is being loaded, or has been. */
interface Loading {
  /** What an import that closes a circle gets. */
  readonly exports: Exports;
  done?: Promise<Exports>;
  isDone?: boolean;
  /** What it is waiting for. An import that would close a circle of these must not wait. */
  readonly awaited: Set<Loading>;
}

/** A mock of the module at some URL. It is made once, when it is first imported. */
interface ModuleMock {
  make(): Promise<Exports>;
  loading?: Loading;
}

const { compileFunction } = builtin("node:vm");
const { createRequire } = builtin("node:module");
const { dirname } = builtin("node:path");
const { parse } = JSON;
const { URL } = builtin("node:url");

const bodies = new WeakMap<ModuleSource, { code: string; body(...variables: unknown[]): void }>();
/** The mock whose factory started the code that is running. */
const factory = createAsyncContext<Loading>();

/** The modules of one file. */
export class ModuleRunner {
  /** By URL, or for a module that does not exist, by what {@link ModuleRunner.keyOf} gives. */
  readonly mocks = new Map<string, ModuleMock>();
  /** The imports that code has made as it ran, and that have not ended. */
  readonly unsettled = new Set<Promise<unknown>>();
  readonly #state: ApiState;
  readonly #isClient: boolean;
  readonly #meta: object;
  readonly #modules = new Map<string, Loading>();
  readonly #externals = new Map<string, Promise<Exports>>();

  /** `meta` holds what every `import.meta` has. */
  constructor(state: ApiState, isClient: boolean, meta: object) {
    this.#state = state;
    this.#isClient = isClient;
    this.#meta = meta;
  }

  get #registry(): Registry {
    return this.#state.context.loader.registry;
  }

  /** Has the next import of one module run it anew. */
  forget(url: string): void {
    this.#modules.delete(url);
  }

  /** Has later imports run the project's modules anew. Mocks stay as they were made. */
  reset(): void {
    this.#modules.clear();
  }

  /** The URL that a specifier leads to, or a name for it if it leads nowhere. */
  keyOf(specifier: string, parent: string): string {
    try {
      return this.#registry.resolve("import", specifier, parent);
    } catch {
      return specifier.startsWith(".") ? new URL(specifier, parent).href : specifier;
    }
  }

  /** What an import in the module at `parent` gives. */
  async import(specifier: string, parent: string, importer?: Loading): Promise<Exports> {
    const registry = this.#registry;
    if (specifier === VITE_CLIENT || `/${specifier}` === VITE_CLIENT) return viteClient;
    const provided = registry.owner.provide(specifier);
    if (provided) return provided.imported() as Exports;
    // For a browser Vite refuses an import that leads nowhere, though there be a mock for it.
    if (this.#isClient) registry.resolve("import", specifier, parent);
    const mock = this.mocks.size > 0 ? this.mocks.get(this.keyOf(specifier, parent)) : undefined;
    // What a factory loads gets the real module in place of the mock that is being made.
    if (mock && !(mock.loading && importer && waitsFor(mock.loading, importer))) {
      return await wait(importer, mock.loading ?? this.#make(mock, importer));
    }
    return await this.load(registry.resolve("import", specifier, parent), importer);
  }

  /** The module at a URL, though there be a mock for it. */
  async load(url: string, importer = factory.getStore()): Promise<Exports> {
    let loading = this.#modules.get(url);
    if (!loading) {
      const source = url.startsWith("file:") ? this.#registry.sourceAt(url) : undefined;
      // The runtime would give its imports instances of their own.
      if (url.endsWith(".wasm") && source?.format === "runtime") {
        handOver(this.#state, "import WebAssembly");
      }
      if (source?.format !== "dialect" && source?.format !== "json") {
        return await this.#external(url);
      }
      this.#modules.set(url, loading = { exports: emptyModule(), awaited: new Set() });
      importer?.awaited.add(loading);
      begin(
        loading,
        async () =>
          source.format === "json" ? this.#parse(source) : await this.#run(source, loading!),
      );
    } else if (importer && waitsFor(loading, importer)) return loading.exports;
    return await wait(importer, loading);
  }

  #make(mock: ModuleMock, importer: Loading | undefined): Loading {
    const loading: Loading = mock.loading = { exports: {}, awaited: new Set<Loading>() };
    importer?.awaited.add(loading);
    begin(loading, () => factory.run(loading, mock.make));
    // The next import tries again.
    loading.done!.catch(() => mock.loading = undefined);
    return loading;
  }

  #external(url: string): Promise<Exports> {
    const load = async (): Promise<Exports> => {
      const namespace = await this.#registry.importActual(url) as Exports;
      const { interopDefault = true } = this.#state.config.deps ?? {};
      return interopDefault && !url.endsWith(".mjs") && "default" in namespace
        ? interop(namespace)
        : namespace;
    };
    if (!this.#externals.has(url)) this.#externals.set(url, load());
    return this.#externals.get(url)!;
  }

  #parse({ url, code }: ModuleSource): Exports {
    this.#registry.noteImport(url);
    const value = parse(code);
    const named = typeof value === "object" && !Array.isArray(value) ? value : {};
    return Object.assign(emptyModule(), named, { default: value });
  }

  async #run(source: ModuleSource, loading: Loading): Promise<Exports> {
    const [{ url }, { exports }] = [source, loading];
    const path = pathOf(url);
    this.#registry.noteRunning(source);
    this.#registry.importClock.start();
    const code = inputs.listener?.withCounters(url, source.code) ?? source.code;
    if (bodies.get(source)?.code !== code) {
      // Under a query a file may be other code, which must not be counted or mapped as the file's.
      const filename = url.includes("?") ? url : path;
      bodies.set(source, { code, body: compileFunction(code, VARIABLES, { filename }) as never });
    }
    let running: Promise<void> | undefined;
    const runner = {
      exports,
      start: (body: () => Promise<void>) => running = body(),
      import: (specifier: string) => this.import(specifier, url, loading),
      importLater: (specifier: unknown) => this.#importLater(`${specifier}`, url, loading),
      export: (name: string, get: () => unknown) => defineExport(exports, name, get),
      exportAll: (other: Exports) => exportAll(exports, other),
      hoistNested: (): void => {
        if (!this.#state.traits.refusesNestedHoisting) return;
        throw new Error(
          `vi.mock, vi.unmock and vi.hoisted must stand at the top level of ${path}.`,
        );
      },
      meta: code.includes(`${RUNNER_VARIABLE}.meta`) ? this.#metaOf(url, path) : undefined,
    };
    const module = lendCommonJs(exports);
    const require = /\brequire\b/.test(code) ? createRequire(path) : undefined;
    const { body } = bodies.get(source)!;
    body(runner, module, module.exports, require, path, dirname(path));
    await running;
    this.#registry.importClock.end(url);
    return exports;
  }

  #metaOf(url: string, path: string): object {
    const isTestFile = url === this.#state.context.file.job.url;
    return {
      ...this.#meta,
      url: url.endsWith(INLINED_QUERY) ? bareUrl(url) : url,
      filename: path,
      dirname: dirname(path),
      main: false,
      // This is Node's own under Vitest, and so asks for no file.
      resolve: (specifier: string, parent = bareUrl(url)): string =>
        /^(\.{0,2}\/|\w+:)/.test(specifier)
          ? new URL(specifier, parent).href
          : bareUrl(this.#registry.resolve("import", specifier, `${parent}`)),
      ...this.#isClient && { hot: viteClient.createHotContext() },
      ...isTestFile && { vitest: this.#registry.owner.provide("vitest")!.imported() },
    };
  }

  #importLater(specifier: string, parent: string, own: Loading): Promise<Exports> {
    const maker = factory.getStore();
    const importing = this.import(specifier, parent, maker && !maker.isDone ? maker : own);
    this.unsettled.add(importing);
    return importing.finally(() => this.unsettled.delete(importing)).catch((error) => {
      // Code may tell by Vitest's words that an optional module is absent.
      if (error?.code === "ERR_MODULE_NOT_FOUND") {
        error.message = error.message.split("\n")[0].replace(`'${this.#state.config.root}/`, "'/");
      }
      throw error;
    });
  }
}

function begin(loading: Loading, load: () => Promise<Exports>): void {
  loading.done = (async () => {
    try {
      // A long chain of imports must not be one stack.
      await undefined;
      return await load();
    } finally {
      loading.isDone = true;
    }
  })();
}

async function wait(importer: Loading | undefined, loading: Loading): Promise<Exports> {
  importer?.awaited.add(loading);
  try {
    return await loading.done!;
  } finally {
    importer?.awaited.delete(loading);
  }
}

function waitsFor(loading: Loading, other: Loading): boolean {
  const reached = new Set([loading]);
  for (const one of reached) {
    if (one.isDone) continue;
    if (one === other) return true;
    for (const next of one.awaited) reached.add(next);
  }
  return false;
}
