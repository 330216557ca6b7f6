// Resolves as Vite or Jest does: aliases first, then with their extensions and conditions.
import { createRequire, isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { ResolverFactory } from "oxc-resolver";
import { GLOB_QUERY } from "./forms.ts";
import { regExpOf, type RunnerRules } from "../module_rules.ts";
import type { ModuleRequest, RequestKind, Unresolved } from "../../../protocol/modules.ts";
import { bareUrl, isProjectUrl } from "../../../protocol/urls.ts";
import { folderUrl } from "../../../host/discover/names.ts";
import type { ModuleContext } from "../../../host/dialect/modules.ts";
import { shapeOf } from "./shape.ts";
import { pluginsOf } from "../../vitest/host/running_vite.ts";

type Target = string | Unresolved;

const SOURCES = {
  ".js": [".js", ".ts", ".tsx"],
  ".jsx": [".jsx", ".tsx"],
  ".mjs": [".mjs", ".mts"],
  ".cjs": [".cjs", ".cts"],
};

/** Resolves for the files of one runner's project. What its rules do not find is left to the base. */
export class RuledResolver {
  readonly #context: ModuleContext;
  readonly #rules: RunnerRules;
  readonly #rootUrl: string;
  readonly #aliases: readonly (readonly [RegExp, readonly string[]])[];
  readonly #finders: Partial<Record<RequestKind, Promise<ResolverFactory>>> = {};

  constructor(setting: ModuleContext, rules: RunnerRules) {
    this.#context = setting;
    this.#rules = { ...rules, conditions: [...rules.conditions, ...setting.conditions] };
    this.#rootUrl = folderUrl(setting.root);
    this.#aliases = rules.aliases.map((alias) => [regExpOf(alias), alias.to]);
  }

  async resolve(request: ModuleRequest): Promise<Target> {
    const { specifier, parent } = request;
    if (specifier.startsWith(GLOB_QUERY)) return bareUrl(parent) + specifier;
    const byPlugin = parent.startsWith("file:") && await this.#askPlugins(request);
    if (byPlugin) return byPlugin;
    if (!parent.startsWith("file:") || /^(?!node:)[a-z]{2,}:/.test(specifier)) {
      return await this.#context.resolve(request);
    }
    if (!this.#governs(request)) {
      // Either runner would compile a package that the runtime cannot load as it is.
      const found = await this.#context.resolve(request);
      return typeof found === "string" ? found : await this.#look(request) ?? found;
    }
    let first: Target | undefined;
    for (const named of this.#aliased(specifier)) {
      const found = await this.#find({ ...request, specifier: named });
      if (typeof found === "string") return found;
      first ??= named === specifier
        ? found
        : { ...found, message: `${found.message}. The config maps '${specifier}' to that.` };
    }
    return first!;
  }

  async #askPlugins(request: ModuleRequest): Promise<Target | undefined> {
    const rules = this.#rules;
    if (rules.runner !== "vitest" || !rules.plugins || !this.#governs(request)) return undefined;
    try {
      return await pluginsOf(rules)?.resolve(request.specifier, request.parent, rules);
    } catch (error) {
      return { message: (error as Error).message, code: "ERR_MODULE_NOT_FOUND", tried: [] };
    }
  }

  #governs({ kind, parent }: ModuleRequest): boolean {
    const isProjects = isProjectUrl(parent, this.#rootUrl);
    if (this.#rules.runner === "jest") return kind === "require" || isProjects;
    const path = fileURLToPath(bareUrl(parent));
    const isHosted = isProjects || !/\.[cm]?js$/.test(path);
    return kind === "import" && shapeOf(this.#rules, path, isHosted, () => true) !== undefined;
  }

  /** Vite replaces what fits, and Jest the whole specifier. */
  #aliased(specifier: string): readonly string[] {
    for (const [pattern, targets] of this.#aliases) {
      const groups = specifier.match(pattern);
      if (!groups) continue;
      return targets.map((to) =>
        this.#rules.runner === "vitest"
          ? specifier.replace(pattern, to)
          : to.replace(/\$(\d+)/g, (_, at) => groups[at] ?? "")
      );
    }
    return [specifier];
  }

  async #find(request: ModuleRequest): Promise<Target> {
    const [rules, { specifier }] = [this.#rules, request];
    if (isBuiltin(specifier)) return await this.#context.resolve(request);
    if (rules.runner === "vitest" && rules.prefersPaths && !/^[./]/.test(specifier)) {
      const mapped = await this.#context.resolve(request);
      if (typeof mapped === "string" && isProjectUrl(mapped, this.#rootUrl)) return mapped;
    }
    const isDeduped = rules.runner === "vitest" &&
      rules.deduped.some((name) => `${specifier}/`.startsWith(`${name}/`));
    const found =
      isDeduped && await this.#look({ ...request, parent: `${folderUrl(rules.root)}-` }) ||
      await this.#look(request);
    // To Vite a path may start at the project's root.
    const fromRoot = !found && rules.runner === "vitest" && specifier.startsWith("/") &&
      await this.#look({ ...request, specifier: join(rules.root, specifier) });
    return found || fromRoot || await this.#context.resolve(request);
  }

  async #look({ kind, parent, specifier }: ModuleRequest): Promise<string | undefined> {
    const own = this.#rules.runner === "jest" && this.#rules.resolver;
    if (own) {
      const { conditions, extensions, folders } = this.#rules;
      const path = createRequire(own.caller)(own.caller).default.findNodeModule(specifier, {
        basedir: dirname(fileURLToPath(bareUrl(parent))),
        conditions: [kind, "default", ...conditions],
        extensions,
        moduleDirectory: folders,
        resolver: own.path,
        rootDir: own.rootDir,
      });
      return path ? pathToFileURL(path).href : undefined;
    }
    const finder = await (this.#finders[kind] ??= this.#load(kind));
    const [, wanted = specifier, query = ""] = /^(.[^?]*)(\?.*)?$/s.exec(specifier) ?? [];
    const look = (): string | undefined =>
      finder.sync(dirname(fileURLToPath(bareUrl(parent))), wanted).path;
    // A test may have made the file since the resolver last looked.
    const path = look() ?? (finder.clearCache(), look());
    return path && pathToFileURL(path).href + query;
  }

  async #load(kind: RequestKind): Promise<ResolverFactory> {
    const { ResolverFactory } = await import("oxc-resolver");
    const { conditions, extensions, folders } = this.#rules;
    return new ResolverFactory({
      conditionNames: [...conditions, kind],
      extensions: [...extensions],
      extensionAlias: SOURCES,
      modules: [...folders],
      mainFields: [...this.#rules.runner === "vitest" ? this.#rules.mainFields : [], "main"],
      ...this.#rules.runner === "jest" && !this.#rules.readsExports && { exportsFields: [] },
    });
  }
}
