// The outlines of a run's modules. Each is made once, and kept in the cache.
import type { ModuleSource } from "../../../protocol/modules.ts";
import type { Cache } from "../../project/cache.ts";
import { VERSION } from "../../version.ts";
import type { Checkout } from "./checkout.ts";
import { digest } from "./digest.ts";
import type { Part } from "./outline.ts";

/** A function of a module, with the way to it through those around it. */
export interface PlacedPart {
  readonly part: Part;
  readonly place: readonly number[];
}

/** All the functions within a part, each before those that are within it. */
export function functionsOf({ inner }: Part, place: readonly number[] = []): PlacedPart[] {
  return inner.flatMap((part, at) => [
    { part, place: [...place, at] },
    ...functionsOf(part, [...place, at]),
  ]);
}

/** The outlines of one run. */
export class Outlines {
  readonly #checkout: Checkout;
  readonly #cache: Cache;
  readonly #known = new Map<string, { code: string; top: Promise<Part | undefined> }>();

  constructor(checkout: Checkout, cache: Cache) {
    this.#checkout = checkout;
    this.#cache = cache;
  }

  /** Nothing for what has no functions to tell apart. `graphKey` is that of the module's graph. */
  of(
    graphKey: string,
    { url, code, format, fault, isMissing }: ModuleSource,
  ): Promise<Part | undefined> {
    if (fault || isMissing || format === "json" || format === "runtime") {
      return Promise.resolve(undefined);
    }
    const entry = `outline ${graphKey} ${url}`;
    if (this.#known.get(entry)?.code !== code) {
      this.#known.set(entry, { code, top: this.#make(entry, code) });
    }
    return this.#known.get(entry)!.top;
  }

  async #make(entry: string, code: string): Promise<Part | undefined> {
    const inputs = `${VERSION} ${process.version} ${this.#checkout.top} ${digest(code)}`;
    const known = this.#cache.read(entry, inputs) as { top?: Part } | undefined;
    if (known) return known.top;
    const { outlineOf } = await import("./outline.ts");
    const top = outlineOf(code, (text) => this.#checkout.digest(text));
    this.#cache.write(entry, inputs, { top });
    return top;
  }
}
