// The paths on the command line: files, folders, globs, `file:3,8-12` and `file:3:5`.
import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { SCRIPT_EXTENSIONS } from "../../../compiler/extensions.ts";
import { statOf } from "../project/json_file.ts";
import { ancestorsOf } from "../project/manifests.ts";
import { didYouMean } from "../config/spelling.ts";
import type { Settings } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { type GlobMatcher, isGlob, matcherOf } from "./globs.ts";
import { spelledAsOnDisk } from "./letter_case.ts";
import { hasExtension, isUnderscoredHelper, nameOf, splitLines } from "./names.ts";
import type { Found } from "./search.ts";

/** What one path on the command line stands for. `matches` takes an absolute path. */
export interface Selector {
  /** The file that it names, if it names one. */
  readonly file?: Found;
  /** The folder in which its tests are sought. */
  readonly folder: string;
  /** Whether it names that folder itself. */
  readonly isFolder?: boolean;
  readonly matches: GlobMatcher;
  readonly lines?: readonly number[];
  /** Set when nothing is at the path, which then stands for the tests whose names contain it. */
  readonly missing?: string;
}

const MOST_LINES = 1_000_000;

/** Reads an absolute path. One that exists is literal, whatever characters it has. */
export async function selectorOf(text: string, root: string): Promise<Selector> {
  const [before, suffix] = splitLines(text);
  const hasLines = suffix !== undefined && !statOf(text);
  const path = spelledAsOnDisk(hasLines ? before : text, root);
  const lines = hasLines ? parseLines(suffix) : undefined;
  if (statOf(path)?.isFile()) {
    const file = { path, name: nameOf(root, path), realPath: realpathSync(path) };
    return { file, folder: dirname(path), matches: (other) => other === path, lines };
  }
  const folder = ancestorsOf(path).find((above) => statOf(above)?.isDirectory()) ?? path;
  const glob = nameOf(folder, path);
  const isFragment = glob !== "" && !isGlob(glob);
  const hint = isFragment && folder === dirname(path)
    ? didYouMean(basename(path), readdirSync(folder))
    : "";
  const matches = isFragment
    ? (name: string) => name.toLowerCase().includes(glob.toLowerCase())
    : await matcherOf(glob, true);
  return {
    folder,
    matches(other): boolean {
      const name = nameOf(folder, other);
      return !name.startsWith("../") && matches(name);
    },
    lines,
    missing: isFragment ? `There is no file or folder at ${path}.${hint}` : undefined,
    isFolder: glob === "",
  };
}

/** Why a file that was named is not run, or undefined when it is. */
export function refusalOf({ name }: Found, settings: Settings): string | undefined {
  if (isUnderscoredHelper(name, settings.conventions)) return "a leading underscore marks a helper";
  if (name.split("/").includes("node_modules")) return "it is in node_modules";
  if (hasExtension(name, [...settings.extensions, ...SCRIPT_EXTENSIONS])) return;
  return /\.d\.\w+$/.test(name)
    ? "it only declares types"
    : `its extension is not one of ${settings.extensions.join(", ")}`;
}

function parseLines(suffix: string): number[] {
  return suffix.replace(/\s/g, "").replace(/,$/, "").split(",").flatMap((part) => {
    const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const [first, last] = [Number(from), Number(to)].sort((a, b) => a - b);
    if (first >= 1 && last <= MOST_LINES) {
      return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
    }
    throw new UsageError(
      `":${suffix}" is no list of lines. Write them like :3,8-12, from 1 to ${MOST_LINES}.`,
    );
  });
}
