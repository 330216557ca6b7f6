// Puts linked modules in the cache, where they import each other, for a fresh worker to import.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AVOW_URL, type LinkedModule, TEST_MODULE_KEY } from "../protocol.ts";
import { textIfAny } from "../runtime/files.ts";
import { checksum, writeAtomically } from "./cache.ts";

// Importing the worker's own module would have Deno read and check all of it again.
const AVOW: LinkedModule = {
  url: AVOW_URL,
  code: `const avow = globalThis[Symbol.for("${TEST_MODULE_KEY}")];
export const { assert, registerCompletionHandler, test } = avow;
export default test;
`,
  requests: [],
};

/** The copies in one folder. */
export class Copies {
  readonly #folder: string;
  readonly #folderUrl: string;
  readonly #current = new WeakSet<LinkedModule>();
  /** The URL of the module that each copy stands for, by the copy's name. */
  readonly #originals = new Map<string, string>();

  constructor(folder: string) {
    this.#folder = folder;
    this.#folderUrl = `${pathToFileURL(folder).href}/`;
  }

  /** Brings the copies up to date, and returns the first one's URL. Nothing if that fails. */
  write(modules: readonly LinkedModule[]): string | undefined {
    try {
      for (const module of [AVOW, ...modules]) if (!this.#current.has(module)) this.#write(module);
      return this.#folderUrl + nameOf(modules[0].url);
    } catch {
      // Loading the file in the usual way needs no cache.
      return undefined;
    }
  }

  #write(module: LinkedModule): void {
    const { url, code, requests } = module;
    const name = nameOf(url);
    if ((this.#originals.get(name) ?? url) !== url) throw new Error("Two copies have one name.");
    let copy = "";
    let from = 0;
    for (const { target, start, end } of requests) {
      copy += code.slice(from, start) + JSON.stringify(this.#folderUrl + nameOf(target));
      from = end;
    }
    copy += code.slice(from);
    const path = join(this.#folder, name);
    if (textIfAny(path) !== copy) writeAtomically(path, copy);
    this.#originals.set(name, url);
    this.#current.add(module);
  }
}

// A copy keeps its name from run to run, because Deno caches what it learns of a module by URL.
function nameOf(url: string): string {
  return `${checksum(url)}.mjs`;
}
