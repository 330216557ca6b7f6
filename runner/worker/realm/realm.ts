// Shows that a worker is as good as new after a file, or says why it is not. What a file changed
// is put back. What cannot be put back, and what cannot be seen, costs the worker.
import { nextTurn, original } from "../platform/builtins.ts";
import { builtin, realProcess } from "../platform/node_modules.ts";
import {
  rememberDescriptors,
  rememberProcess,
  runtimeInternals,
} from "../platform/process_state.ts";
import { GLOBALS, GRACEFUL_FS_QUEUE, MODULES, SET_BACK } from "./known_safe.ts";
import { namelessPrototypesOf, WITH_NAMELESS } from "./nameless.ts";
import { propertyOf } from "./record.ts";
import { SharedObjects } from "./shared_objects.ts";
import { Tripwires } from "./tripwires.ts";

// `require`, the timer functions and `process` lead to these.
const ALWAYS_REACHED = ["node:module", "node:timers", "node:timers/promises", "node:events"];

const { apply, defineProperty, getPrototypeOf, setPrototypeOf } = Reflect;
const ENV_PROTOTYPE = getPrototypeOf(realProcess.env);
const { exec } = RegExp.prototype;
const { performance } = globalThis;
const { clearMarks, clearMeasures } = performance;

/** The state that the files of one worker would share. */
export class Realm {
  readonly #objects: SharedObjects;
  readonly #tripwires: Tripwires;
  readonly #restoreProcess = rememberProcess();
  readonly #findOpen = rememberDescriptors();
  readonly #listeners = listenersOfProcess();
  readonly #handedOut = new Set<string>();
  /** The pools of `node:http`, which keep sockets open for whoever asks next. */
  readonly #agents: { destroy(): void; freeSockets: object }[] = [];
  #replaceReason: string | undefined;

  /** Records the worker as it is, and the objects that the runner hands to every file, by name. */
  constructor(shared: Readonly<Record<string, unknown>>) {
    const replaceWorker = (reason: string): void => this.replaceWorker(reason);
    this.#tripwires = new Tripwires({
      replaceWorker,
      redefine: (...change) => this.#objects.redefine(...change),
      record: (value, name) => this.#objects.record(value, name),
    }, this.#findOpen !== undefined);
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
    for (const object of [...runnersState(), ...runtimeInternals()]) this.#objects.ignore(object);
    // Deno redefines this global when it is first called.
    original.queueMicrotask(() => {});
    keepRemovable(globalThis);
    this.#tripwires.arm(globalThis, "globalThis", GLOBALS);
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
    // Looking at a lazy global has loaded parts of the runtime, which may use whatever they like.
    this.#replaceReason = undefined;
  }

  /** Notes that the worker holds something that no later file may meet. */
  replaceWorker(reason: string): void {
    this.#replaceReason ??= reason;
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
    this.#arm(url, exports);
    for (const name of surface.brings?.split(" ") ?? []) {
      this.handOut(`node:${name}`);
    }
    this.#objects.record(exports, url);
    this.#recordNameless(url, exports);
    if (/^node:https?$/.test(url)) this.#agents.push(Reflect.get(exports, "globalAgent"));
  }

  /** Puts the worker back as it was. Returns why it cannot be used again, if it cannot. */
  async reset(): Promise<string | undefined> {
    try {
      if (this.#replaceReason === undefined) await this.#windDown();
      return this.#replaceReason ?? this.#objects.restore() ?? this.#finish();
    } catch {
      return "it broke something that the check needs";
    }
  }

  #excused<Result>(load: () => Result): Result {
    const replaceReason = this.#replaceReason;
    const result = load();
    this.#replaceReason = replaceReason;
    return result;
  }

  #arm(url: string, exports: object): void {
    this.#handedOut.add(url);
    this.#tripwires.arm(exports, url.slice("node:".length), MODULES[url.slice("node:".length)]!);
  }

  #recordNameless(name: string | symbol, value: unknown): void {
    for (const prototype of namelessPrototypesOf(String(name), value)) {
      this.#objects.record(prototype, `a prototype of ${String(name)}'s`, undefined, true);
    }
  }

  /** Ends, through their own functions, the things that have more to them than properties. */
  async #windDown(): Promise<void> {
    for (const [event, listener] of listenersOfProcess()) {
      const isOld = this.#listeners.some(([old, known]) => old === event && known === listener);
      if (!isOld) realProcess.removeListener(event, listener);
    }
    const pooling = this.#agents.filter(({ freeSockets }) => Object.keys(freeSockets).length > 0);
    for (const agent of pooling) agent.destroy();
    // Their sockets tell them of the end in the next turn but one.
    if (pooling.length > 0) await nextTurn().then(nextTurn);
  }

  #finish(): string | undefined {
    this.#restoreProcess();
    // Its variables are no ordinary properties, so it has no record.
    setPrototypeOf(realProcess.env, ENV_PROTOTYPE);
    apply(clearMarks, performance, []);
    apply(clearMeasures, performance, []);
    const open = this.#findOpen?.();
    if (open) return `it left ${open} open`;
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
