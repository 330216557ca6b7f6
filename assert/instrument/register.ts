/**
 * Gives diagrams under another test runner. Load it before the tests:
 *
 * ```sh
 * node --import @avow/test/register --test
 * mocha --require @avow/test/register
 * deno test -A --preload jsr:@avow/test/register
 * ```
 *
 * @module
 */
import Module from "node:module";
import process from "node:process";
import { installRecorder } from "../recorder.ts";
import { annotate } from "../render/annotate.ts";
import { compileFile, HOOKS_URL, isProjectScript, loadSync, rewriteFile } from "./hooks.ts";

interface CompilableModule {
  filename: string;
  loaded: boolean;
  load(path: string): void;
  _compile(source: string, path: string, ...rest: unknown[]): unknown;
}

interface RequireHooks {
  register(url: string): void;
  registerHooks?(hooks: { load: typeof loadSync }): void;
  prototype: CompilableModule;
  _extensions: Record<string, (module: CompilableModule, path: string) => void>;
}

const loader = Module as unknown as RequireHooks;

/** Node 22 has `registerHooks`, but with it an imported CommonJS file gets an incomplete `require`. */
function hasWorkingSyncHooks(): boolean {
  const [major, minor] = process.versions.node.split(".").map(Number);
  return Boolean(process.versions.deno) || major > 25 || (major === 24 && minor >= 13);
}

/** `require` does not pass through the hooks of `module.register`. */
function hookRequire(): void {
  const compile = loader.prototype._compile;
  loader.prototype._compile = function (source, path, ...rest) {
    const rewritten = isProjectScript(path) ? rewriteFile(source, path, {}) : undefined;
    return compile.call(this, rewritten?.source ?? source, path, ...rest);
  };
  const typed = process.features.typescript ? [] : [".ts", ".cts", ".mts"];
  for (const extension of [...typed, ".tsx", ".jsx"]) {
    loader._extensions[extension] ??= (module, path) => {
      const { source, format } = compileFile(path);
      if (format === "commonjs") return void compile.call(module, source, path, format);
      // What it imports would miss the hooks. On this code Mocha and its like turn to `import`.
      const message = `${path} is an ES module that Node cannot require. Import it instead.`;
      throw Object.assign(new Error(message), { code: "ERR_REQUIRE_ESM" });
    };
  }
}

/** Once there is a load hook, Deno's `require` runs JSON and native addons as JavaScript. */
function keepDataFromHooks(): void {
  const { load } = loader.prototype;
  loader.prototype.load = function (path) {
    const extension = /\.(json|node)$/.exec(path)?.[0];
    if (!extension) return load.call(this, path);
    this.filename = path;
    loader._extensions[extension](this, path);
    this.loaded = true;
  };
}

if (process.versions.deno) keepDataFromHooks();
installRecorder(annotate);
// Columns move, and so do the lines of TypeScript.
process.setSourceMapsEnabled(true);
if (loader.registerHooks && hasWorkingSyncHooks()) loader.registerHooks({ load: loadSync });
else {
  loader.register(HOOKS_URL);
  hookRequire();
}
