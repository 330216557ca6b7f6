// All the modules of a run: each is resolved and compiled once, and sent to each worker once.
import { fileURLToPath } from "node:url";
import type { Answer, Subject } from "../../protocol/messages.ts";
import type {
  Delivered,
  ModuleRequest,
  ModuleSource,
  RequestKind,
  SourceFault,
  Unresolved,
} from "../../protocol/modules.ts";
import { isSettled, stampOf } from "../../protocol/stamp.ts";
import { isOwnUrl, isProjectUrl, isTestModule, ownModule } from "../../protocol/urls.ts";
import { classify } from "../discover/classify.ts";
import { folderUrl } from "../discover/names.ts";
import type { Cache } from "../project/cache.ts";
import { readProject } from "../project/project.ts";
import type { Settings, TestFile } from "../settings.ts";
import type { Compiled } from "../dialect/compiled.ts";
import { Compiler, type CompilerSetting, faultOf } from "./compiler.ts";
import { Resolver } from "./resolve/resolver.ts";
import type { ModuleHooks, ModuleRules } from "../dialect/modules.ts";

/** The modules that a worker has been sent, by URL. */
export type SentModules = Map<string, unknown>;

/** The runtime of the tests, as far as loading depends on it. */
export interface TestRuntime {
  readonly name: "deno" | "node";
  userFlags(settings: Settings): readonly string[];
}

interface GraphEntry extends Delivered {
  source: ModuleSource;
  readonly targets: Record<RequestKind, Record<string, string>>;
  /** The specifiers that it is known to import, until they have been followed. */
  imports?: readonly string[];
}

/** Gives the `bodies` of a module in the graph of a key. */
type BodyFinder = (key: string, source: ModuleSource) => Promise<number[] | undefined>;

const REQUIRED = /\brequire\((["'])([^"'\n]+)\1\)/g;
const IMPORTED = /\b(?:import|from)\s*(["'])([^"'\n]+)\1/g;

/** Answers workers' questions about modules, for one run. */
export class ModuleGraph {
  /** The project's folder, ending in a slash. */
  readonly rootUrl: string;
  readonly compiler: Compiler;
  readonly resolver: Resolver;
  /** The graphs of the files whose runners have rules for modules, by the keys of those. */
  readonly ruled = new Map<string, ModuleGraph>();
  readonly #flags: readonly string[];
  readonly #setting: CompilerSetting;
  /** Sets what a worker holds of this graph apart from what it holds of others. */
  readonly key: string;
  readonly #hooks: ModuleHooks;
  readonly #known = new Map<string, GraphEntry>();
  readonly #reading = new Map<string, Promise<GraphEntry>>();
  /** A worker must get a module that `wasModule` with all that it reaches, to know what to await. */
  readonly #following = new Set<Promise<void>>();
  #findBodies: BodyFinder | undefined;

  /** `files` are tests whatever their names. */
  static async open(
    settings: Settings,
    runtime: TestRuntime,
    cache: Cache,
    files: readonly TestFile[],
  ): Promise<ModuleGraph> {
    const tests = new Set(files.map(({ path }) => path));
    const kindOf = await classify(settings);
    const flags = runtime.userFlags(settings);
    return new ModuleGraph(flags, {
      settings,
      runtime: runtime.name,
      project: readProject(settings.root, flags, settings.suites.main?.loaderRules?.tsconfig),
      cache,
      kindOf: (path) => tests.has(path) ? "test" : kindOf(path),
    });
  }

  private constructor(flags: readonly string[], setting: CompilerSetting, rules?: ModuleRules) {
    const { settings: { root, conditions }, project, cache } = setting;
    this.rootUrl = folderUrl(root);
    this.#flags = flags;
    this.#setting = setting;
    this.key = rules?.key ?? "";
    const compiler = this.compiler = new Compiler(setting);
    this.resolver = new Resolver({
      ...setting,
      flags,
      ignoresCustomConditions: rules?.ignoresCustomConditions,
    });
    this.#hooks = rules?.open({
      root,
      project,
      cache,
      conditions,
      compilerVersion: compiler.version,
      isProjectUrl: (url) => isProjectUrl(url, this.rootUrl),
      isInModulePackage: (path) => compiler.isInModulePackage(path),
      assertionsOf: (url) => compiler.assertionsOf(url),
      resolve: (request) => this.resolver.resolve(request),
      load: (url, options) => compiler.file(url, options),
    }) ?? {};
  }

  /** The graph for a file whose modules follow these rules. */
  under(rules: ModuleRules | undefined): ModuleGraph {
    if (!rules) return this;
    if (!this.ruled.has(rules.key)) {
      const graph = new ModuleGraph(this.#flags, this.#setting, rules);
      graph.#findBodies = this.#findBodies;
      this.ruled.set(rules.key, graph);
    }
    return this.ruled.get(rules.key)!;
  }

  /** Has the project's modules that are read from now on say where their functions' bodies are. */
  findBodiesBy(find: BodyFinder): void {
    for (const graph of [this, ...this.ruled.values()]) graph.#findBodies = find;
  }

  /** Where a request leads under this graph's rules. Nothing is compiled. */
  async targetOf(request: ModuleRequest): Promise<string | Unresolved> {
    const isOwn = isOwnUrl(request.parent) || ownModule(request.specifier);
    return await ((isOwn ? {} : this.#hooks).resolve?.(request) ?? this.resolver.resolve(request));
  }

  /** The module at a URL as it is now. What it is known to import is made ready too. */
  async prepare(url: string): Promise<ModuleSource> {
    const { source } = await this.#prepare(url);
    await this.#followed();
    return source;
  }

  /** The module at a URL as it is now, without what it imports. */
  async sourceAt(url: string): Promise<ModuleSource> {
    return (await this.#current(url)).source;
  }

  async #followed(): Promise<void> {
    while (this.#following.size > 0) await Promise.all(this.#following);
  }

  /** Does not wait for imports that are being followed already, which may be a cycle's. */
  async #prepare(url: string): Promise<GraphEntry> {
    const known = await this.#current(url);
    if (!known.imports) return known;
    const following = this.#follow(known);
    if (known.source.wasModule) this.#following.add(following);
    await following.finally(() => this.#following.delete(following));
    return known;
  }

  /** What a worker lacks of a prepared module and its imports. From now on it counts as held. */
  deliver(url: string, held: SentModules, delivery: Delivered[] = []): Delivered[] {
    // A loop, since a chain of imports may be longer than the stack is deep.
    for (const pending = [url]; pending.length > 0;) {
      const next = pending.pop()!;
      const known = this.#known.get(next);
      if (!known || held.get(this.key + next) === known) continue;
      held.set(this.key + next, known);
      const { source, targets } = known;
      delivery.push({ source, targets });
      pending.push(...Object.values(targets.import), ...Object.values(targets.require));
    }
    return delivery;
  }

  /** Lets go of a test file that has run, or memory would grow with the number of files. */
  release(url: string, held: SentModules): void {
    this.#known.delete(url);
    held.delete(this.key + url);
  }

  /** The module at a URL as it is now, whatever the worker holds, and then its imports. */
  async renew(url: string, held: SentModules): Promise<Delivered[]> {
    await this.prepare(url);
    held.delete(this.key + url);
    return this.deliver(url, held);
  }

  /** Resolves a worker's requests, and delivers what they lead to. */
  async resolve(
    { requests, isComputed }: Subject<"resolve">,
    held: SentModules,
  ): Promise<Answer<"resolve">> {
    const targets = await Promise.all(requests.map((request) => this.#reach(request, !isComputed)));
    await this.#followed();
    const modules: Delivered[] = [];
    for (const target of targets) {
      if (typeof target === "string") this.deliver(target, held, modules);
    }
    return { targets, modules };
  }

  /** Where the module at a URL is wrong. */
  async faultIn(url: string): Promise<SourceFault | undefined> {
    const { source } = await this.#current(url);
    return source.fault ?? await this.compiler.faultIn(url, source.code);
  }

  async #reach(request: ModuleRequest, isStatic: boolean): Promise<string | Unresolved> {
    const target = await this.targetOf(request);
    if (typeof target !== "string") return target;
    const parent = isStatic ? this.#known.get(request.parent) : undefined;
    if (parent) parent.targets[request.kind][request.specifier] = target;
    // A worker reads what it requires from node_modules by itself.
    const isNeeded = request.kind === "import" || !target.includes("/node_modules/");
    if (isNeeded && !target.startsWith("node:")) await this.#prepare(target);
    return target;
  }

  /** Saves the worker a question for each level of imports. */
  async #follow(known: GraphEntry): Promise<void> {
    const { imports = [], source: { url: parent, format } } = known;
    known.imports = undefined;
    const kind = format === "commonjs" ? "require" : "import";
    const targets = await Promise.all(
      imports.filter((specifier) => !isTestModule(specifier))
        .map((specifier) => this.#reach({ kind, parent, specifier }, true)),
    );
    if (known.source.wasModule) await Promise.all(targets.map((url) => this.#markAwaiting(url)));
  }

  /** What was written as an import may lead to a module that `require` cannot wait for. */
  async #markAwaiting(url: string | Unresolved): Promise<void> {
    if (typeof url !== "string" || !this.compiler.isModuleByName(url)) return;
    if ((await this.#prepare(url)).source.awaits !== undefined) return;
    const awaits = await this.#reachesAwait(url);
    // A file that was written a moment ago is read anew at each look.
    const known = await this.#prepare(url);
    known.source = { ...known.source, awaits };
  }

  /** Whether a module that was left as it was written, or one that it imports, awaits at the top. */
  async #reachesAwait(entry: string): Promise<boolean> {
    const reached = new Set([entry]);
    for (const parent of reached) {
      const { code, format } = (await this.#current(parent)).source;
      if (format !== "module") continue;
      if (await this.compiler.awaits(parent, code)) return true;
      for (const [, , specifier] of code.matchAll(IMPORTED)) {
        const target = await this.targetOf({ kind: "import", parent, specifier });
        if (typeof target === "string" && target.startsWith("file:")) reached.add(target);
      }
    }
    return false;
  }

  #current(url: string): GraphEntry | Promise<GraphEntry> {
    const known = this.#known.get(url);
    const { stamp } = known?.source ?? {};
    if (known && (stamp === undefined || (stamp !== "" && stamp === stampOf(fileURLToPath(url))))) {
      return known;
    }
    let reading = this.#reading.get(url);
    if (!reading) {
      reading = this.#read(url).finally(() => this.#reading.delete(url));
      this.#reading.set(url, reading);
    }
    return reading;
  }

  async #read(url: string): Promise<GraphEntry> {
    const isFile = url.startsWith("file:");
    const { imports, ...compiled } = isFile ? await this.#readFile(url) : await this.#fetch(url);
    const isCommonJs = compiled.format === "commonjs";
    const names = isCommonJs
      ? await (await import("./export_names.ts")).exportNames(
        url,
        compiled.code,
        this,
        this.#setting.cache,
      )
      : undefined;
    // Nearly all of a test file runs, so it is not worth the time to part it into functions.
    const isParted = this.#findBodies && isProjectUrl(url, this.rootUrl) &&
      this.#setting.kindOf(fileURLToPath(url)) !== "test";
    const bodies = isParted ? await this.#findBodies!(this.key, { ...compiled, url }) : undefined;
    const earlier = this.#known.get(url)?.source;
    const awaits = earlier?.code === compiled.code ? earlier.awaits : compiled.awaits;
    const known: GraphEntry = {
      source: { ...compiled, url, names, awaits, bodies },
      targets: { import: Object.create(null), require: Object.create(null) },
      imports: isCommonJs && !url.includes("/node_modules/")
        ? Array.from(compiled.code.matchAll(REQUIRED), (match) => match[2])
        : imports,
    };
    this.#known.set(url, known);
    return known;
  }

  async #readFile(url: string): Promise<Compiled & { stamp?: string }> {
    const stamp = stampOf(fileURLToPath(url));
    if (stamp === "") return { format: "module", code: "", isMissing: true, stamp };
    const mayChange = !isOwnUrl(url) || !isSettled(stamp);
    const trusted = isSettled(stamp) ? stamp : "";
    return { ...await this.#loadOrFault(url), stamp: mayChange ? trusted : undefined };
  }

  /** The file at a URL under this graph's rules, which is not kept. Rejects if it does not compile. */
  async load(url: string): Promise<Compiled> {
    const hooks = isOwnUrl(url) ? {} : this.#hooks;
    return await (hooks.load?.(url) ?? this.compiler.file(url));
  }

  async #loadOrFault(url: string): Promise<Compiled> {
    try {
      return await this.load(url);
    } catch (error) {
      return { format: "module", code: "", fault: faultOf(error) };
    }
  }

  async #fetch(url: string): Promise<Compiled> {
    const { text, extension } = await this.resolver.remoteModule(url);
    return await this.compiler.text(url, text, extension);
  }
}
