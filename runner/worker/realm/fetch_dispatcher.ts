// Node's `fetch` is undici, which keeps its pool of connections under a symbol of the global object.
// The first copy of undici to load defines that for good, be it Node's or one from npm.
import { define, type Key, propertyOf } from "./record.ts";

const global = globalThis as Record<symbol, unknown>;
const FROM_NPM = /\/node_modules\/undici\/lib\/global\.js$/;
const { getOwnPropertySymbols } = Object;

function isDispatcherKey(key: Key): boolean {
  return typeof key === "symbol" && key.description?.startsWith("undici.globalDispatcher") === true;
}

/** The dispatcher of a worker on Node. */
export class FetchDispatcher {
  /** To call it is to load Node's undici. */
  readonly #getter = propertyOf(global, "Headers")?.get;
  readonly #setTimeout = setTimeout;
  #keys: symbol[] | undefined;
  #ownDispatchers: unknown[] = [];
  #hasFetched = false;

  /** Hears of a call of `fetch`, and says whether all that it leaves behind will be seen. */
  noteFetch(): boolean {
    this.#hasFetched = true;
    // undici makes one timer for all its timeouts, and would keep a fake one.
    return this.#loadKeys().length > 0 && globalThis.setTimeout === this.#setTimeout &&
      // Another, as for a proxy, has private fields.
      this.#ownDispatchers.some((dispatcher) => dispatcher?.constructor.name === "Agent");
  }

  /** Sees a module before it runs. An undici from npm is to find no dispatcher of an earlier file. */
  noteModule(url: string): void {
    if (!FROM_NPM.test(url) || this.#hasFetched) return;
    for (const key of this.#loadKeys()) {
      if (this.#ownDispatchers.includes(global[key])) global[key] = undefined;
    }
  }

  /** Whether Node's undici, were it to load now, would rely on what a file defines under a key. */
  mayYetNeed(key: Key): boolean {
    return this.#keys === undefined && isDispatcherKey(key);
  }

  /** Forgets the file. */
  reset(): void {
    this.#hasFetched = false;
  }

  #loadKeys(): symbol[] {
    if (this.#keys) return this.#keys;
    const before = propertyOf(global, "Headers");
    this.#getter?.call(global);
    // The getter puts its value in place, even where a test or a window has put its own.
    if (before && before.get !== this.#getter) define(global, "Headers", before);
    this.#keys = getOwnPropertySymbols(global).filter(isDispatcherKey);
    this.#ownDispatchers = this.#keys.map((key) => global[key]);
    return this.#keys;
  }
}
