// Decides which of a project's modules avow compiles, and serves them from the cache when it can.
import { readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ancestorsOf, packageManifest } from "../config/manifests.ts";
import { classify, type FileKind } from "../discover/classify.ts";
import { nameOf } from "../discover/names.ts";
import type { ModuleAnswer } from "../protocol.ts";
import type { ImportMap } from "../resolve/import_map.ts";
import { compilerOptionsFor, type Project, readProject } from "../resolve/project.ts";
import type { HostRuntime } from "../runtime/host_side.ts";
import type { Settings, TestFile } from "../settings.ts";
import { VERSION } from "../version.ts";
import { type Cache, stampOf } from "./cache.ts";
import { readSource } from "./read_source.ts";
import type { Recipe } from "./translate.ts";

// How much of the modules that several files have asked for is sent along with each job.
const SEND_AHEAD_CHARACTERS = 200_000;

/** Answers workers' questions about modules, for one run. */
export class Compiler {
  readonly #settings: Settings;
  readonly #runtime: HostRuntime;
  readonly #cache: Cache;
  readonly #kindOf: (path: string) => FileKind;
  readonly #project: Project;
  readonly #commonInputs: string;
  readonly #packageTypes = new Map<string, unknown>();
  readonly #askedOnce = new Set<string>();
  readonly #popular = new Map<string, { readonly answer: ModuleAnswer; readonly stamp: string }>();
  #popularSize = 0;

  /** `files` are tests whatever their names. */
  static async open(
    settings: Settings,
    runtime: HostRuntime,
    cache: Cache,
    files: readonly TestFile[],
  ): Promise<Compiler> {
    const tests = new Set(files.map(({ path }) => path));
    const kindOf = await classify(settings);
    return new Compiler(
      settings,
      runtime,
      cache,
      (path) => tests.has(path) ? "test" : kindOf(path),
    );
  }

  constructor(
    settings: Settings,
    runtime: HostRuntime,
    cache: Cache,
    kindOf: (path: string) => FileKind,
  ) {
    this.#settings = settings;
    this.#runtime = runtime;
    this.#cache = cache;
    this.#kindOf = kindOf;
    this.#project = readProject(settings.root);
    this.#commonInputs = JSON.stringify([VERSION, compilerStamp(), this.#project.importMap]);
  }

  get importMap(): ImportMap {
    return this.#project.importMap;
  }

  /** The project's name for a module. */
  nameOf(url: string): string {
    return nameOf(this.#settings.root, fileURLToPath(url));
  }

  /** A test file, with the modules that it will probably import. */
  async sendAhead(url: string): Promise<Record<string, ModuleAnswer>> {
    const modules: Record<string, ModuleAnswer> = {};
    for (const [popular, { answer, stamp }] of this.#popular) {
      if (answer === null || stamp === stampOf(fileURLToPath(popular))) modules[popular] = answer;
    }
    modules[url] = await this.#compile(url);
    return modules;
  }

  /** A module that a worker asked for. */
  async answer(url: string): Promise<ModuleAnswer> {
    const stamp = stampOf(fileURLToPath(url));
    const answer = await this.#compile(url);
    if (this.#askedOnce.has(url) && !this.#popular.has(url) && stamp !== "") {
      const size = this.#popularSize + url.length +
        (answer && "code" in answer ? answer.code.length : 0);
      if (size < SEND_AHEAD_CHARACTERS) {
        this.#popular.set(url, { answer, stamp });
        this.#popularSize = size;
      }
    }
    this.#askedOnce.add(url);
    return answer;
  }

  /** Never rejects: a worker is blocked until it has its answer. */
  async #compile(url: string): Promise<ModuleAnswer> {
    try {
      const path = fileURLToPath(url);
      // The runtime's own error names the module that imported the missing one.
      if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return null;
      const { text, isUtf16 } = readSource(path);
      const assertions = this.#kindOf(path) !== "source";
      if (!assertions && !isUtf16 && this.#runtimeCanLoad(path)) return null;
      const recipe: Recipe = {
        path,
        displayName: nameOf(this.#settings.root, path),
        assertions,
        signatures: this.#settings.signatures,
        isInModulePackage: this.#packageTypeOf(dirname(path)) === "module",
        compilerOptions: compilerOptionsFor(this.#project, path),
      };
      const inputs = this.#commonInputs + JSON.stringify(recipe) + text;
      const cached = this.#cache.read(path, inputs) as ModuleAnswer | undefined;
      if (cached) return cached;
      const { translate } = await import("./translate.ts");
      const answer = translate(text, recipe, this.#project.importMap);
      this.#cache.write(path, inputs, answer);
      return answer;
    } catch (error) {
      const { message, line = 1, column = 1 } = error as Error & Record<string, never>;
      return { error: { message, line, column } };
    }
  }

  /** Code under test is best left to the runtime, which then runs it as it does in production. */
  #runtimeCanLoad(path: string): boolean {
    const { isolate, coverage } = this.#settings;
    // A runtime would compile each test file's copy anew, and keeps its source maps to itself.
    if ((isolate === "modules" || coverage) && !/\.[cm]?js$/.test(path)) return false;
    return this.#runtime.canLoad(path, this.#packageTypeOf(dirname(path)) === "module");
  }

  #packageTypeOf(folder: string): unknown {
    if (!this.#packageTypes.has(folder)) {
      const holder = ancestorsOf(folder).find((above) => stampOf(join(above, "package.json")));
      this.#packageTypes.set(folder, holder && packageManifest(holder)?.json.type);
    }
    return this.#packageTypes.get(folder);
  }
}

/** In a checkout the compiler changes without a new version number. */
function compilerStamp(): string {
  if (!import.meta.url.startsWith("file:")) return "";
  const folders = ["../../assert/instrument", "."].map((path) =>
    fileURLToPath(new URL(path, import.meta.url))
  );
  return folders.flatMap((folder) => readdirSync(folder).map((name) => stampOf(join(folder, name))))
    .join();
}
