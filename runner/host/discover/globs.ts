// Globs from the config and the command line. Only a real one pays for loading picomatch.
import { posix } from "node:path";
import { isWithin } from "./names.ts";

/** Tells whether a name, with forward slashes, matches. */
export type GlobMatcher = (name: string) => boolean;

const MAGIC = /[*?[\]{}()|\\]/;

/** Whether the text may mean more than one path. */
export function isGlob(text: string): boolean {
  return MAGIC.test(text);
}

/** The folders at the start of a glob that stand for themselves. */
export function baseOf(glob: string): string {
  const parts = glob.split("/");
  const firstMagic = parts.findIndex(isGlob);
  return parts.slice(0, firstMagic === -1 ? undefined : firstMagic).join("/");
}

/** Matches what the glob names and, with `inside`, all that is in a folder which it names. */
export async function matcherOf(glob: string, inside: boolean): Promise<GlobMatcher> {
  if (!isGlob(glob)) return (name) => isWithin(name, glob);
  const { default: picomatch } = await import("picomatch");
  const matches: GlobMatcher = picomatch(inside ? [glob, `${glob}/**`] : glob, { nocase: true });
  return (name) => isWithin(name, glob) || matches(name);
}

/** Matches all that is at or below a config's globs, but for those that start with `!`. */
export function listMatcherOf(globs: readonly string[]): Promise<GlobMatcher> {
  return withExceptions(globs, (glob) => matcherOf(tidyGlob(glob), true));
}

/** A glob without `./` before it or `/` after it. */
export function tidyGlob(glob: string): string {
  return posix.normalize(glob).replace(/^\.\/?$|\/$/, "");
}

/** Whether a name fits one of the globs, and none of those that start with `!`. */
export function globsMatcher(globs: readonly string[]): Promise<GlobMatcher> {
  return withExceptions(globs, matcherOf);
}

async function withExceptions(
  globs: readonly string[],
  make: (glob: string, isException: boolean) => Promise<GlobMatcher>,
): Promise<GlobMatcher> {
  const isException = (glob: string): boolean => /^!(?!\()/.test(glob);
  const [listed, excepted] = await Promise.all([
    globs.filter((glob) => !isException(glob)).map((glob) => make(glob, false)),
    globs.filter(isException).map((glob) => make(glob.slice(1), true)),
  ].map((matchers) => Promise.all(matchers)));
  return (name) => listed.some((fits) => fits(name)) && !excepted.some((fits) => fits(name));
}
