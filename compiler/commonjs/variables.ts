// TypeScript that other tools turn into CommonJS may use its variables, though it runs as a module.
import { Edits } from "../edits.ts";
import { analyzeScopes, lookUp } from "../scopes.ts";
import { parseCompiled } from "../syntax.ts";

const VALUES = {
  __dirname: "import.meta.dirname",
  __filename: "import.meta.filename",
  require: 'globalThis.process.getBuiltinModule("node:module").createRequire(import.meta.url)',
};

/** Declares those that a compiled module leaves undeclared, and keeps its mappings in step. */
export function declareCommonJsVariables(
  code: string,
  mappings: string | undefined,
): { code: string; mappings?: string } {
  if (!/\b(__dirname|__filename|require)\b/.test(code)) return { code, mappings };
  const parsed = parseCompiled(code, "compiled.mjs");
  const { usesCommonJs, top } = analyzeScopes(parsed);
  if (!usesCommonJs) return { code, mappings };
  const edits = new Edits(code, parsed.lines);
  const declarations = Object.entries(VALUES)
    .map(([name, value]) => lookUp(name, top) ? "" : `var ${name}=${value};`);
  edits.insert(parsed.program.body[0].start, declarations.join(""));
  return { code: edits.apply(), mappings: mappings ? edits.carry(mappings) : edits.mappings() };
}
