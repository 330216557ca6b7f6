// Which folders a project's .gitignore files name.
import { join } from "node:path";
import { readSource } from "../../../compiler/read_text.ts";
import { plainGlobSource } from "../../../compiler/config/paths.ts";
import { statOf } from "../project/json_file.ts";

/** Returns a function that gives the name of the outermost ignored folder around a file, if any. */
export function ignoredFolderFinder(root: string): (name: string) => string | undefined {
  const known = new Map<string, { isNegated: boolean; expression: RegExp }[]>();

  function rulesIn(folder: string): { isNegated: boolean; expression: RegExp }[] {
    const path = join(root, folder, ".gitignore");
    if (!known.has(path)) {
      const lines = statOf(path)?.isFile() ? readSource(path).split("\n") : [];
      const rules = lines.map((line) => line.trim()).filter((line) => /^[^#]/.test(line));
      known.set(path, rules.map(ruleOf));
    }
    return known.get(path)!;
  }

  return (name) => {
    const parts = name.split("/").slice(0, -1);
    for (let end = 1; end <= parts.length; end++) {
      const matching = parts.slice(0, end).flatMap((_, start) =>
        rulesIn(parts.slice(0, start).join("/"))
          .filter(({ expression }) => expression.test(parts.slice(start, end).join("/")))
      );
      if (matching.at(-1)?.isNegated === false) return parts.slice(0, end).join("/");
    }
  };
}

function ruleOf(line: string): { isNegated: boolean; expression: RegExp } {
  const glob = line.replace(/^!|\/\**$/g, "");
  const start = glob.includes("/") ? "^" : "(^|/)";
  const expression = new RegExp(`${start}${plainGlobSource(glob.replace(/^\//, ""))}$`);
  return { isNegated: line.startsWith("!"), expression };
}
