// Module loading for a worker's life: it opens a registry for each file, and keeps what they share.
import type { Job, LaneSetup } from "../../protocol/messages.ts";
import { original } from "../platform/builtins.ts";
import type { HostLine } from "../platform/host_line.ts";
import { IMPORTS_UNSEEN, inputs } from "../platform/input_listener.ts";
import { builtin, realProcess } from "../platform/node_modules.ts";
import { loadOwnModulesBy } from "../platform/on_demand.ts";
import { withRealFiles } from "../platform/real_files.ts";
import { CodeCache } from "./code_cache.ts";
import { CommonJs } from "./commonjs.ts";
import { ImportClock } from "./import_clock.ts";
import { OwnWorkers } from "./own_workers.ts";
import { KEPT_COMPILER, KeptCompiler } from "./kept_compiler.ts";
import { Registry, type RegistryOwner, type Surroundings } from "./registry.ts";
import { importNatively, RuntimeHooks } from "./runtime_loader.ts";
import { Sources } from "./sources.ts";
import { forgetCode, listenToCode, mapStacks } from "./stacks.ts";
import { type RunnerPackageHooks, RunnerPackages } from "./runner_packages.ts";

/** Hears of what a file gets that is not its own. */
export interface LoadListener {
  /** A `node:` module is about to reach the file. */
  handOut(url: string): void;
  /** An object is about to reach this file and later ones. */
  share?(name: string, object: unknown): void;
  /** A module's code is about to run. */
  noteCode?(url: string, code: string, rootUrl: string): void;
  /** A native addon is about to load. */
  noteAddon?(path: string): void;
  /** The worker now holds something that no later file may meet. */
  replaceWorker(reason: string): void;
}

/** The modules that a file's dialects offer. */
export interface Provider extends Pick<RegistryOwner, "provide"> {
  /** Their specifiers, besides avow's own. */
  readonly specifiers: readonly string[];
}

const { isBuiltin } = builtin("node:module");

/** The loader of one worker. */
export class Loader {
  readonly commonJs: CommonJs;
  readonly codeCache: CodeCache;
  readonly importClock: ImportClock;
  readonly #keptCompiler = new KeptCompiler();
  readonly #host: Pick<HostLine, "ask" | "queue">;
  readonly #listener: LoadListener;
  readonly #around: Surroundings & { registry(): Registry };
  readonly #ownWorkers: OwnWorkers;
  readonly #runnerPackages: Record<string, RunnerPackages | undefined> = Object.create(null);
  #registry: Registry | undefined;
  #provider: Provider | undefined;
  #hasUserHooks: boolean;
  #runtimeHooks: RuntimeHooks | undefined;

  constructor(
    host: Pick<HostLine, "ask" | "queue">,
    listener: LoadListener,
    hasUserHooks: boolean,
    { codeCacheFolder, profiles = false }: Pick<LaneSetup, "codeCacheFolder" | "profiles"> = {},
  ) {
    this.codeCache = new CodeCache(codeCacheFolder);
    this.importClock = new ImportClock(profiles);
    this.#host = host;
    this.#listener = listener;
    this.#hasUserHooks = hasUserHooks;
    this.#around = {
      sources: new Sources(host),
      importClock: this.importClock,
      registry: () => this.registry,
      handOut: (url) => this.#handOut(url)!,
      requireFile: (path) => this.commonJs.requireFile(path),
      isForHook: (path) => this.commonJs.isForHook(path),
      hasUserHooks: () => this.#hasUserHooks,
      importByRuntime: (specifier, parent, attributes) => {
        listener.replaceWorker(
          `the runtime loaded ${specifier.slice(specifier.lastIndexOf("/") + 1, 200)} itself`,
        );
        // Text and bytes import nothing in their turn.
        if (!Object(attributes).type) inputs.listener?.noteDoubt(IMPORTS_UNSEEN);
        const load = (): Promise<object> => importNatively(specifier, parent, attributes);
        return inputs.listener?.unrecorded(load) ?? load();
      },
    };
    const noteAddon = (path: string): void => listener.noteAddon?.(path);
    this.commonJs = new CommonJs({ ...this.#around, noteAddon, codeCache: this.codeCache });
    this.#ownWorkers = new OwnWorkers(this.#around);
    this.#watchOtherWaysIn();
    mapStacks();
    listenToCode((url, code) => {
      const source = this.#around.sources.held(url);
      inputs.listener?.noteCode(url, source?.code === code ? source : undefined);
      listener.noteCode?.(url, code, this.registry.owner.rootUrl);
    });
  }

  /** The running file's. */
  get registry(): Registry {
    return this.#registry!;
  }

  /** Starts on a file. It gets a new registry, unless the last was left open. */
  open(
    job: Pick<Job, "modules" | "rootUrl" | "trackImports"> & Partial<Job>,
    provider: Provider,
  ): void {
    const key = job.modulesKey;
    this.#around.sources.follow(key ?? "");
    this.#around.sources.take(job.modules);
    if (job.url && job.resolvesToItself) {
      const parent = `${job.rootUrl}package.json`;
      this.#around.sources.learn({ kind: "import", parent, specifier: job.url }, job.url);
    }
    this.#provider = provider;
    const noteImport = (url: string): void => this.#host.queue({ type: "import", url });
    const owner: RegistryOwner = {
      rootUrl: job.rootUrl,
      provide: (specifier) => provider.provide(specifier),
      noteImport: job.trackImports ? noteImport : undefined,
    };
    const registry = this.#registry ??= new Registry(this.#around, owner);
    registry.owner = owner;
    loadOwnModulesBy((url) => withRealFiles(() => registry.requireEsModule(url)));
    if (this.#hasUserHooks) this.#giveWayToUserHooks();
  }

  /** Loads a module that a config names, ahead of a file. It may give no exports. */
  async preload(specifier: string, job: Job): Promise<Record<string, unknown>> {
    const load = (): Promise<Record<string, unknown>> => this.registry.importFromRoot(specifier);
    if (specifier !== KEPT_COMPILER) return await load();
    inputs.listener?.keepAll();
    await this.#keptCompiler.install(load, job);
    return {};
  }

  /** The runner's packages that the worker keeps under a name. `pin` gives the globals for new ones. */
  runnerPackages(
    name: string,
    pin?: () => Record<string, unknown>,
    hooks?: RunnerPackageHooks,
  ): RunnerPackages {
    const owner = { rootUrl: this.registry.owner.rootUrl, provide: () => undefined };
    const around = { ...this.#around, handOut: builtin as Surroundings["handOut"] };
    return this.#runnerPackages[name] ??= new RunnerPackages(
      (requireFile) => new Registry({ ...around, requireFile }, owner),
      this,
      pin?.(),
      hooks,
    );
  }

  /** Has an object that files will share put back after each. */
  share(name: string, object: unknown): void {
    this.#listener.share?.(name, object);
  }

  /** Lets go of every instance that the file had. */
  close({ url, path }: Job): void {
    this.#registry?.close(this.#around.registry);
    this.#registry = undefined;
    this.commonJs.forgetInstances();
    this.commonJs.release(path);
    this.#around.sources.release(url);
    forgetCode(url);
  }

  #handOut(name: string): object | undefined {
    if (/^(node:)?worker_threads$/.test(name)) this.#ownWorkers.coverThreads();
    if (isBuiltin(name)) this.#listener.handOut(name.replace(/^(node:)?/, "node:"));
    return builtin(name);
  }

  #giveWayToUserHooks(): RuntimeHooks {
    this.#listener.replaceWorker("the project has module hooks or preloads of its own");
    inputs.listener?.noteDoubt("has module hooks or preloads that the runtime runs");
    this.#hasUserHooks = true;
    const providedSpecifiers = (): readonly string[] => this.#provider!.specifiers;
    return this.#runtimeHooks ??= new RuntimeHooks({ ...this.#around, providedSpecifiers });
  }

  #watchOtherWaysIn(): void {
    const getBuiltinModule = (name: string): object | undefined => this.#handOut(name);
    realProcess.getBuiltinModule = getBuiltinModule as typeof builtin;
    const Module = builtin("node:module") as unknown as Record<
      string,
      (...args: unknown[]) => unknown
    >;
    const around = (name: string, act: (call: () => unknown) => unknown): void => {
      const real = Module[name];
      if (!real) return;
      Module[name] = new Proxy(real, {
        apply: (_, self, args) => act(() => original.apply(real, self, args)),
      });
    };
    for (const name of ["register", "registerHooks"]) {
      around(name, (call) => this.#giveWayToUserHooks().registering(call));
    }
    around("syncBuiltinESMExports", (call) => (this.registry.updateBuiltins(), call()));
  }
}
