// Finds the timers that a file has left, whoever set them: a test, or the runtime for a socket, a
// promise or a signal. One that does not keep the thread alive shows in no list of the runtime's.
import { original } from "../platform/builtins.ts";
import { beforeCall, type Watcher } from "./intercept.ts";
import { define } from "./record.ts";

/** As much of a `Timeout` or an `Immediate` as Node's lib/internal/timers.js and Deno's copy share. */
interface Timer {
  _destroyed: boolean;
  readonly _onTimeout?: unknown;
  close(): void;
}

const { apply, getPrototypeOf } = Reflect;
const { clearImmediate, WeakRef } = globalThis;
const { deref } = WeakRef.prototype;
const { toString } = Function.prototype;
const { exec } = RegExp.prototype;
const FIELD = { isAccessor: false, get: undefined, set: undefined, writable: true };
const FEWEST_TO_PRUNE = 1000;

// These serve every file, and would never be set again: the one that expires `node:http`'s cached
// date, and the one that drives the timeouts of `fetch`.
const OF_THE_RUNTIME = /^function resetCache\(|\bfastTimers\b/;

/** The timers of a worker. */
export class OpenTimers {
  /** Whether the runtime's timers are made as expected. If not, only those of tests are known. */
  readonly seesAll: boolean;
  /** The runtime holds a live timer, and a test may expect a dead one's callback to be collected. */
  #timers: WeakRef<Timer>[] = [];
  /** Deno 2.9 calls a timer destroyed that was refreshed by its own callback, and fires it again. */
  readonly #refreshed = "Deno" in globalThis ? new WeakSet<object>() : undefined;
  readonly #close: Timer["close"];
  #pruneAt = FEWEST_TO_PRUNE;

  constructor(watcher: Watcher) {
    const note = (timer: unknown): void => this.#note(timer as Timer);
    const timeout = original.setTimeout(() => {}, 1);
    const immediate = original.setImmediate(() => {}) as NodeJS.Immediate;
    original.clearTimeout(timeout);
    clearImmediate(immediate);
    this.#close = (timeout as unknown as Timer).close;
    // The constructor assigns this field, and that is the only sign that it gives.
    define(getPrototypeOf(timeout)!, "_timerArgs", {
      ...FIELD,
      isAccessor: true,
      value: undefined,
      set(this: Timer, value: unknown): void {
        define(this, "_timerArgs", { ...FIELD, value, enumerable: true, configurable: true });
        note(this);
      },
      enumerable: false,
      configurable: true,
    });
    beforeCall(watcher, getPrototypeOf(timeout)!, "refresh", (timer) => {
      if ((timer as Timer | undefined)?._destroyed) note(timer);
      this.#refreshed?.add(Object(timer));
    });
    beforeCall(watcher, getPrototypeOf(immediate)!, "unref", note);
    original.clearTimeout(original.setTimeout(() => {}, 1));
    this.seesAll = this.#timers.length > 0;
  }

  /** Clears them. */
  clear(): void {
    this.#prune((timer) => {
      const { _onTimeout: callback } = timer;
      const text = typeof callback === "function" ? apply(toString, callback, []) : "";
      if (apply(exec, OF_THE_RUNTIME, [text])) return true;
      if (timer._destroyed) timer._destroyed = false;
      if (callback === undefined) clearImmediate(timer as never);
      else apply(this.#close, timer, []);
      return false;
    });
  }

  #note(timer: Timer): void {
    if (this.#timers.length >= this.#pruneAt) this.#prune(() => true);
    this.#timers[this.#timers.length] = new WeakRef(timer);
  }

  #prune(keeps: (live: Timer) => boolean): void {
    const all = this.#timers;
    const kept: WeakRef<Timer>[] = this.#timers = [];
    for (let at = 0; at < all.length; at++) {
      const timer: Timer | undefined = apply(deref, all[at], []);
      const isLive = timer && (!timer._destroyed || this.#refreshed?.has(timer));
      if (isLive && keeps(timer)) kept[kept.length] = all[at];
    }
    this.#pruneAt = FEWEST_TO_PRUNE + 2 * kept.length;
  }
}
