// New instances of ES modules. The engine makes them, so bindings, cycles, top-level await and
// namespaces are the language's own.
import { builtin, realProcess, withoutWarnings } from "./node_modules.ts";

/** A static import. */
export interface VmRequest {
  readonly specifier: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

/** What a module's code reaches the loader by. */
export interface VmCallbacks {
  initializeImportMeta(meta: Record<string, unknown>): void;
  importModuleDynamically(
    specifier: string,
    referrer: unknown,
    attributes: VmRequest["attributes"],
  ): Promise<object>;
}

/** One instance of a module. */
export interface VmModule {
  readonly moduleRequests: readonly VmRequest[];
  readonly status: string;
  readonly error: unknown;
  readonly namespace: Record<string, unknown>;
  /** Takes one module for each of `moduleRequests`. */
  linkRequests(modules: readonly VmModule[]): void;
  instantiate(): void;
  evaluate(): Promise<unknown>;
  /** Only for a module that was made from its exports. */
  setExport(name: string, value: unknown): void;
}

/** What Node keeps behind a `vm.Module`. */
interface Wrap {
  getModuleRequests(): VmRequest[];
  link(...args: unknown[]): void;
  instantiate(): void;
  evaluate(timeout: number, breakOnSigint: boolean): Promise<unknown>;
  getStatus(): number;
  getError(): unknown;
  getNamespace(): Record<string, unknown>;
  setExport(name: string, value: unknown): void;
}

type Maker = new (...args: unknown[]) => VmModule;

const { SourceTextModule, SyntheticModule } = builtin("node:vm") as unknown as Record<
  string,
  Maker
>;
const STATUSES = ["unlinked", "linking", "linked", "evaluating", "evaluated", "errored"];

// Through `node:vm`, Node gives each instance an id of its own. The engine then compiles the code
// again each time, which doubles a file's cost, and never frees it. Before 22.21 it also cannot link
// without waiting, as `require` must. A wrong call of its internals would end the process, so they
// are used only on the releases that are known.
const KNOWN_NODES = /^2[0-6]\./;
const SHARED_ID = Symbol("avow");

function findWraps():
  | { key: symbol; Wrap: new (...args: unknown[]) => Wrap; takesSpecifiers: boolean }
  | undefined {
  if ("Deno" in globalThis) return undefined;
  const sample = withoutWarnings(() => new SourceTextModule(""));
  const key = Object.getOwnPropertySymbols(sample).find(({ description }) =>
    description === "kWrap"
  );
  if (!key || !KNOWN_NODES.test(realProcess.versions.node)) return undefined;
  const takesSpecifiers = /\.link\(specifiers,/.test(String(SourceTextModule));
  return { key, Wrap: Reflect.get(sample, key).constructor, takesSpecifiers };
}

const wraps = findWraps();

class Wrapped implements VmModule {
  readonly wrap: Wrap;
  /** Node finds the callbacks through it. */
  readonly owner: VmModule | undefined;
  #requests: VmRequest[] | undefined;

  constructor(wrap: Wrap, owner?: VmModule) {
    this.wrap = wrap;
    this.owner = owner;
  }

  get moduleRequests(): readonly VmRequest[] {
    return this.#requests ??= this.wrap.getModuleRequests();
  }

  get status(): string {
    return STATUSES[this.wrap.getStatus()];
  }

  get error(): unknown {
    return this.wrap.getError();
  }

  get namespace(): Record<string, unknown> {
    return this.wrap.getNamespace();
  }

  linkRequests(modules: readonly VmModule[]): void {
    const inner = modules.map((module) => (module as Wrapped).wrap);
    if (!wraps!.takesSpecifiers) this.wrap.link(inner);
    else this.wrap.link(this.moduleRequests.map(({ specifier }) => specifier), inner);
  }

  instantiate(): void {
    this.wrap.instantiate();
  }

  evaluate(): Promise<unknown> {
    return this.wrap.evaluate(-1, false);
  }

  setExport(name: string, value: unknown): void {
    this.wrap.setExport(name, value);
  }
}

function adopted(module: VmModule): VmModule {
  return wraps ? new Wrapped(Reflect.get(module, wraps.key), module) : module;
}

/** An instance of some code. Without callbacks it can share its compiled form with earlier ones. */
export function compileModule(code: string, url: string, callbacks?: VmCallbacks): VmModule {
  if (wraps && !callbacks) {
    return new Wrapped(new wraps.Wrap(url, undefined, code, 0, 0, SHARED_ID));
  }
  return adopted(new SourceTextModule(code, { __proto__: null, identifier: url, ...callbacks }));
}

/**
 * Lets an instance that has callbacks be collected. The runtime keeps its `vm.Module` for as long
 * as the engine caches the code, so that is emptied.
 */
export function releaseModule(module: VmModule): void {
  const kept = module instanceof Wrapped ? module.owner! : module;
  for (const key of Object.getOwnPropertySymbols(kept)) Reflect.set(kept, key, undefined);
}

/** A module that has these exports. `fill` sets them when its turn comes to be evaluated. */
export function moduleOfExports(
  names: readonly string[],
  url: string,
  fill: (module: VmModule) => void,
): VmModule {
  const module: VmModule = wraps
    ? new Wrapped(new wraps.Wrap(url, undefined, names, () => fill(module)))
    : new SyntheticModule(names, () => fill(module), { __proto__: null, identifier: url });
  // Node 22 wants to be told that there is nothing to link.
  if (wraps && !wraps.takesSpecifiers && module.status === "unlinked") module.linkRequests([]);
  if (module.status === "unlinked") module.instantiate();
  return module;
}

/** Whether an evaluation has yet to end, as it has at a top-level await. */
export function isPending(evaluation: Promise<unknown>): boolean {
  return builtin("node:util").inspect(evaluation, { depth: 0 }).includes("<pending>");
}

/** The error that the runtime throws for an import that it cannot make. */
export const ImportError: ErrorConstructor = "Deno" in globalThis ? TypeError : Error;

/** Whether the runtime's `import.meta` has `main`. */
export const HAS_META_MAIN: boolean = "main" in import.meta;
