// Standard decorators and `accessor` fields, which no engine runs and oxc leaves as they are. Babel
// lowers them, in oxc's output. Faster compilers differ from tsc: under esbuild 0.28 classes made
// in a loop share their decorators, and SWC 1.16 fails on a decorated private accessor.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { sourceMapOf } from "./source_map.ts";
import { forEachChild, type Node, parseCompiled } from "./syntax.ts";

/** Passes over most of the `@` in comments and strings. A false alarm costs only a parse. */
const MAY_DECORATE = /(?:^|[\s([{])(?<!\* )@[\p{ID_Start}$_(]|\baccessor [^=]/u;

/** Never called. Deno installs only a package that some module imports. */
const importBabel = () => import("@babel/standalone");

/** Lowers the decorators in some JavaScript, and keeps its mappings in step. */
export function lowerDecorators(
  code: string,
  mappings: string,
  commonjs: boolean,
): { code: string; mappings: string } {
  if (!MAY_DECORATE.test(code)) return { code, mappings };
  if (!hasDecorators(parseCompiled(code, "lowered.js", commonjs).program)) {
    return { code, mappings };
  }
  // Compiling is synchronous, and only such a file should pay for loading Babel.
  const path = fileURLToPath(import.meta.resolve("@babel/standalone"));
  const babel: Awaited<ReturnType<typeof importBabel>> = createRequire(path)(path);
  const lowered = babel.transform(code, {
    sourceType: "unambiguous",
    parserOpts: { allowReturnOutsideFunction: true, allowAwaitOutsideFunction: !commonjs },
    plugins: [["proposal-decorators", { version: "2023-11" }]],
    // Each import must stay on a line of its own, however large the file.
    compact: false,
    sourceMaps: true,
    inputSourceMap: sourceMapOf("source", mappings),
  });
  return { code: lowered.code, mappings: lowered.map.mappings };
}

function hasDecorators(node: Node): boolean {
  let found = node.type === "Decorator" || node.type === "AccessorProperty";
  forEachChild(node, (child) => found ||= hasDecorators(child));
  return found;
}
