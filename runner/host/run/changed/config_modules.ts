// The project's modules that its configs are made of.
import { dirname, resolve } from "node:path";
import { textIfAny } from "../../project/files.ts";
import { statOf } from "../../project/json_file.ts";
import { referencesIn } from "./references.ts";

const ENDINGS = ["", ".js", ".ts", "/index.js"];

/** The paths of some modules, and of all the modules that they name by a path. */
export function withImports(modules: readonly string[]): Set<string> {
  const found = new Set(modules);
  for (const path of found) {
    for (const { specifier, certain } of referencesIn(textIfAny(path) ?? "", path, false) ?? []) {
      if (!certain || !specifier.startsWith(".")) continue;
      const target = ENDINGS.map((ending) => resolve(dirname(path), specifier + ending))
        .find((candidate) => statOf(candidate)?.isFile());
      if (target) found.add(target);
    }
  }
  return found;
}
