// Resolves an inlined module's imports as Vite does: by plugins, aliases, extensions and conditions.
// Vite itself is asked only where a plugin may have a say, or nothing is found.
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { resolveFile } from "../../../host/compile/resolve/file_resolver.ts";
import type { ModuleContext } from "../../../host/dialect/modules.ts";
import type { ModuleRequest, Unresolved } from "../../../protocol/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { regExpOf } from "../server/protocol.ts";
import { fileOf, idOf, urlOf } from "./module_ids.ts";
import type { ViteRules } from "./vite_rules.ts";

const SOURCES = {
  ".js": [".js", ".ts", ".tsx"],
  ".jsx": [".jsx", ".tsx"],
  ".mjs": [".mjs", ".mts"],
  ".cjs": [".cjs", ".cts"],
};

/** Resolves for one environment of one project. */
export class ViteResolver {
  readonly #context: ModuleContext;
  readonly #rules: ViteRules;
  readonly #aliases: readonly (readonly [RegExp, string])[];
  readonly #byPlugins: readonly RegExp[];

  constructor(context: ModuleContext, rules: ViteRules) {
    this.#context = context;
    this.#rules = rules;
    this.#aliases = rules.environment.aliases.map((alias) => [regExpOf(alias), alias.replacement]);
    this.#byPlugins = rules.environment.resolvedByPlugins.map(regExpOf);
  }

  async resolve(request: ModuleRequest): Promise<string | Unresolved> {
    const [pattern, replacement] = this.#aliases.find(([find]) => find.test(request.specifier)) ??
      [];
    const specifier = pattern
      ? request.specifier.replace(pattern, replacement!)
      : request.specifier;
    const aliased = { ...request, specifier };
    if (isBuiltin(specifier) || /^(data|https?):/.test(specifier)) {
      return await this.#context.resolve(aliased);
    }
    try {
      const mayBePlugins = this.#byPlugins.some((filter) => filter.test(specifier));
      const found = mayBePlugins && await this.#askVite(request, false) ||
        await this.#find(aliased) || await this.#askVite(request, true);
      if (found) return found;
    } catch (error) {
      return { message: (error as Error).message, code: "ERR_MODULE_NOT_FOUND", tried: [] };
    }
    const own = await this.#context.resolve(aliased);
    if (typeof own !== "string") {
      const mapped = pattern ? `. The config maps '${request.specifier}' to that.` : "";
      return { ...own, message: own.message + mapped };
    }
    // Without Vite, what the runtime would find is as good as anything.
    return !this.#rules.vite || /^(npm|jsr):/.test(specifier) ? own : {
      message: `Vite cannot find '${request.specifier}' imported from ${idOf(request.parent)}`,
      code: "ERR_MODULE_NOT_FOUND",
      tried: [],
      remedy: 'Vite follows the "paths" of a tsconfig only where its config says so.',
    };
  }

  async #askVite({ specifier, parent }: ModuleRequest, isForced: boolean): Promise<string | false> {
    const { vite, project, isClient } = this.#rules;
    if (!vite) return false;
    const request = { project, isClient, isForced, specifier, importer: idOf(parent) };
    const key = JSON.stringify(Object.values(request));
    type Found = { readonly id: string | null; readonly isFile: boolean };
    const cached = vite.cache.readSmall<Found>(key);
    let id = cached?.id;
    // A file may have gone since, or come where none was found.
    if (id === undefined || (id === null ? isForced : cached!.isFile !== !!fileOf(id))) {
      id = await vite.cache.ask((process) => process.call("resolveId", request));
      vite.cache.writeSmall(key, { id, isFile: !!id && !!fileOf(id) } satisfies Found);
    }
    if (id === null || id.includes("__vite-optional-peer-dep")) return false;
    return isBuiltin(id) ? id.replace(/^(node:)?/, "node:") : urlOf(id, vite.anchorUrl);
  }

  async #find(request: ModuleRequest): Promise<string | undefined> {
    const { root, vite, environment: { tsconfigPaths, dedupe } } = this.#rules;
    const { parent } = request;
    const specifier = request.specifier.startsWith("file:")
      ? idOf(request.specifier)
      : request.specifier;
    if (specifier.includes("\0")) return undefined;
    if (tsconfigPaths && !/^[./]/.test(specifier)) {
      const mapped = await this.#context.resolve(request);
      if (typeof mapped === "string" && this.#context.isProjectUrl(mapped)) return mapped;
    }
    const isFromRoot = bareUrl(parent) === vite?.anchorUrl ||
      dedupe.some((name) => `${specifier}/`.startsWith(`${name}/`));
    const folder = dirname(fileURLToPath(bareUrl(parent)));
    return isFromRoot && await this.#look(root, specifier) ||
      await this.#look(folder, specifier) ||
      // To Vite a path may start at the project's root.
      (specifier.startsWith("/") ? await this.#look(root, join(root, specifier)) : undefined);
  }

  async #look(folder: string, specifier: string): Promise<string | undefined> {
    const [, wanted = specifier, query = ""] = /^(.[^?]*)(\?.*)?$/s.exec(specifier) ?? [];
    const { conditions, extensions, mainFields } = this.#rules.environment;
    const { path } = await resolveFile(folder, wanted, {
      conditionNames: [...conditions, "import"],
      extensions: [...extensions],
      extensionAlias: SOURCES,
      mainFields: [...mainFields, "main"],
      aliasFields: mainFields.includes("browser") ? [["browser"]] : [],
    });
    return path && pathToFileURL(path).href + query;
  }
}
