// Which names are tests, by the default patterns or by the config's `files`.
import { isAbsolute, posix, resolve } from "node:path";
import type { Settings } from "../settings.ts";
import { baseOf, matcherOf } from "./globs.ts";
import { defaultMatch, hasExtension, isUnderscoredHelper, nameOf } from "./names.ts";

/** The project's rule for test files. */
export interface TestMatcher {
  /** Why the file is a test: a pattern names it, or it merely stands in a place for tests. */
  readonly match: (name: string) => "name" | "place" | undefined;
  /** Whether the config rules the file out. */
  readonly excludes: (name: string) => boolean;
  /** The paths of the files that the project's runner lists, wherever they are. */
  readonly listed: readonly string[];
  /** The names of the folders or files at which a search starts. */
  readonly bases: readonly string[];
  /** Whether the default patterns are in force. */
  readonly byDefault: boolean;
  /** Whether a pattern reaches for hidden files or folders below its base. */
  readonly hidden: boolean;
}

/** Builds the rule from the settings. */
export async function testMatcherOf(settings: Settings): Promise<TestMatcher> {
  const { root, files = [], extensions, conventions, suites, paths } = settings;
  const tidy = (glob: string): string =>
    posix.normalize(isAbsolute(glob) ? nameOf(root, glob) : glob).replace(/^\.\/?$|\/$/, "");
  const isExclusion = (glob: string): boolean => glob.startsWith("!") && !glob.startsWith("!(");
  const globs = files.filter((glob) => !isExclusion(glob)).map(tidy);
  const wanted = await Promise.all(globs.map((glob) => matcherOf(glob, false)));
  const unwanted = await Promise.all(
    files.filter(isExclusion).map((glob) => matcherOf(tidy(glob.slice(1)), true)),
  );
  const excludes = (name: string): boolean => unwanted.some((matches) => matches(name));
  const answer = wanted.length === 0 && suites.main?.listFiles && await suites.listFiles();
  // A runner that cannot be asked lists nothing, and must be given the files of a named folder.
  const isUnknown = answer && answer.size === 0 && suites.main?.handOverAll && paths.length > 0;
  const listed = !isUnknown && answer;
  return {
    excludes,
    match(name): "name" | "place" | undefined {
      if (listed && !excludes(name)) {
        const path = resolve(root, name);
        if (listed.has(path)) return "name";
        // Where the project's runner does not look, only avow's own tests count.
        if (!defaultMatch(name, conventions) || !suites.importsAvow(path)) return;
      }
      if (!hasExtension(name, extensions) || isUnderscoredHelper(name, conventions)) return;
      if (excludes(name)) return;
      if (wanted.length === 0) return defaultMatch(name, conventions);
      return wanted.some((matches) => matches(name)) ? "name" : undefined;
    },
    listed: listed ? [...listed.keys()].filter((path) => !excludes(nameOf(root, path))) : [],
    bases: listed && !suites.includesOwnTests
      ? []
      : globs.length === 0
      ? [""]
      : [...new Set(globs.map(baseOf))],
    byDefault: globs.length === 0 && !listed,
    hidden: globs.some((glob) => /[/{,]\.\w/.test(glob.slice(baseOf(glob).length))),
  };
}
