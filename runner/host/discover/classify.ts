// Tells a project's tests, and the code that supports them, from the code under test.
import type { Settings } from "../settings.ts";
import { spelledAsOnDisk } from "./letter_case.ts";
import { nameOf, splitLines } from "./names.ts";
import { testMatcherOf } from "./test_matcher.ts";

/** `support` is the suite's own helper and fixture code. It gets diagrams and no coverage. */
export type FileKind = "test" | "support" | "source";

const SUPPORT_FOLDER =
  /(^|\/)(tests?|testdata|test[-_]?(util|helper)s?|__(test|fixture|helper|mock)s?__)\//i;
const SUPPORT_FILE = /(^|[/._-])test[-_.]?(util|helper|fixture|setup|support|common)[^/]*$/i;
const UNDERSCORED = /(^|\/)_[^/]*$/;
// In a Deno project, and outside a suite's folders, an underscore marks a private module.
const UNDERSCORED_SUPPORT = /(^|\/)_(test|helper|fixture|setup|mock|macro)[^/]*$/i;

/** Returns a function that sorts a file by its absolute path, without reading the disk. */
export async function classify(settings: Settings): Promise<(absolutePath: string) => FileKind> {
  const { match } = await testMatcherOf(settings);
  const named = new Set(
    settings.paths.map((path) => spelledAsOnDisk(splitLines(path)[0], settings.root)),
  );
  const underscored = settings.conventions === "deno" ? UNDERSCORED_SUPPORT : UNDERSCORED;
  return (path) => {
    if (named.has(path)) return "test";
    const name = nameOf(settings.root, path);
    if (/(^|\/)node_modules\//.test(name)) return "source";
    if (match(name)) return "test";
    return [SUPPORT_FOLDER, SUPPORT_FILE, underscored].some((pattern) => pattern.test(name))
      ? "support"
      : "source";
  };
}
