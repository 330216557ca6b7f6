// Finds the file that `extends` names.
import { isAbsolute, join, resolve } from "node:path";
import { statOf } from "./json_file.ts";
import { manifestIn, packageEntry } from "./packages.ts";

/** The config that a specifier leads to from a folder, by tsc's rules. */
export function findBase(specifier: string, folder: string): string | undefined {
  return candidates(specifier.replaceAll("\\", "/"), folder).find((path) => statOf(path)?.isFile());
}

function candidates(specifier: string, folder: string): string[] {
  const path = resolve(folder, specifier);
  if (/^\.\.?$/.test(specifier)) return inFolder(path);
  if (/^\.\.?\//.test(specifier) || isAbsolute(specifier)) return [path, `${path}.json`];
  const entry = packageEntry(specifier, folder);
  if (!entry) return [];
  const { place, targets } = entry;
  return targets(["require", "types", "node"])?.filter((target) => target.endsWith(".json")) ??
    [place, `${place}.json`, ...inFolder(place)];
}

function inFolder(folder: string): string[] {
  const { tsconfig, main } = manifestIn(folder);
  return [tsconfig, "tsconfig.json", main].flatMap((entry) =>
    typeof entry === "string" && entry.endsWith(".json") ? [join(folder, entry)] : []
  );
}
