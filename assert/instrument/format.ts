import type { Survey } from "./scopes.ts";
import type { Parsed } from "./syntax.ts";

/** Whether a file is CommonJS, by its extension or else its syntax. In doubt it is a module. */
export function isCommonJs(
  { module, text }: Parsed,
  filename: string,
  surveyed: () => Survey,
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
