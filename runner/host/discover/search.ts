// Searches folders for the project's test files.
import { resolve } from "node:path";
import { readSource } from "../../../compiler/read_text.ts";
import type { Settings } from "../settings.ts";
import { hasExtension, isDenoName, isWithin, nameOf } from "./names.ts";
import { isMeantForDeno, isTestByPlace } from "./signs.ts";
import { testMatcherOf } from "./test_matcher.ts";
import { walk } from "../project/walk.ts";

/** A file that a search found. */
export interface Found {
  readonly path: string;
  readonly name: string;
  readonly realPath: string;
}

/** Lists the tests in the folder at an absolute path, which the user may have named. */
export type Search = (folder: string, isNamed: boolean) => Found[];

const SKIPPED_AT_ROOT = ["coverage", "bower_components"];

/** Prepares a search. It adds a notice for each folder that it cannot read. */
export async function searchOf(settings: Settings, notices: string[]): Promise<Search> {
  const { root, conventions, extensions } = settings;
  const matcher = await testMatcherOf(settings);
  const filters = await settings.suites.loadFileFilters();
  const isListed = new Set(matcher.listed);
  const builds = (settings.buildFolders ?? []).map((folder) => nameOf(root, folder));
  // `deno test` also looks where AVA does not, and its tests must not be lost there.
  const roams = matcher.byDefault &&
    (conventions === "deno" || (conventions === undefined && "Deno" in globalThis));
  const skipped = roams ? builds : [...SKIPPED_AT_ROOT, ...builds];

  function isTest(path: string, name: string, isRemote: boolean): boolean {
    const match = roams && isRemote ? undefined : matcher.match(name);
    if (match === "name") return true;
    const listed = filters.map((filter) => filter.lists(path)).find(Boolean);
    if (listed === "path") return true;
    const read = (): string => readSource(path);
    if (match === "place" && isTestByPlace(name, read, conventions)) return true;
    return roams && (listed === "glob" || isDenoName(name)) && !matcher.excludes(name) &&
      isMeantForDeno(read(), conventions);
  }

  return (folder, isNamed) => {
    if (roams && !isNamed && folder === root) filters.forEach((filter) => filter.checkPaths());
    const found: Found[] = matcher.listed
      .filter((path) => (folder === root && !isNamed) || !nameOf(folder, path).startsWith("../"))
      .map((path) => ({ path, name: nameOf(root, path), realPath: path }));
    const named = isNamed && roams ? folder : undefined;
    const within = nameOf(root, folder);
    const bases = matcher.bases.flatMap((base) =>
      isWithin(base, within) ? [base] : isWithin(within, base) ? [within] : []
    );
    for (const base of new Set(bases)) {
      walk(resolve(root, base), {
        hidden: matcher.hidden || roams,
        enters: (path) =>
          !skipped.includes(nameOf(root, path)) && filters.every((filter) => filter.enters(path)),
        file(path, realPath): void {
          const name = nameOf(root, path);
          if (isListed.has(path) || !hasExtension(name, extensions)) return;
          if (!filters.every((filter) => filter.allows(path, named))) return;
          const isRemote = `/${name}`.includes("/.", base.length) ||
            (base === "" && SKIPPED_AT_ROOT.some((folder) => isWithin(name, folder)));
          if (isTest(path, name, isRemote)) found.push({ path, name, realPath });
        },
        unreadable: (path, error) =>
          notices.push(`Could not look for tests in ${nameOf(root, path)}: ${error.message}`),
      });
    }
    return found;
  };
}
