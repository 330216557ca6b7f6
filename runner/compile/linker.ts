// Most unit tests import only avow and other modules of their project. The host can resolve all of
// those ahead, and a worker on Deno then needs no module hooks, which are slow to set up and to run.
import { fileURLToPath } from "node:url";
import { AVOW_URL, type LinkedModule } from "../protocol.ts";
import { applyImportMap, asUrl, type ImportMap } from "../resolve/import_map.ts";
import type { CompilerOptions } from "../resolve/project.ts";
import { stampOf } from "../runtime/files.ts";
import { isProjectUrl, isTestModule } from "../worker/resolution.ts";
import type { Translation } from "./translate.ts";

// Decorators and parameter properties.
const MORE_THAN_TYPES =
  /(^|[(,{;]|\bexport|\bdefault)\s*@[\w(]|[(,]\s*(private|protected|public|readonly|override)\s+\w/m;

/** Whether avow and Deno compile code under test to the same thing. If in doubt, Deno does it. */
export function compilesAlike(path: string, text: string, options: CompilerOptions): boolean {
  return /\.m?js$/.test(path)
    ? !/^\s*@/m.test(text)
    : options.useDefineForClassFields !== false && !MORE_THAN_TYPES.test(text);
}

/** What linking depends on. */
export interface LinkerOptions {
  readonly rootUrl: string;
  readonly importMap: ImportMap;
  /** A test file that reaches more modules than this is not linked. */
  readonly mostModules: number;
  translate(path: string): Promise<Translation | undefined>;
}

/** Links test files. It gives up on anything that could tell a linked module from its original. */
export class Linker {
  readonly #options: LinkerOptions;
  readonly #imported = new Map<string, { stamp: string; module: LinkedModule | undefined }>();

  constructor(options: LinkerOptions) {
    this.#options = options;
  }

  /** A test file, then all that it imports. Nothing if any of that cannot be linked. */
  async link(testUrl: string, test: Translation): Promise<LinkedModule[] | undefined> {
    try {
      const modules: LinkedModule[] = [];
      const urls = new Set([testUrl]);
      for (const url of urls) {
        const module = url === testUrl ? this.#resolved(url, test) : await this.#import(url);
        if (!module || urls.size > this.#options.mostModules) return undefined;
        modules.push(module);
        for (const { target } of module.requests) if (target !== AVOW_URL) urls.add(target);
      }
      return modules;
    } catch {
      // Loading the file in the usual way reports what is wrong with it.
      return undefined;
    }
  }

  async #import(url: string): Promise<LinkedModule | undefined> {
    const path = fileURLToPath(url);
    const stamp = stampOf(path);
    if (this.#imported.get(url)?.stamp !== stamp) {
      const translation = await this.#options.translate(path);
      this.#imported.set(url, { stamp, module: translation && this.#resolved(url, translation) });
    }
    return this.#imported.get(url)!.module;
  }

  #resolved(url: string, { code, requests }: Translation): LinkedModule | undefined {
    const resolved = requests?.map((request) => ({
      ...request,
      target: this.#resolve(request.specifier, url),
    }));
    return resolved?.every(({ target }) => target) ? { url, code, requests: resolved } : undefined;
  }

  /** Empty if the specifier names neither avow nor a script of the project. */
  #resolve(specifier: string, parentUrl: string): string {
    if (isTestModule(specifier)) return AVOW_URL;
    const { importMap, rootUrl } = this.#options;
    const url = applyImportMap(importMap, specifier, parentUrl) ?? asUrl(specifier, parentUrl);
    return url && /^[^?#]+\.m?[jt]s$/.test(url) && isProjectUrl(url, rootUrl) ? url : "";
  }
}
