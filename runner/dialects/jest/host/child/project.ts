// One project's transformers and resolver, called as jest-runtime calls them.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Config } from "../../types.ts";
import type { InputRecorder } from "../../../shared/host/input_recorder.ts";
import type { Input } from "../../../shared/host/inputs.ts";
import type { JestOptions, ModuleUse } from "../../options.ts";

/** A project, as a process is told of it. */
export type ProjectRequest = Pick<
  JestOptions,
  "key" | "projectConfig" | "globalConfig" | "moduleMap" | "hasEsModules"
>;

/** One file. Without `use`, it runs in the way that Jest takes by itself. */
export interface FileToTransform {
  readonly path: string;
  readonly text: string;
  readonly use?: ModuleUse;
}

/** What a transformer made of it. */
export interface Transformed {
  readonly code: string;
  readonly map?: { readonly sources: readonly string[]; readonly mappings: string };
}

/** A transformer's result or its error, with what the process has read since its last reply. */
export type TransformReply =
  & { readonly inputs: readonly Input[] }
  & (Transformed | { readonly error: string });

/** A specifier in the file at a path. */
export interface SpecifierInFile {
  readonly from: string;
  readonly specifier: string;
}

type TransformSource = (
  path: string,
  text: string,
  options: object,
) => { code: string; sourceMapPath: string | null };

interface ScriptTransformer {
  transformSource: TransformSource;
  transformSourceAsync(...args: Parameters<TransformSource>): Promise<ReturnType<TransformSource>>;
}

interface Resolver {
  resolveStubModuleName(from: string, specifier: string): string | null;
  resolveModule(from: string, specifier: string, options: object): string;
}

/** One project. */
export class ProjectTools {
  readonly config: Config.ProjectConfig;
  readonly #request: ProjectRequest;
  readonly #recorder: InputRecorder;
  readonly #require: NodeJS.Require;
  #transformer: Promise<ScriptTransformer> | undefined;
  #resolver: Resolver | undefined;

  constructor(request: ProjectRequest, recorder: InputRecorder) {
    this.#request = request;
    this.config = request.projectConfig;
    this.#recorder = recorder;
    this.#require = createRequire(this.config.runner);
    recorder.ignore(this.config.cacheDirectory);
  }

  async transform(request: FileToTransform): Promise<TransformReply> {
    const outcome = await this.#transform(request)
      .catch((error) => ({ error: `${error?.message ?? error}` }));
    return { ...outcome, inputs: await this.#recorder.take() };
  }

  /** Throws if the specifier leads nowhere. */
  resolve({ from, specifier }: SpecifierInFile): string {
    const { ModuleMap } = this.#require("jest-haste-map");
    const resolver: Resolver = this.#resolver ??= this.#require("jest-runtime").default
      .createResolver(this.config, ModuleMap.fromJSON(this.#request.moduleMap));
    return resolver.resolveStubModuleName(from, specifier) ??
      resolver.resolveModule(from, specifier, { conditions: ["require", "default", "node"] });
  }

  /** Whether the file at a path counts for coverage. */
  isMeasured(path: string): boolean {
    const { globalConfig } = this.#request;
    const options = { ...globalConfig, globalRootDir: globalConfig.rootDir };
    return globalConfig.collectCoverage &&
      this.#require("@jest/transform").shouldInstrument(path, options, this.config);
  }

  /** Jest's own result, whose map is a file in its cache. */
  async transformSource(
    { path, text, use = this.#usualUseOf(path) }: FileToTransform,
  ): Promise<ReturnType<TransformSource>> {
    const transformer = await (this.#transformer ??= this.#require("@jest/transform")
      .createScriptTransformer(this.config) as Promise<ScriptTransformer>);
    const isImport = use === "import";
    const isInside = use !== "outside";
    const options = {
      instrument: isInside && this.#request.globalConfig.coverageProvider === "babel" &&
        this.isMeasured(path),
      supportsDynamicImport: isInside && this.#request.hasEsModules,
      supportsExportNamespaceFrom: isImport,
      supportsStaticESM: isImport,
      supportsTopLevelAwait: isImport,
    };
    return isImport
      ? await transformer.transformSourceAsync(path, text, options)
      : transformer.transformSource(path, text, options);
  }

  async #transform(request: FileToTransform): Promise<Transformed> {
    const { code, sourceMapPath } = await this.transformSource(request);
    if (!sourceMapPath || !existsSync(sourceMapPath)) return { code };
    try {
      const { sources, mappings } = JSON.parse(readFileSync(sourceMapPath, "utf8"));
      return { code, map: mappings ? { sources, mappings } : undefined };
    } catch {
      // Jest does without a map that it cannot read.
      return { code };
    }
  }

  #usualUseOf(path: string): ModuleUse {
    if (!this.#request.hasEsModules) return "require";
    const isModule = this.#require("jest-resolve").default
      .unstable_shouldLoadAsEsm(path, this.config.extensionsToTreatAsEsm);
    return isModule ? "import" : "require";
  }
}
