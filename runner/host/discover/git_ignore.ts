// Which folders a project's .gitignore files name.
import { join } from "node:path";
import ignore, { type Ignore } from "ignore";
import { textIfAny } from "../project/files.ts";

/** Returns a function that gives the name of the outermost ignored folder around a file, if any. */
export function ignoredFolderFinder(root: string): (name: string) => string | undefined {
  const known = new Map<string, Ignore>();

  function rulesIn(folder: string): Ignore {
    const path = join(root, folder, ".gitignore");
    if (!known.has(path)) {
      // To leave out all that is in a folder is as good as to leave out the folder.
      const rules = textIfAny(path)?.replace(/^(!?)\/?(.+)\/\*+\r?$/gm, "$1/$2") ?? "";
      known.set(path, ignore({ ignorecase: false }).add(rules));
    }
    return known.get(path)!;
  }

  return (name) => {
    const parts = name.startsWith("../") ? [] : name.split("/").slice(0, -1);
    for (let end = 1; end <= parts.length; end++) {
      // The nearest .gitignore that speaks of a folder decides.
      const verdict = parts.slice(0, end).map((_, start) =>
        rulesIn(parts.slice(0, start).join("/")).test(`${parts.slice(start, end).join("/")}/`)
      ).findLast(({ ignored, unignored }) => ignored || unignored);
      if (verdict?.ignored) return parts.slice(0, end).join("/");
    }
  };
}
