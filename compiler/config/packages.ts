// Where a package says that a specifier leads, whether or not the file is there. A resolver gives
// only files that exist, and what tsc looks for lies beside them: a config, a source, declarations.
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { isRecord, readJsonObject, statOf } from "./json_file.ts";
import { ancestorsOf, bestMatch } from "./paths.ts";

/** A specifier's package, and its place in it. */
export interface PackageEntry {
  /** After links. */
  readonly folder: string;
  /** The path that the specifier spells. It counts only if there are no `targets`. */
  readonly place: string;
  /** The paths that `exports` or `imports` offer, the best first. Absent if there is no such map. */
  targets(conditions: readonly string[]): string[] | undefined;
}

/** Splits `@scope/name@1/sub` into the name, without its version, and `/sub`. */
export function splitPackageName(specifier: string): { name: string; subpath: string } {
  const [, name = specifier, subpath = ""] =
    /^((?:@[^/]+\/)?[^/@]+)(?:@[^/]*)?(.*)$/.exec(specifier) ?? [];
  return { name, subpath };
}

/** The package that a bare specifier names from a folder: one that is installed, or its own. */
export function packageEntry(specifier: string, from: string): PackageEntry | undefined {
  const { name, subpath } = splitPackageName(specifier);
  const folders = ancestorsOf(from);
  const home = folders.find((above) => statOf(join(above, "package.json")));
  const own = home ? manifestIn(home) : {};
  const isPrivate = specifier[0] === "#";
  const found = isPrivate || (own.name === name && own.exports)
    ? home
    : folders.map((above) => join(above, "node_modules", name)).find(statOf);
  if (!found) return undefined;
  const folder = realpathSync(found);
  return {
    folder,
    place: folder + subpath,
    targets(conditions) {
      const map = isPrivate ? own.imports ?? {} : manifestIn(folder).exports;
      if (!map) return undefined;
      return targetsIn(map, isPrivate ? specifier : `.${subpath}`, conditions).flatMap((target) => {
        if (target[0] === ".") return join(folder, target);
        const other = isPrivate && target[0] !== "#" ? packageEntry(target, folder) : undefined;
        return other?.targets(conditions) ?? other?.place ?? [];
      });
    },
  };
}

/** What a folder's package.json holds, if it has one. */
export function manifestIn(folder: string): Record<string, unknown> {
  return readJsonObject(join(folder, "package.json")) ?? {};
}

/** The targets that a package's `exports` or `imports` has for `./sub` or `#name`, the best first. */
export function targetsIn(map: unknown, key: string, conditions: readonly string[]): string[] {
  const match = bestMatch(bySubpath(map), key);
  return matchConditions(match?.value, conditions).map((target) =>
    target.split("*").join(match!.star)
  );
}

/** `exports` may be short for its entry for `.`. */
export function bySubpath(map: unknown): Record<string, unknown> {
  return isRecord(map) && /^[.#]/.test(Object.keys(map)[0]) ? map : { ".": map };
}

function matchConditions(value: unknown, conditions: readonly string[]): string[] {
  if (typeof value === "string") return [value];
  const ways = Object.entries(value ?? {})
    .filter(([key]) => Array.isArray(value) || key === "default" || conditions.includes(key));
  // A null hides what follows it.
  const end = ways.findIndex(([, target]) => target === null);
  return ways.slice(0, end === -1 ? undefined : end)
    .flatMap(([, target]) => matchConditions(target, conditions));
}
