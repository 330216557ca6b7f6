// What a module is under Vitest. avow's compiler stands in for Vite's on a plain script. Whatever a
// plugin changes, and whatever is no script, is made by the project's Vite.
import { fileURLToPath, pathToFileURL } from "node:url";
import { readSource } from "../../../../compiler/read_text.ts";
import type { Compiled } from "../../../host/dialect/compiled.ts";
import type { ModuleContext, ModuleHooks, OutputForm } from "../../../host/dialect/modules.ts";
import { compilerOptionsFor, configFilesFor } from "../../../host/project/project.ts";
import type { ModuleRequest, Unresolved } from "../../../protocol/modules.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { regExpOf } from "../server/protocol.ts";
import { fileOf, idOf, Inliner } from "./module_ids.ts";
import { ViteResolver } from "./resolver.ts";
import type { ViteRules } from "./vite_rules.ts";

const SCRIPT = /\.([cm]?[jt]s|[jt]sx)$/;
const LOADED_BY_NODE = /(\.([cm]?[jt]s|[jt]sx|json|node|wasm)|\/[^./]*)$/;
/** What Vite rewrites in a script: globs, and imports whose path has a variable in it. */
const VITE_SYNTAX = /\bimport\.meta\s*\.glob\b|\bimport\s*\(\s*`[^`]*\$\{/;
/** For a browser it also rewrites the addresses of assets and workers. */
const CLIENT_SYNTAX = /\bnew\s+URL\s*\([^)]*\bimport\.meta\.url\b/;

/** The module hooks of one environment of one project. */
export class ViteModules implements ModuleHooks {
  readonly #context: ModuleContext;
  readonly #rules: ViteRules;
  readonly #inliner: Inliner;
  readonly #resolver: ViteResolver;
  readonly #byPlugins: readonly RegExp[];
  readonly #form: OutputForm;

  constructor(context: ModuleContext, rules: ViteRules) {
    this.#context = context;
    this.#rules = rules;
    this.#inliner = new Inliner(context, rules.inlining);
    this.#resolver = new ViteResolver(context, rules);
    this.#byPlugins = rules.environment.loadedByPlugins.map(regExpOf);
    const { compilerOptions } = rules.environment;
    this.#form = {
      name: "ssr",
      compilerOptions: (own) => ({
        ...own,
        module: "commonjs",
        ...compilerOptions,
        compiler: "tsc",
      }),
      loadCompiler: async () => (await import("./compile.ts")).compileForSsr,
    };
  }

  async resolve(request: ModuleRequest): Promise<string | Unresolved> {
    const isInlined = request.kind === "import" && this.#inliner.isInlined(request.parent);
    if (!isInlined) return await this.#resolveNatively(request);
    const found = await this.#resolver.resolve(request);
    return typeof found === "string" ? this.#inliner.mark(found) : found;
  }

  async load(url: string): Promise<Compiled> {
    if (!this.#inliner.isInlined(url)) return await this.#context.load(url);
    const made = await this.#loadCounted(url) ?? await this.#loadByVite(url);
    if (made) return made;
    const isScript = SCRIPT.test(idOf(url));
    return await this.#context.load(isScript ? bareUrl(url) : url, { form: this.#form });
  }

  async #resolveNatively(request: ModuleRequest): Promise<string | Unresolved> {
    const found = await this.#context.resolve(request);
    const isLoadable = typeof found !== "string" || request.kind === "require" ||
      this.#rules.inlining.transformsAssets || !found.startsWith("file:") ||
      LOADED_BY_NODE.test(bareUrl(found));
    return isLoadable ? found : {
      message: `Unknown file extension for ${idOf(found)}, imported from ${idOf(request.parent)}`,
      code: "ERR_UNKNOWN_FILE_EXTENSION",
      tried: [],
      remedy: 'To have Vite load it, add the package that imports it to "server.deps.inline".',
    };
  }

  async #loadCounted(url: string): Promise<Compiled | undefined> {
    const { coverage, project, isClient } = this.#rules;
    const id = idOf(url);
    if (!coverage || !fileOf(id) || !this.#context.isProjectUrl(url)) return undefined;
    return await coverage.load(url, { project, isClient, id });
  }

  async #loadByVite(url: string): Promise<Compiled | undefined> {
    const { vite, project, isClient, environment } = this.#rules;
    const id = idOf(url);
    const path = fileOf(id);
    const text = path && readSource(path);
    const isScript = SCRIPT.test(id);
    const isForced = !isScript || text === undefined
      ? !(text !== undefined && id.endsWith(".json"))
      : !environment.compilerOptions || VITE_SYNTAX.test(text) ||
        (isClient && CLIENT_SYNTAX.test(text));
    if (!vite || (!isForced && !this.#byPlugins.some((filter) => filter.test(id)))) {
      return undefined;
    }

    const context = this.#context;
    const isProjectFile = path !== undefined && context.isProjectUrl(url);
    const assertions = isProjectFile && isScript ? context.assertionsOf(url) : undefined;
    // Vite's compiler reads the tsconfig with native code, and so unseen.
    const options = isProjectFile && compilerOptionsFor(context.project, path);
    const key = JSON.stringify([project, isClient, id]);
    // Two pictures may read as the same text.
    const inputs = JSON.stringify([
      context.compilerVersion,
      assertions,
      options,
      text ?? "",
      isScript || (path && stampOf(path)),
    ]);
    const cached = vite.cache.read<Compiled | null>(key, inputs);
    // A plugin may serve a virtual module from what it has just made of another.
    const isOutdated = cached === undefined || (!path && vite.cache.isViteRunning);
    const make = async (): Promise<Compiled | null> => {
      const { compileByVite } = await import("./compile.ts");
      const made = await compileByVite(
        { url, path: path ?? fileURLToPath(url), text, assertions },
        (text) =>
          vite.cache.ask((process) =>
            process.call("transform", { project, isClient, isForced, id, text })
          ),
      );
      vite.cache.write(key, inputs, made);
      return made;
    };
    const made = !isOutdated
      ? cached
      : await make().catch((error) => cached ?? Promise.reject(error));
    const configs = isProjectFile ? configFilesFor(context.project, path) : [];
    return made ? { ...made, dependsOn: configs.map((one) => pathToFileURL(one).href) } : undefined;
  }
}
