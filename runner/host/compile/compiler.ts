// Makes one module ready to run, from the cache when it can. Only what has to change is compiled.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { languageOf } from "../../../compiler/extensions.ts";
import { decodeUtf8, readSource } from "../../../compiler/read_text.ts";
import type { SourceFault } from "../../protocol/modules.ts";
import { checksum } from "../../protocol/checksum.ts";
import { COMPILER_FOLDERS, EXTENSION, PACKAGE_URL } from "../../protocol/own_modules.ts";
import { stampOf } from "../../protocol/stamp.ts";
import { bareUrl, isOwnUrl, isProjectUrl } from "../../protocol/urls.ts";
import type { FileKind } from "../discover/classify.ts";
import { folderUrl, nameOf } from "../discover/names.ts";
import { type Cache, openOwnCache } from "../project/cache.ts";
import { compilerOptionsFor, configFilesFor, type Project } from "../project/project.ts";
import type { Settings } from "../settings.ts";
import { VERSION } from "../version.ts";
import { assetModule } from "./assets.ts";
import type { Compiled } from "../dialect/compiled.ts";
import { mayHaveJsx, PackageTypes, parsesAsCommonJs } from "./module_format.ts";
import { reexportedLibraries } from "./reexports.ts";
import type { AssertionOptions, LoadOptions, OutputForm } from "../dialect/modules.ts";
import type { TranslateOptions, Translation } from "./translate.ts";
import { TypeSources } from "./type_sources.ts";
import { noticesAbout } from "./unsupported_options.ts";

const NAMES_AVOW = /["'](jsr:|npm:)?(@avow\/test|ava)[@"']/;
const IMPORTS_BY_REQUIRE = /^import\s+[\w$]+\s*=\s*require\(/m;
const JAVASCRIPT = /^(\.[cm]?js)?$/;

/** What compiling depends on. */
export interface CompilerSetting {
  readonly settings: Settings;
  readonly runtime: "deno" | "node";
  readonly project: Project;
  readonly cache: Cache;
  kindOf(path: string): FileKind;
}

/** Compiles the modules of one run. */
export class Compiler {
  /** Changes whenever what a file compiles to may. */
  readonly version: string;
  readonly #setting: CompilerSetting;
  readonly #rootUrl: string;
  readonly #ownCache: Cache;
  readonly #packageTypes = new PackageTypes();
  readonly #typeSources: TypeSources;

  constructor(setting: CompilerSetting) {
    this.#setting = setting;
    this.#rootUrl = folderUrl(setting.settings.root);
    this.#ownCache = openOwnCache(setting.settings);
    this.#typeSources = new TypeSources(setting.project);
    this.version = `${VERSION} ${checksum(compilerStamp())}`;
  }

  /** What to say about the options that have been in force, and that avow cannot follow. */
  notices(): string[] {
    const { project, settings } = this.#setting;
    return project.tsconfigs.inUse.flatMap((config) => noticesAbout(config, settings.root));
  }

  /** Whether a test file may declare no tests: it is Deno's, and does not import `test` from avow. */
  mayBeEmpty(url: string): boolean {
    const path = fileURLToPath(url);
    const { runtime, settings } = this.#setting;
    if (runtime !== "deno" || settings.conventions !== "deno" || !stampOf(path)) return false;
    const text = readSource(path);
    return !NAMES_AVOW.test(text + JSON.stringify(reexportedLibraries(path, text)));
  }

  /** The file at a URL. Its query may ask for the file's text or its address instead. */
  async file(fullUrl: string, { assets = true, form }: LoadOptions = {}): Promise<Compiled> {
    const { project, settings } = this.#setting;
    const url = bareUrl(fullUrl);
    const path = fileURLToPath(url);
    const code = project.compiler === "tsc" && assets &&
      assetModule(path, fullUrl.slice(url.length), settings.root);
    if (code) return { format: "module", code, imports: [] };
    const { consulted = {}, ...compiled } = await this.#script(url, path, form);
    const configs = isProjectUrl(url, this.#rootUrl) ? configFilesFor(project, path) : [];
    const others = [...configs, ...Object.keys(consulted)];
    return { ...compiled, dependsOn: others.map((other) => pathToFileURL(other).href) };
  }

  /** Present if the assertions of the file at a URL get diagrams. */
  assertionsOf(url: string): AssertionOptions | undefined {
    const { root, signatures } = this.#setting.settings;
    const path = fileURLToPath(url);
    if (!isProjectUrl(url, this.#rootUrl) || this.#setting.kindOf(path) === "source") return;
    return { displayName: nameOf(root, path), signatures };
  }

  /** Whether the nearest package.json says `"type": "module"`. */
  isInModulePackage(path: string): boolean {
    return this.#packageTypes.of(dirname(path)) === "module";
  }

  async #script(
    url: string,
    path: string,
    form: OutputForm | undefined,
  ): Promise<Compiled & Partial<Pick<Translation, "consulted">>> {
    const extension = extname(path);
    const isSuite = this.assertionsOf(url) !== undefined;
    const isScript = JAVASCRIPT.test(extension) || languageOf(path) !== "js" ||
      (isSuite && this.#setting.settings.extensions.includes(extension.slice(1)));
    if (!isScript && extension !== ".json") return { format: "runtime", code: "" };
    // A package is not the user's to mend, and the runtime loads it with Latin-1 in a comment.
    const isInProject = isProjectUrl(url, this.#rootUrl);
    const text = isInProject ? decodeUtf8(readFileSync(path)) : readSource(path);
    if (!isScript) return { format: "json", code: text };
    const hasJsx = extension === ".js" && isInProject &&
      mayHaveJsx(text, compilerOptionsFor(this.#setting.project, path));
    if (isSuite || hasJsx || form || !JAVASCRIPT.test(extension)) {
      return await this.#translate(url, path, text, isSuite, hasJsx, form);
    }
    return { format: this.#formatOf(url, path, text), code: text };
  }

  /** A module that is no file, and is in the language that an extension names. */
  async text(url: string, text: string, extension: string | undefined): Promise<Compiled> {
    if (extension === undefined) return { format: "runtime", code: "" };
    if (extension === ".json") return { format: "json", code: text };
    if (JAVASCRIPT.test(extension)) return { format: "module", code: text };
    try {
      return await this.#translate(url, `remote${extension}`, text, false);
    } catch (error) {
      return { format: "module", code: "", fault: faultOf(error) };
    }
  }

  /** Where a module that was left as it was written is wrong. */
  async faultIn(url: string, code: string): Promise<SourceFault | undefined> {
    const { parseSource } = await import("../../../compiler/syntax.ts");
    try {
      parseSource(code, /\.mjs$/.test(url) ? "as_written.mjs" : "as_written.js");
    } catch (error) {
      return faultOf(error);
    }
  }

  /** Whether a file is an ES module by its extension or its package's `type`. */
  isModuleByName(url: string): boolean {
    if (!url.startsWith("file:")) return false;
    return /\.m[jt]s$/.test(url) ||
      (/\.[jt]sx?$/.test(url) && this.isInModulePackage(fileURLToPath(url)));
  }

  /** Whether the JavaScript of a module has a top-level await. */
  async awaits(url: string, code: string): Promise<boolean> {
    if (!/\bawait\b/.test(code)) return false;
    const { cache } = this.#setting;
    const cached = cache.read(`await in ${url}`, code) as { awaits: boolean } | undefined;
    if (cached) return cached.awaits;
    const { parseSource } = await import("../../../compiler/syntax.ts");
    const { awaitsAtTop } = await import("../../../compiler/format.ts");
    let awaits = false;
    try {
      awaits = awaitsAtTop(parseSource(code, "as_written.mjs"));
    } catch { /* Loading it reports what is wrong. */ }
    cache.write(`await in ${url}`, code, { awaits });
    return awaits;
  }

  #formatOf(url: string, path: string, text: string): "module" | "commonjs" {
    if (/\.[cm]js$/.test(path)) return path.endsWith(".mjs") ? "module" : "commonjs";
    const type = this.#packageTypes.of(dirname(path));
    if (type === "module") return type;
    if (type === "commonjs" && this.#setting.runtime === "node") return type;
    const isDenoProject = this.#setting.settings.conventions === "deno" && type !== "commonjs" &&
      isProjectUrl(url, this.#rootUrl);
    if (isDenoProject && !/\b(require|module|exports)\b/.test(text)) return "module";
    return parsesAsCommonJs(text) ? "commonjs" : "module";
  }

  async #translate(
    url: string,
    path: string,
    text: string,
    assertions: boolean,
    hasJsx = false,
    form?: OutputForm,
  ): Promise<Translation> {
    const { settings, project } = this.#setting;
    const isOwn = isOwnUrl(url);
    const isModule = isOwn || !url.startsWith("file:") || this.isInModulePackage(path);
    const loaderOutput = settings.suites.main?.loaderRules?.options;
    // A package's own tsconfig may extend one that was not installed with it.
    const options = isProjectUrl(url, this.#rootUrl)
      ? { ...compilerOptionsFor(project, path), ...!form && loaderOutput }
      : { ...compilerOptionsFor(project, join(settings.root, "index.ts")), module: undefined };
    const recipe: TranslateOptions = {
      url,
      path: hasJsx ? `${path}x` : path,
      displayName: assertions ? nameOf(settings.root, path) : path,
      assertions,
      signatures: assertions ? settings.signatures : [],
      isInModulePackage: isModule,
      compilerOptions: isOwn ? { compiler: "deno" } : form?.compilerOptions(options) ?? options,
      reexported: assertions ? reexportedLibraries(path, text) : {},
      expectsCommonJs: !form && (path.endsWith(".cts") || IMPORTS_BY_REQUIRE.test(text) ||
        (/\.tsx?$/.test(path) && !isModule && settings.conventions !== "deno")),
    };
    // Only the rewrite of assertions looks at what a specifier stands for.
    const inputs = this.version + JSON.stringify([recipe, assertions && project.importMap]) +
      text;
    const cache = isOwn ? this.#ownCache : this.#setting.cache;
    const name = form ? `${form.name} ${url}` : url;
    const cached = cache.read(name, inputs) as Translation | undefined;
    const isCurrent = ([other, stamp]: [string, string]): boolean => stampOf(other) === stamp;
    if (cached && Object.entries(cached.consulted).every(isCurrent)) return cached;
    const { translate } = await import("./translate.ts").catch((cause) => {
      throw new Error(`avow could not load its compiler. Install avow again. ${cause.message}`);
    });
    const translation = translate(
      text,
      recipe,
      project.importMap,
      this.#typeSources,
      await form?.loadCompiler(),
    );
    cache.write(name, inputs, translation);
    return translation;
  }
}

/** What was thrown while a module was compiled, as the fault of its source. */
export function faultOf(error: unknown): SourceFault {
  const { name, message, line = 1, column = 1 } = error as Error & Record<string, never>;
  return { message, line, column, isSyntaxError: name === "SyntaxError" };
}

/** In a checkout the compiler changes without a new version number. */
function compilerStamp(): string {
  if (!PACKAGE_URL.startsWith("file:")) return "";
  // A package is built, and installed, as a whole.
  if (EXTENSION === ".js") return stampOf(fileURLToPath(import.meta.url));
  return COMPILER_FOLDERS.map((folder) => fileURLToPath(`${PACKAGE_URL}${folder}/`))
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((name) => stampOf(folder + name))
    ).join();
}
