// Between the URLs of avow's modules and Vite's ids, and which of them Vite would compile.
import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parsesAsCommonJs } from "../../../host/compile/module_format.ts";
import type { ModuleContext } from "../../../host/dialect/modules.ts";
import { isSettled, stampOf } from "../../../protocol/stamp.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { type Inlining, regExpOf } from "../server/protocol.ts";
import { ID_QUERY, INLINED_QUERY } from "../ssr_module.ts";

/** Vite's id for the module at a URL. */
export function idOf(url: string): string {
  const query = url.slice(bareUrl(url).length);
  if (query.startsWith(ID_QUERY)) return decodeURIComponent(query.slice(ID_QUERY.length));
  return fileURLToPath(url).replaceAll("\\", "/") + (query === INLINED_QUERY ? "" : query);
}

/** The path of the file behind an id, if there is one. */
export function fileOf(id: string): string | undefined {
  const path = id.replace(/\?.*/s, "");
  return isAbsolute(path) && !path.includes("\0") && stampOf(path) ? path : undefined;
}

/** The URL for one of Vite's ids. One that is no file stands at the file of `anchorUrl`. */
export function urlOf(id: string, anchorUrl: string): string {
  const path = fileOf(id);
  const url = path ? pathToFileURL(path).href : anchorUrl;
  return path === id ? url : url + ID_QUERY + encodeURIComponent(id);
}

/** Decides as `shouldExternalize` in Vitest's node/resolver.ts does. */
export class Inliner {
  readonly #context: ModuleContext;
  readonly #inline: readonly RegExp[];
  readonly #external: readonly RegExp[];
  readonly #folders: readonly string[];
  readonly #marked = new Map<string, string>();

  constructor(context: ModuleContext, { inline, external, moduleDirectories }: Inlining) {
    this.#context = context;
    this.#inline = inline.map(regExpOf);
    this.#external = external.map(regExpOf);
    this.#folders = moduleDirectories;
  }

  /** Whether the module at a URL gets the SSR transform. */
  isInlined(url: string): boolean {
    if (!url.startsWith("file:")) return false;
    if (url !== bareUrl(url)) return true;
    const id = idOf(url);
    if (/\.(cjs|node)$/.test(id)) return false;
    const isScript = /\.(m?js|json|wasm)$/.test(id);
    if (isScript && !this.#context.isProjectUrl(url)) return false;
    return this.#byConfig(id) ?? (!isScript || !this.#isLibrary(id) || this.#needsVite(id));
  }

  /**
   * The URL by which an inlined module imports the file at `url`. As under Vitest, a package that
   * imports the same file gets another instance, which the runtime has loaded.
   */
  mark(url: string): string {
    if (!/^file:[^?]*\.m?js$/.test(url) || this.#context.isProjectUrl(url)) return url;
    if (!this.#marked.has(url)) {
      const id = idOf(url);
      this.#marked.set(url, this.#byConfig(id) ?? this.#needsVite(id) ? url + INLINED_QUERY : url);
    }
    return this.#marked.get(url)!;
  }

  #byConfig(id: string): boolean | undefined {
    if (this.#inline.some((pattern) => pattern.test(id))) return true;
    return this.#external.some((pattern) => pattern.test(id)) ? false : undefined;
  }

  #isLibrary(id: string): boolean {
    return this.#folders.some((folder) => id.includes(folder));
  }

  /** Vitest takes a `.js` file for one that Node cannot import if it looks like an ES module. */
  #needsVite(id: string): boolean {
    if (/\.(mjs|cjs\.js)$/.test(id)) return !id.includes("node_modules") && this.#isOwn(id);
    if (!id.endsWith(".js") || this.#context.isInModulePackage(id)) return false;
    if (/\.(\w+-)?esm?(-\w+)?\.js$|\/esm?\//.test(id)) return true;
    return this.#hasModuleSyntax(id);
  }

  /** The answer is kept, since a package such as TypeScript takes a third of a second to parse. */
  #hasModuleSyntax(path: string): boolean {
    const [{ cache }, name, stamp] = [this.#context, `module syntax ${path}`, stampOf(path)];
    const known = cache.read(name, stamp) as boolean | undefined;
    if (known !== undefined) return known;
    const text = readFileSync(path, "utf8");
    const has = /\b(import|export)\b/.test(text) && !parsesAsCommonJs(text);
    if (isSettled(stamp)) cache.write(name, stamp, has);
    return has;
  }

  /** Deno keeps packages outside any node_modules. */
  #isOwn(id: string): boolean {
    return this.#context.isProjectUrl(pathToFileURL(id).href);
  }
}
