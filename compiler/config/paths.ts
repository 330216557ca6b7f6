// Folders and patterns, as config files speak of them.
import { dirname } from "node:path";

/** A folder and those above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** The source of a regular expression for a glob of Deno's or tsc's: only `*`, `**` and `?`. */
export function plainGlobSource(glob: string): string {
  const meanings: Record<string, string> = {
    "**/": "(?:.*/)?",
    "**": ".*",
    "*": "[^/]*",
    "?": "[^/]",
  };
  return glob.replace(/\*\*\/|\*\*|[*?.+^$|\\()[\]{}]/g, (mark) => meanings[mark] ?? `\\${mark}`);
}

/**
 * The entry for a name in a table such as `paths` or `exports`, and the text that its `*` stands
 * for. An exact key wins, and then the one that has most before its `*`.
 */
export function bestMatch<Value>(
  table: Readonly<Record<string, Value>>,
  name: string,
): { key: string; value: Value; star: string } | undefined {
  if (Object.hasOwn(table, name)) return { key: name, value: table[name], star: "" };
  const keys = Object.keys(table).sort((a, b) => b.indexOf("*") - a.indexOf("*"));
  for (const key of keys) {
    const [before, after] = key.split("*");
    if (after === undefined || name.length < key.length - 1) continue;
    if (!name.startsWith(before) || !name.endsWith(after)) continue;
    return { key, value: table[key], star: name.slice(before.length, name.length - after.length) };
  }
}
