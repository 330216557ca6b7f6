// Runs the config file of Vitest or Jest, which may be TypeScript and may mix both kinds of module.
import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { HOSTED_VARIABLES } from "./forms.ts";
import { openCache } from "../../../host/project/cache.ts";
import { isDenied, readJsonObject, readText, statOf } from "../../../host/project/json_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { VERSION } from "../../../host/version.ts";
import { isCommonJs, resolveAmongPackages } from "../../../host/config/foreign_import.ts";

type Exports = Record<string, unknown>;

/** What does the work of a package that would take long to load. `real` loads it after all. */
export type StandIns = (specifier: string, real: () => Promise<Exports>) => Exports | undefined;

const ENDINGS = ["", ".ts", ".mts", ".js", ".mjs", ".cjs", ".json", "/index.ts", "/index.js"];

type Find = (specifier: string, from: string) => string | undefined;
let finder: Promise<Find> | undefined;
let isHooked = false;

/** Loads the config files of one project. */
export class ConfigModules {
  readonly #root: string;
  readonly #keeps: boolean;
  readonly #standIns: StandIns;
  readonly #loaded = new Map<string, Exports>();

  constructor(root: string, keepsCache: boolean, standIns: StandIns = () => undefined) {
    this.#root = root;
    this.#keeps = keepsCache;
    this.#standIns = standIns;
  }

  /** A file's default export, or if that is a function, what it gives for these arguments. */
  async read(path: string, ...args: unknown[]): Promise<unknown> {
    const before = process.cwd();
    try {
      // A config takes the working directory for the project's.
      if (before !== this.#root) process.chdir(this.#root);
      const exported = await (await this.#file(path)).default;
      return typeof exported === "function" ? await exported(...args) : exported;
    } catch (error) {
      if (isDenied(error) || error instanceof UsageError) throw error;
      const cause = error instanceof Error ? error.message : String(error);
      throw new UsageError(`Could not load ${relative(this.#root, path)}: ${cause}`, {
        cause: error,
      });
    } finally {
      if (before !== this.#root) process.chdir(before);
    }
  }

  async #file(path: string): Promise<Exports> {
    const known = this.#loaded.get(path);
    if (known) return known;
    const text = readText(path);
    if (!/\.[cm]?[jt]s$/.test(path)) {
      return interop(text.trimStart().startsWith("[") ? JSON.parse(text) : readJsonObject(path));
    }
    const require = createRequire(path);
    const module = { exports: {} };
    const exports: Exports = {};
    const define = (name: string, get: () => unknown): unknown =>
      Object.defineProperty(exports, name, { get, enumerable: true, configurable: true });
    const load = (specifier: string): Promise<Exports> => this.#import(specifier, path);
    let running: Promise<void> | undefined;
    const host = {
      start: (body: () => Promise<void>) => running = body(),
      import: load,
      importLater: load,
      export: define,
      exportAll: (other: Exports) =>
        Object.keys(other).forEach((name) => name === "default" || define(name, () => other[name])),
      meta: {
        url: pathToFileURL(path).href,
        filename: path,
        dirname: dirname(path),
        env: process.env,
        resolve: (specifier: string) => pathToFileURL(require.resolve(specifier)).href,
      },
    };
    this.#loaded.set(path, exports);
    const isPlain = /\.c?js$/.test(path) && !/^\s*(import|export)\b/m.test(text);
    const body = new Function(
      ...HOSTED_VARIABLES,
      isPlain ? text : await this.#compiled(path, text),
    );
    body(host, module, module.exports, require, path, dirname(path));
    await running;
    if (Object.keys(exports).length === 0) Object.assign(exports, interop(module.exports));
    return exports;
  }

  async #compiled(path: string, text: string): Promise<string> {
    const cache = openCache({ root: this.#root, cache: this.#keeps });
    const [name, inputs] = [`config ${path}`, VERSION + text];
    const cached = cache.read(name, inputs) as { code: string } | undefined;
    if (cached) return cached.code;
    const { compileAs } = await import("./compile_for_runner.ts");
    const { code } = compileAs("hosted", text, {
      filename: path,
      displayName: path,
      assertions: false,
    });
    cache.write(name, inputs, { code });
    return code;
  }

  async #import(specifier: string, from: string): Promise<Exports> {
    if (isBuiltin(specifier)) return interop(process.getBuiltinModule(specifier));
    if (!/^[./]/.test(specifier)) {
      const real = async (): Promise<Exports> => {
        const entry = await entryOf(specifier, from);
        // A workspace may share its config as TypeScript.
        return await (/\.[cm]?ts$/.test(entry) ? this.#file(entry) : loadPackage(entry, from));
      };
      const standIn = this.#standIns(specifier, real);
      if (!standIn) return await real();
      return new Proxy(standIn, {
        get: (_, key: string) =>
          key in standIn || key === "then" ? standIn[key] : createRequire(from)(specifier)[key],
      });
    }
    const named = resolve(dirname(from), specifier);
    const path = [...ENDINGS.map((ending) => named + ending), named.replace(/js$/, "ts")]
      .find((path) => statOf(path)?.isFile());
    if (path) return await this.#file(path);
    throw new Error(`it imports ${specifier}, which does not exist.`);
  }
}

/** Loads a package as an import in the file at `from` would. */
export async function importPackage(specifier: string, from: string): Promise<Exports> {
  return await loadPackage(await entryOf(specifier, from), from);
}

async function entryOf(specifier: string, from: string): Promise<string> {
  const find = await (finder ??= openFinder());
  const entry = find(specifier, from);
  if (entry && !isHooked && !isCommonJs(entry) && !isKnownToRuntime(specifier)) {
    isHooked = true;
    resolveAmongPackages(find);
  }
  return entry ?? specifier;
}

/** Deno knows the project's node_modules only if it has read the project's package.json. */
function isKnownToRuntime(specifier: string): boolean {
  try {
    return !("Deno" in globalThis) || import.meta.resolve(specifier).includes("/node_modules/");
  } catch {
    return false;
  }
}

async function openFinder(): Promise<Find> {
  const { ResolverFactory } = await import("oxc-resolver");
  const resolver = new ResolverFactory({ conditionNames: ["node", "import"] });
  const look: Find = (specifier, from) => resolver.sync(dirname(from), specifier).path;
  const find: Find = (specifier, from) =>
    look(specifier, from) ?? (resolver.clearCache(), look(specifier, from));
  return find;
}

async function loadPackage(entry: string, from: string): Promise<Exports> {
  try {
    // The runtime reports a package that is missing, and gives all that CommonJS exports.
    if (!isAbsolute(entry) || entry.endsWith(".json") || isCommonJs(entry)) {
      return interop(createRequire(from)(entry));
    }
  } catch (error) {
    if (!`${(error as { code?: string }).code}`.startsWith("ERR_REQUIRE_")) throw error;
  }
  return await import(pathToFileURL(entry).href);
}

function interop(value: unknown): Exports {
  const exports: Exports = Object(value);
  const isModule = exports.__esModule || Reflect.get(exports, Symbol.toStringTag) === "Module";
  return isModule ? exports : Object.create(exports, { default: { value, enumerable: true } });
}
