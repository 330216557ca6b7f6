// Many suites get `test` or their assertions through a module of their own, such as deps.ts. The
// rewrite sees one file at a time, so it is told here which library such an import stands for.
import { dirname, resolve } from "node:path";
import { readSource } from "../../../compiler/read_text.ts";

const LOCAL_IMPORT = /\bimport\s+([^"';]{1,2000}?)\s*from\s*["'](\.\.?\/[^"'\n]+)["']/g;
const SPECIFIER = /\bfrom\s*["']([^"'\n.][^"'\n]*)["']/g;

// What an import must name, and what the module that it names must import in turn.
const LIBRARIES: readonly [imported: RegExp, specifier: RegExp][] = [
  [/\b(test|assert)\b/, /^(jsr:|npm:)?@avow\/test(@[^/]*)?$/],
  [/\btest\b/, /^(npm:)?ava(@[^/]*)?$/],
  [/\bassert/, /@std\/assert|deno\.land\/std.*\/assert|^(node:)?assert(\/strict)?$/],
  [/\bexpect\b/, /@std\/expect/],
];

/** For each of a file's relative imports that passes a known library on, that library. */
export function reexportedLibraries(path: string, text: string): Record<string, string> {
  const libraries: Record<string, string> = {};
  for (const [, names, specifier] of text.matchAll(LOCAL_IMPORT)) {
    const candidates = LIBRARIES.filter(([imported]) => imported.test(names));
    if (candidates.length === 0) continue;
    const imports = [...textOf(resolve(dirname(path), specifier)).matchAll(SPECIFIER)].map((
      [, name],
    ) => name);
    const [library] = candidates.flatMap(([, pattern]) =>
      imports.filter((name) => pattern.test(name))
    );
    if (library) libraries[specifier] = library;
  }
  return libraries;
}

function textOf(path: string): string {
  for (const candidate of [path, path.replace(/js$/, "ts"), `${path}.ts`]) {
    try {
      return readSource(candidate);
    } catch { /* TypeScript has other spellings for the file. */ }
  }
  return "";
}
