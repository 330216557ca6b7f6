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

interface CommonJsModule {
  _compile(source: string, path: string, ...rest: unknown[]): unknown;
}

interface Loader {
  register(url: string): void;
  registerHooks?(hooks: { load: typeof loadSync }): void;
  prototype: CommonJsModule;
  _extensions: Record<string, (module: CommonJsModule, path: string) => void>;
}

const loader = Module as unknown as Loader;

/** Before Node 22.15, `require` passes through no module hook. */
function hookRequire(): void {
  const compile = loader.prototype._compile;
  loader.prototype._compile = function (source, path, ...rest) {
    const rewritten = isProjectScript(path) ? rewriteFile(source, path, {}) : undefined;
    return compile.call(this, rewritten?.source ?? source, path, ...rest);
  };
  for (const extension of [".ts", ".cts", ".tsx", ".jsx"]) {
    loader._extensions[extension] ??= (module, path) => {
      const { source, format } = compileFile(path);
      compile.call(module, source, path, format);
    };
  }
}

installRecorder(annotate);
// Columns move, and so do the lines of TypeScript.
process.setSourceMapsEnabled(true);
if (loader.registerHooks) loader.registerHooks({ load: loadSync });
else {
  loader.register(HOOKS_URL);
  hookRequire();
}
