// Shows that a worker is as good as new after a file, or says why it is not. What a file changed
// is put back. What cannot be put back, and what cannot be seen, replaces the worker.
import { isProjectUrl } from "../../protocol/urls.ts";
import { isObject, original } from "../platform/builtins.ts";
import { builtin, realProcess } from "../platform/node_modules.ts";
import { rememberProcess, runtimeInternals } from "../platform/process_state.ts";
import type { WorkerRuntime } from "../platform/runtime.ts";
import { FetchDispatcher } from "./fetch_dispatcher.ts";
import { beforeCall, type Watcher } from "./intercept.ts";
import { GLOBALS, GRACEFUL_FS_QUEUE, isStatelessAddon, MODULES, SET_BACK } from "./known_safe.ts";
import { samplesOf, WITH_NAMELESS } from "./nameless.ts";
import { OpenWork } from "./open_work.ts";
import { propertyOf } from "./record.ts";
import { RemovableProperties } from "./removable_properties.ts";
import { SharedObjects } from "./shared_objects.ts";
import { Tripwires } from "./tripwires.ts";
import { Warnings } from "./warnings.ts";

// `require`, the timer functions and `process` lead to these.
const ALWAYS_REACHED = ["node:module", "node:timers", "node:timers/promises", "node:events"];

const { apply, defineProperty, getPrototypeOf, setPrototypeOf } = Reflect;
const ENV_PROTOTYPE = getPrototypeOf(realProcess.env);
const { exec } = RegExp.prototype;
const { performance } = globalThis;
const { clearMarks, clearMeasures } = performance;
const clearResourceTimings = Reflect.get(performance, "clearResourceTimings");
const IS_DENO = "Deno" in globalThis;

// The engine reuses what it has compiled for `eval` and `Function`, with the place from which the
// first such code would import. On Deno, code that has no place imports past the file's registry.
const EVALUATED_IMPORT = /\b(eval\b|Function\s*\()[^;]{0,200}?["'`][^"'`\n]{0,200}\bimport\s*\(/;

/** The state that the files of one worker would share. */
export class Realm {
  readonly #objects: SharedObjects;
  readonly #tripwires: Tripwires;
  readonly #work: OpenWork;
  readonly #warnings: Warnings;
  readonly #removable: RemovableProperties;
  readonly #dispatcher: FetchDispatcher | undefined;
  readonly #restoreProcess = rememberProcess();
  readonly #listeners = listenersOfProcess();
  readonly #handedOut = new Set<string>();
  /** Is called within the call that first gives a reason to replace the worker. */
  readonly #onReplace: ((reason: string) => void) | undefined;
  #replaceReason: string | undefined;
  #isRuntimeLoading = false;

  /** Records the worker as it is, and the objects that the runner hands to every file, by name. */
  constructor(
    runtime: WorkerRuntime,
    shared: Readonly<Record<string, unknown>>,
    onReplace?: (reason: string) => void,
  ) {
    const replaceWorker = (reason: string): void => this.replaceWorker(reason);
    const watcher: Watcher = {
      replaceWorker,
      redefine: (...change) => this.#objects.redefine(...change),
      record: (value, name) => this.#objects.record(value, name),
    };
    this.#objects = new SharedObjects({
      replaceWorker,
      extendedByRuntime: [globalThis, realProcess, performance],
      excused: (load) => this.#excused(load),
      canBeSetBack: (owner, key) => owner === globalThis || SET_BACK.has(key),
      firstRead: (owner, key, value) => {
        if (owner === globalThis) this.#recordNameless(key, value);
        return this.#tripwires.member(owner, key, value);
      },
    });
    this.#work = new OpenWork(watcher, runtime);
    this.#warnings = new Warnings(watcher);
    this.#removable = new RemovableProperties(
      watcher,
      (object, key) =>
        this.#objects.has(object) && !this.#isRuntimeLoading && !this.#dispatcher?.mayYetNeed(key),
    );
    for (const name of ["defineProperty", "defineProperties"]) {
      for (const owner of [Object, Reflect]) {
        beforeCall(watcher, owner, name, (_, args) => this.#objects.noteDefinition(args[0]));
      }
    }
    for (const name of ["__defineGetter__", "__defineSetter__"]) {
      beforeCall(watcher, Object.prototype, name, (self) => this.#objects.noteDefinition(self));
    }
    this.#tripwires = new Tripwires({
      ...watcher,
      seesDescriptors: this.#work.seesDescriptors,
      seesAllTimers: this.#work.timers.seesAll,
      seesAllJobs: runtime.hasBriefWork !== undefined,
      closeLater: (handle) => this.#work.handles.closeLater(handle),
      noteBackgroundJob: () => this.#work.noteBackgroundJob(),
      recordPrototypeOf: (instance, name) => this.#recordPrototypeOf(instance, name),
    });
    for (const object of [...runnersState(), ...runtimeInternals()]) this.#objects.ignore(object);
    // Deno redefines this global when it is first called.
    original.queueMicrotask(() => {});
    keepRemovable(globalThis);
    this.#tripwires.arm(globalThis, "globalThis", {
      ...GLOBALS,
      safeIf: { fetch: () => this.#noteFetch() },
    });
    this.#tripwires.arm(realProcess, "process", GLOBALS.parts!.process);
    this.#tripwires.arm(performance, "performance", GLOBALS.parts!.performance);
    for (const url of ALWAYS_REACHED) this.#arm(url, builtin(url)!);
    // It is put back first, because what is added to it shows in every description of a property.
    this.#objects.record(Object.prototype, "Object.prototype", undefined, true);
    this.#objects.record(globalThis, "globalThis");
    this.#objects.record(realProcess, "process");
    this.#objects.record(ENV_PROTOTYPE, "the prototype of process.env", undefined, true);
    for (const url of ALWAYS_REACHED) this.#objects.record(builtin(url), url);
    for (const name in shared) this.#objects.record(shared[name], name);
    for (const name of WITH_NAMELESS) {
      const value = propertyOf(globalThis, name)?.value;
      if (value) this.#recordNameless(name, value);
    }
    this.#dispatcher = IS_DENO ? undefined : new FetchDispatcher();
    // Looking at a lazy global has loaded parts of the runtime, which may use whatever they like.
    this.#replaceReason = this.#warnings.replaceReason = undefined;
    this.#onReplace = onReplace;
  }

  /** Notes that the worker holds something that no later file may meet. */
  replaceWorker(reason: string): void {
    if (this.#replaceReason !== undefined) return;
    this.#replaceReason = reason;
    this.#onReplace?.(reason);
  }

  /** Records an object of a library that stays loaded, before it first reaches a file. */
  share(name: string, object: unknown): void {
    this.#objects.record(object, name);
  }

  /** Records a `node:` module before it first reaches a file. */
  handOut(url: string): void {
    if (this.#handedOut.has(url) || this.#replaceReason !== undefined) return;
    const surface = MODULES[url.slice("node:".length)];
    if (!surface) return this.replaceWorker(`it imported ${url}`);
    const exports = this.#objects.byRuntime(() => builtin(url)!);
    if (url === "node:fs") keepRemovable(exports);
    if (url === "node:net") this.#work.handles.watchSockets(builtin("node:net"));
    if (url === "node:util") this.#warnings.watchDeprecations(exports);
    this.#arm(url, exports);
    for (const name of surface.brings?.split(" ") ?? []) {
      this.handOut(`node:${name}`);
    }
    this.#objects.record(exports, url);
    this.#recordNameless(url, exports);
    // Requests change the agent past its getter, so it cannot wait until a file reads that.
    this.#objects.record(Reflect.get(exports, "globalAgent"), `${url}.globalAgent`);
  }

  /** Sees a module's code before it runs. */
  noteCode(url: string, code: string, rootUrl: string): void {
    this.#dispatcher?.noteModule(url);
    if (!isProjectUrl(url, rootUrl)) return;
    this.#removable.noteCode(code);
    if (apply(exec, EVALUATED_IMPORT, [code])) {
      this.replaceWorker("it imports from code that it makes with eval or Function");
    }
  }

  /** Hears that a file loads a native addon. */
  noteAddon(path: string): void {
    if (isStatelessAddon(path)) this.#work.noteBackgroundJob();
    else this.replaceWorker(`it loaded the native addon ${path.replace(/.*[\\/]/, "")}`);
  }

  /** Puts the worker back as it was. Returns why it cannot be used again, if it cannot. */
  async reset(): Promise<string | undefined> {
    try {
      if (this.#replaceReason !== undefined) return this.#replaceReason;
      this.#removeListeners();
      return await this.#work.end() ?? this.#replaceReason ?? this.#warnings.replaceReason ??
        this.#objects.restore() ?? this.#finish();
    } catch {
      return "it broke something that the check needs";
    }
  }

  #excused<Result>(load: () => Result): Result {
    const [replaceReason, wasLoading] = [this.#replaceReason, this.#isRuntimeLoading];
    this.#isRuntimeLoading = true;
    try {
      return load();
    } finally {
      this.#replaceReason = replaceReason;
      this.#isRuntimeLoading = wasLoading;
    }
  }

  /** `fetch` leaves connections, which are closed or else seen. */
  #noteFetch(): boolean {
    if (!this.#work.seesDescriptors) return false;
    if (!this.#dispatcher) return true;
    this.handOut("node:net");
    // It unpacks a response on another thread.
    this.handOut("node:zlib");
    return this.#work.timers.seesAll && this.#dispatcher.noteFetch();
  }

  #arm(url: string, exports: object): void {
    this.#handedOut.add(url);
    this.#tripwires.arm(exports, url.slice("node:".length), MODULES[url.slice("node:".length)]!);
  }

  #recordNameless(name: string | symbol, value: unknown): void {
    for (const sample of samplesOf(String(name), value)) this.#recordPrototypeOf(sample, name);
  }

  #recordPrototypeOf(instance: unknown, name: string | symbol): void {
    if (!isObject(instance)) return;
    const prototype = getPrototypeOf(instance);
    this.#objects.record(prototype, `a prototype of ${String(name)}'s`, undefined, true);
  }

  /** They are removed through `process`, since a signal's listener has more to it than a property. */
  #removeListeners(): void {
    for (const [event, listener] of listenersOfProcess()) {
      const isOld = this.#listeners.some(([old, known]) => old === event && known === listener);
      if (!isOld) realProcess.removeListener(event, listener);
    }
  }

  #finish(): string | undefined {
    this.#restoreProcess();
    // Its variables are no ordinary properties, so it has no record.
    setPrototypeOf(realProcess.env, ENV_PROTOTYPE);
    apply(clearMarks, performance, []);
    apply(clearMeasures, performance, []);
    if (clearResourceTimings) apply(clearResourceTimings, performance, []);
    this.#warnings.reset();
    this.#removable.reset();
    this.#dispatcher?.reset();
    // `RegExp.$1` and its kin tell of the last match.
    apply(exec, /(?:)/, [""]);
    return this.#replaceReason;
  }
}

/** What the runner keeps on the global object, for its modules outside the bundle. */
function runnersState(): unknown[] {
  return Object.getOwnPropertySymbols(globalThis)
    .filter(({ description }) => description?.startsWith("avow."))
    .map((key) => Reflect.get(globalThis, key));
}

function keepRemovable(object: object): void {
  defineProperty(object, GRACEFUL_FS_QUEUE, {
    value: undefined,
    writable: true,
    configurable: true,
  });
}

function listenersOfProcess(): [string | symbol, () => void][] {
  return realProcess.eventNames().flatMap((event) =>
    realProcess.rawListeners(event as string).map((listener) =>
      [event, listener] as [string, () => void]
    )
  );
}
