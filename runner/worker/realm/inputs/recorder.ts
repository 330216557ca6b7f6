// Gathers what each job of a worker depends on, for `--since-last-run` and watch mode.
import {
  type PackedInputs,
  packInputs,
  type PathUse,
  type SeenInputs,
  type UsedModule,
} from "../../../protocol/inputs.ts";
import type { Job } from "../../../protocol/messages.ts";
import type { ModuleSource, RequestKind } from "../../../protocol/modules.ts";
import { bareUrl, isOwnUrl, isProjectUrl, isTestModule } from "../../../protocol/urls.ts";
import { type InputListener, inputs } from "../../platform/input_listener.ts";
import { builtin, pathOf, realProcess, urlOf } from "../../platform/node_modules.ts";
import { columnWithoutCounters, type Counted, Counters } from "./counters.ts";
import { PURE_MODULES, WATCHED_MODULES } from "./known_pure.ts";
import { ALL_NAMES, VariableWatch } from "./variables.ts";

const { existsSync, realpathSync, statSync } = builtin("node:fs");
const { dirname, isAbsolute } = builtin("node:path");
const { isBuiltin } = builtin("node:module");
const { runInThisContext } = builtin("node:vm");
const INSTALLED = /[\\/]node_modules[\\/]/;
// What tools keep there follows from their other inputs.
const TOOL_CACHE = /[\\/]node_modules[\\/]\.cache([\\/]|$)/;

/** What has run under one URL. */
interface RunCode {
  /** Absent if none has. Null if it was not the host's, or if there was more than one. */
  source?: ModuleSource | null;
  counted?: Counted;
}

/** What has been seen of a job, or for a worker's life. */
class Notes {
  doubt: string | undefined;
  readonly paths = new Map<string, SeenInputs["paths"][number]>();
  readonly variables = new Set<string>();
  readonly modules = new Map<string, RunCode>();
  readonly requests = new Map<string, SeenInputs["requests"][number]>();
}

/** The recorder of one worker. */
export class Recorder implements InputListener {
  readonly variables: VariableWatch = new VariableWatch(
    (name) => this.#notes?.variables.add(name),
    (act) => this.unrecorded(act),
  );
  /** Each gives the address of a server that the job has started. */
  servers: (() => unknown)[] = [];
  readonly counters: Counters = new Counters();
  readonly #lasting = new Notes();
  readonly #sent = new Map<string, number>();
  /** Absent between jobs. */
  #job: Notes | undefined;
  /** Where inputs go now, if anywhere. */
  #notes: Notes | undefined;
  /** The files and folders that the job has made. What they hold is no input. */
  #own = new Set<string>();
  #texts = new Set<string>();
  #rootUrl = "";
  #keepsAll = false;

  /** `watch` has the runtime's functions tell this recorder of their calls. */
  open(watch: (recorder: Recorder) => void): void {
    inputs.listener = this;
    try {
      this.counters.declare(runInThisContext);
      watch(this);
      this.variables.watch(realProcess);
    } catch (error) {
      this.#lasting.doubt = `cannot be watched: ${(error as Error).message}`;
    }
  }

  start(job: Job): void {
    this.#rootUrl = job.rootUrl;
    this.#notes = this.#job = new Notes();
    this.#own = new Set();
    this.#texts = new Set();
    this.servers = [];
    this.counters.reset();
    if (job.keepsState) this.noteDoubt("finds what the files before it have left");
    if (job.sharedWorkerKey !== undefined || this.#keepsAll) this.keepAll();
  }

  finish(): PackedInputs {
    const [job, lasting] = [this.#job!, this.#lasting];
    this.#notes = this.#job = undefined;
    const texts = [...this.#texts];
    const usedModule = (url: string, { source, counted }: RunCode): UsedModule =>
      source && counted && !lasting.modules.has(url) &&
        !texts.some((text) => source.code.includes(text))
        ? { url, idle: this.counters.read(counted) }
        : { url };
    const variables = new Set([...lasting.variables, ...job.variables]);
    const listsVariables = variables.delete(ALL_NAMES);
    return packInputs({
      doubt: job.doubt ?? lasting.doubt,
      paths: [...new Map([...lasting.paths, ...job.paths]).values()],
      variables: [...variables],
      listsVariables,
      modules: [...new Map([...job.modules, ...lasting.modules])].map(([url, code]) =>
        usedModule(url, code)
      ),
      requests: [...new Map([...lasting.requests, ...job.requests]).values()],
    }, this.#sent);
  }

  /** Hears that a `node:` module is about to reach the file. */
  noteBuiltin(url: string): void {
    const name = url.slice("node:".length);
    if (!PURE_MODULES.has(name) && !WATCHED_MODULES[name]) this.noteDoubt(`imports ${url}`);
  }

  noteDoubt(reason: string): void {
    if (this.#notes) this.#notes.doubt ??= reason;
  }

  notePath(use: PathUse, path: string): void {
    if (!this.#notes) return;
    // A worker keeps packages' texts, and its packages keep what they have read.
    const isKept = use === "content" && INSTALLED.test(path);
    const [{ paths }, key] = [isKept ? this.#lasting : this.#notes, `${use} ${path}`];
    if (paths.has(key) || this.isOwn(path) || TOOL_CACHE.test(path)) return;
    if (isOwnUrl(urlOf(path))) return;
    paths.set(key, [use, path, this.#exists(path)]);
  }

  /** The job is about to make what is at a path, or to change it. */
  noteChange(use: PathUse, path: string): void {
    this.notePath(use, path);
    if (this.#notes && !this.#exists(path)) this.#own.add(path);
  }

  noteOverwrite(path: string): void {
    if (!this.#notes || this.isOwn(path)) return;
    this.notePath("kind", dirname(path));
    this.#own.add(path);
  }

  /** What is at a path is about to get another name. */
  noteCopy(path: string): void {
    if (this.isOwn(path)) return;
    this.notePath("content", path);
    const stats = this.unrecorded(() => statSync(path, { throwIfNoEntry: false }));
    if (stats?.isDirectory()) this.noteDoubt("copies a folder");
  }

  noteMade(path: string | undefined): void {
    if (path === undefined) return;
    this.#own.add(path).add(this.unrecorded(() => realpathSync(path)));
  }

  isOwn(path: string): boolean {
    if (this.#own.size === 0) return false;
    for (let last = ""; path !== last; last = path, path = dirname(path)) {
      if (this.#own.has(path)) return true;
    }
    return false;
  }

  noteModule(url: string): void {
    if (!this.#notes || this.#notes.modules.has(url) || /^(node|data|blob):/.test(url)) return;
    if (isOwnUrl(url)) return;
    if (url.startsWith("file:")) {
      if (this.isOwn(pathOf(url))) return;
      const isPackages = !isProjectUrl(url, this.#rootUrl) && url === bareUrl(url);
      if (isPackages) return this.notePath("content", pathOf(url));
    }
    this.#notes.modules.set(url, {});
  }

  noteCode(url: string, source: ModuleSource | undefined): void {
    this.noteModule(url);
    const known = this.#notes?.modules.get(url);
    if (!known) return;
    const isOnly = known.source === undefined || known.source?.code === source?.code;
    known.source = isOnly && source ? known.source ?? source : null;
  }

  withCounters(url: string, code: string): string {
    const known = this.#notes === this.#job ? this.#job?.modules.get(url) : undefined;
    if (known?.source?.code !== code) return code;
    known.counted = this.counters.addTo(known.source);
    return known.counted?.code ?? code;
  }

  columnAsCompiled(url: string, line: number, column: number): number {
    const counted = this.#job?.modules.get(url)?.counted;
    return counted ? columnWithoutCounters(counted, line, column) : column;
  }

  noteFunctionText(text: string): void {
    if (this.#notes) this.#texts.add(text);
  }

  noteRequest(kind: RequestKind, parent: string, specifier: string): void {
    if (!this.#notes || !isProjectUrl(parent, this.#rootUrl)) return;
    const [{ requests }, key] = [this.#notes, `${kind} ${parent} ${specifier}`];
    if (requests.has(key) || isBuiltin(specifier) || isTestModule(specifier)) return;
    const named = specifier.startsWith("file:") ? pathOf(specifier) : specifier;
    if (this.isOwn(pathOf(parent)) || (isAbsolute(named) && this.isOwn(named))) return;
    requests.set(key, [kind, parent, specifier]);
  }

  unrecorded<Result>(act: () => Result): Result {
    return this.#into(undefined, act);
  }

  lasting<Result>(path: string, load: () => Result): Result {
    return this.#into(this.#lasting, () => (this.notePath("content", path), load()));
  }

  keepAll(): void {
    this.#keepsAll = true;
    this.#notes = this.#lasting;
  }

  withEnvCopy<Result>(make: () => Result, holderOf: (made: Result) => { env: object }): Result {
    return this.variables.withCopy(make, holderOf);
  }

  #into<Result>(notes: Notes | undefined, act: () => Result): Result {
    const before = this.#notes;
    this.#notes = notes;
    try {
      return act();
    } finally {
      this.#notes = before;
    }
  }

  #exists(path: string): boolean {
    try {
      return this.unrecorded(() => existsSync(path));
    } catch {
      // Deno may be denied the look, and then the test is too.
      return false;
    }
  }
}
