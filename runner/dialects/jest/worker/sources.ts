// Gives jest-runtime the code of a file's modules. What needs a transformer comes from the host.
import { isSettled, stampOf } from "../../../protocol/stamp.ts";
import { isProjectUrl } from "../../../protocol/urls.ts";
import type { Registry } from "../../../worker/loader/registry.ts";
import { syntaxError } from "../../../worker/loader/load_errors.ts";
import { inputs } from "../../../worker/platform/input_listener.ts";
import { readText, urlOf } from "../../../worker/platform/node_modules.ts";
import { type JestOptions, type ModuleUse, transformerFinder } from "../options.ts";

const INSTALLED = /[\\/]node_modules[\\/]/;

/** The runner's look at a module is no input of the test's. */
function stampNow(path: string): string {
  return inputs.listener?.unrecorded(() => stampOf(path)) ?? stampOf(path);
}

/** The text of files, for one test file. A package's, while it is unchanged, is read once for a worker's life. */
export class FileTexts extends Map<string, string> {
  static readonly #kept = new Map<string, { stamp: string; text: string }>();

  override get(path: string): string | undefined {
    if (this.has(path)) return super.get(path);
    const kept = FileTexts.#kept.get(path);
    const { listener } = inputs;
    listener?.noteModule(urlOf(path));
    if (kept?.stamp === stampNow(path)) return kept.text;
    // Were jest-runtime to read a module, the test would seem to depend on all of its text.
    return listener && this.set(path, listener.unrecorded(() => readText(path))).get(path);
  }

  override set(path: string, text: string): this {
    const stamp = INSTALLED.test(path) ? stampNow(path) : "";
    if (isSettled(stamp)) FileTexts.#kept.set(path, { stamp, text });
    return super.set(path, text);
  }
}

/** Stands in for the `ScriptTransformer` of @jest/transform, for one project. */
export class Transformer {
  /** That of the file that is running. */
  registry!: Registry;
  readonly #transformerOf: (path: string) => string | undefined;
  readonly #isEsModule: (path: string) => boolean;
  /** For each path its URL, or `null` if the host has nothing to add to the file. */
  readonly #urls = new Map<string, string | null>();

  constructor({ projectConfig }: JestOptions, isEsModule: (path: string) => boolean) {
    this.#transformerOf = transformerFinder(projectConfig);
    this.#isEsModule = isEsModule;
  }

  transform(
    path: string,
    options: { supportsStaticESM?: boolean },
    text: string,
  ): { code: string } {
    const use = options.supportsStaticESM ? "import" : "require";
    return { code: this.codeOf(path, use) ?? text };
  }

  transformAsync(...args: Parameters<Transformer["transform"]>): Promise<{ code: string }> {
    return Promise.resolve(this.transform(...args));
  }

  transformJson(
    path: string,
    { isInternalModule }: { isInternalModule?: boolean },
    text: string,
  ): string {
    if (isInternalModule) return text;
    if (this.#transformerOf(path)) return this.codeOf(path, "require")!;
    this.registry.noteImport(urlOf(path));
    return text;
  }

  canTransformSync(): boolean {
    return true;
  }

  /** Nothing if the file runs as it is written. Throws what its transformer threw. */
  codeOf(path: string, use: ModuleUse): string | undefined {
    const plain = this.#urlOf(path);
    if (plain === null) return undefined;
    const isUsual = use === (this.#isEsModule(path) ? "import" : "require");
    const source = this.registry.sourceAt(isUsual ? plain : `${plain}?${use}`);
    this.registry.noteRunning({ ...source, url: plain });
    if (source.fault) throw syntaxError(plain, source.fault);
    if (source.isMissing) return undefined;
    return use === "import" && inputs.listener?.withCounters(plain, source.code) || source.code;
  }

  #urlOf(path: string): string | null {
    let url = this.#urls.get(path);
    if (url === undefined) {
      url = urlOf(path);
      if (!this.#transformerOf(path) && !isProjectUrl(url, this.registry.owner.rootUrl)) url = null;
      this.#urls.set(path, url);
    }
    return url;
  }
}
