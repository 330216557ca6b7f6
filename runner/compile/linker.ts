// Most unit tests import only avow and other modules of their project. The host can resolve all of
// those ahead, and a worker on Deno then needs neither module hooks nor the Node layer behind them.
import { fileURLToPath } from "node:url";
import type { LinkedModule } from "../protocol.ts";
import { applyImportMap, asUrl, type ImportMap } from "../resolve/import_map.ts";
import { isProjectUrl, isTestModule } from "../worker/resolution.ts";
import { stampOf } from "./cache.ts";
import type { Translation } from "./translate.ts";

// Past this, Deno's own cache of compiled code makes up for what the hooks cost.
const MOST_CHARACTERS = 60_000;

/** Stands for avow among the parts of a linked module. */
export const AVOW = -1;

/** Links test files. It gives up on anything that could tell a linked module from a loaded one. */
export class Linker {
  readonly #rootUrl: string;
  readonly #importMap: ImportMap;
  readonly #translate: (path: string) => Promise<Translation | undefined>;
  readonly #imported = new Map<
    string,
    { readonly stamp: string; readonly translation?: Translation }
  >();

  constructor(
    rootUrl: string,
    importMap: ImportMap,
    translate: (path: string) => Promise<Translation | undefined>,
  ) {
    this.#rootUrl = rootUrl;
    this.#importMap = importMap;
    this.#translate = translate;
  }

  /** The file's modules, each after those that it imports. Nothing if it cannot be linked. */
  async link(testUrl: string, test: Translation): Promise<LinkedModule[] | undefined> {
    const modules: LinkedModule[] = [];
    // A module that is still being visited has no index, which is how a cycle shows.
    const indexes = new Map<string, number | undefined>();
    let size = 0;
    const visit = async (url: string, { code, requests }: Translation): Promise<boolean> => {
      if (!requests || (size += code.length) > MOST_CHARACTERS) return false;
      const targets = requests.map(({ specifier }) => this.#resolve(specifier, url));
      if (targets.includes(undefined)) return false;
      indexes.set(url, undefined);
      const parts: (string | number)[] = [];
      for (const [at, target] of targets.entries()) {
        if (typeof target === "string" && !indexes.has(target)) {
          const translation = await this.#translationOf(target);
          if (!translation || !await visit(target, translation)) return false;
        }
        const index = typeof target === "string" ? indexes.get(target) : AVOW;
        if (index === undefined) return false;
        parts.push(code.slice(requests[at - 1]?.end, requests[at].start), index);
      }
      parts.push(code.slice(requests.at(-1)?.end));
      indexes.set(url, modules.push({ url, parts }) - 1);
      return true;
    };
    try {
      return await visit(testUrl, test) ? modules : undefined;
    } catch {
      // Loading the file in the usual way reports what is wrong with it.
      return undefined;
    }
  }

  #resolve(specifier: string, parentUrl: string): string | typeof AVOW | undefined {
    if (isTestModule(specifier)) return AVOW;
    const url = applyImportMap(this.#importMap, specifier, parentUrl) ??
      asUrl(specifier, parentUrl);
    return url && /^[^?#]+\.m?[jt]s$/.test(url) && isProjectUrl(url, this.#rootUrl)
      ? url
      : undefined;
  }

  async #translationOf(url: string): Promise<Translation | undefined> {
    const path = fileURLToPath(url);
    const stamp = stampOf(path);
    const known = this.#imported.get(url);
    if (known?.stamp === stamp) return known.translation;
    const translation = await this.#translate(path);
    this.#imported.set(url, { stamp, translation: translation?.requests && translation });
    return translation;
  }
}
