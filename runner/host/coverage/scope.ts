// Which files are the code under test.
import { resolve } from "node:path";
import { SCRIPT_EXTENSIONS } from "../../../compiler/extensions.ts";
import { classify } from "../discover/classify.ts";
import { baseOf, type GlobMatcher, listMatcherOf, matcherOf, tidyGlob } from "../discover/globs.ts";
import { hasExtension, nameOf } from "../discover/names.ts";
import { walk } from "../project/walk.ts";
import type { Settings, TestFile } from "../settings.ts";

/** The code under test. Paths are absolute. */
export interface CoverageScope {
  has(path: string): boolean;
  /** The files that count even if no test loads them, and the globs that lead to no file. */
  included(): { paths: Set<string>; idleGlobs: string[] };
}

/** The scope of a run's coverage. `files` are tests whatever their names. */
export async function scopeOf(
  settings: Settings,
  files: readonly TestFile[],
): Promise<CoverageScope> {
  const { root, coverageInclude = [] } = settings;
  const kindOf = await classify(settings);
  const tests = new Set(files.map(({ path }) => path));
  const wanted = coverageInclude.filter((glob) => !glob.startsWith("!")).map(tidyGlob);
  const isListed = await listMatcherOf([...wanted.length > 0 ? [] : ["."], ...coverageInclude]);
  const matchers = await Promise.all(wanted.map((glob) => matcherOf(glob, true)));

  function has(path: string): boolean {
    const name = nameOf(root, path);
    return !tests.has(path) && kindOf(path) === "source" &&
      !/^\.\.\/|(^|\/)node_modules\/|\.json$/.test(name) && isListed(name);
  }

  function filesFor(glob: string, matches: GlobMatcher): string[] {
    const paths: string[] = [];
    walk(resolve(root, baseOf(glob)), {
      hidden: false,
      enters: (path) => path !== settings.coverage,
      // A module goes by its real path, also when a test reaches it through a link.
      file(path, realPath): void {
        const isScript = hasExtension(path, SCRIPT_EXTENSIONS);
        if (isScript && matches(nameOf(root, path)) && has(realPath)) paths.push(realPath);
      },
      unreadable() {},
    });
    return paths;
  }

  return {
    has,
    included() {
      const found = wanted.map((glob, at) => ({ glob, paths: filesFor(glob, matchers[at]) }));
      return {
        paths: new Set(found.flatMap(({ paths }) => paths)),
        idleGlobs: found.filter(({ paths }) => paths.length === 0).map(({ glob }) => glob),
      };
    },
  };
}
