import { COMMONJS_NAMES, type ScopeAnalysis } from "./scopes.ts";
import { forEachChild, isFunction, type Node, type Parsed } from "./syntax.ts";

/** Whether a file is CommonJS, by its extension or else its syntax. In doubt it is a module. */
export function isCommonJs(
  { module, text }: Parsed,
  filename: string,
  surveyed: () => ScopeAnalysis,
): boolean {
  if (/\.(cjs|mjs|mts)$/.test(filename)) return filename.endsWith(".cjs");
  if (filename.endsWith(".cts")) return !hasValueImportOrExport(module);
  if (!/\b(require|module|exports|__dirname|__filename)\b|\bexport\s*=/.test(text)) return false;
  if (hasValueImportOrExport(module) || module.importMetas.length > 0) return false;
  return surveyed().usesCommonJs;
}

function hasValueImportOrExport({ staticImports, staticExports }: Parsed["module"]): boolean {
  return [...staticImports, ...staticExports].some(({ entries }) =>
    entries.length === 0 || entries.some((entry) => !entry.isType)
  );
}

/** Whether a file has no `import.meta`, and declares none of the variables of CommonJS. */
export function fitsCommonJs({ module, text }: Parsed, surveyed: () => ScopeAnalysis): boolean {
  if (module.importMetas.length > 0) return false;
  if (!/\b(require|module|exports|__dirname|__filename)\b/.test(text)) return true;
  return ![...COMMONJS_NAMES].some((name) => surveyed().top.names?.has(name));
}

/** Whether a file awaits outside any function. */
export function awaitsAtTop(parsed: Parsed): boolean {
  return parsed.text.includes("await") && awaits(parsed.program);
}

function awaits(node: Node): boolean {
  let found = node.type === "AwaitExpression" || node.await === true || node.kind === "await using";
  if (!isFunction(node)) forEachChild(node, (child) => found ||= awaits(child));
  return found;
}
