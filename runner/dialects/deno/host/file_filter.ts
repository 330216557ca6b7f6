// What `deno test` makes of `exclude`, `test.exclude` and `test.include`, workspaces included.
import { isAbsolute, posix, resolve } from "node:path";
import { denoManifest, type Manifest } from "../../../host/project/manifests.ts";
import { isRecord, statOf, stringsIn } from "../../../host/project/json_file.ts";
import { findWorkspace, membersOf } from "../../../host/project/workspace.ts";
import type { FileFilter } from "../../../host/dialect/dialect.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { isWithin, nameOf } from "../../../host/discover/names.ts";

/** The rules within one deno.json's folder. All names here are from the top of the workspace. */
interface Scope {
  readonly folder: string;
  readonly include?: readonly Pattern[];
  readonly exclude: readonly Pattern[];
}

interface Pattern {
  readonly isNegated: boolean;
  readonly isGlob: boolean;
  /** All of a path, or the folders of a glob before its first wildcard. */
  readonly base: string;
  /** A path also matches what is inside it. A glob does not. */
  readonly matches: (name: string) => boolean;
}

/** Reads the filter for the project at `root`. With no deno.json it allows everything. */
export function denoFilterOf(root: string): FileFilter {
  const bare = { path: root, folder: root, json: {} };
  const { top, members } = findWorkspace(root) ?? { top: bare, members: membersOf(bare) };
  const named = (path: string): string => nameOf(top.folder, path);
  const outer = scopeOf(top, named);
  const inner = members.flatMap((folder) => denoManifest(folder) ?? [])
    .map((member) => inherit(outer, scopeOf(member, named)))
    .sort((a, b) => b.folder.length - a.folder.length);
  const scopeAt = (name: string): Scope =>
    inner.find(({ folder }) => isWithin(name, folder)) ?? outer;
  const starts = [outer, ...inner].flatMap(({ folder, include = [], exclude }) => [
    folder,
    ...[...include, ...exclude.filter(({ isNegated }) => isNegated)].map(({ base }) => base),
  ]);

  return {
    enters(path): boolean {
      const name = named(path);
      return !isExcluded(scopeAt(name).exclude, name) || starts.some((at) => isWithin(at, name));
    },
    allows(path, namedFolder): boolean {
      const name = named(path);
      const scope = scopeAt(name);
      if (isReached(scope, name)) return true;
      if (namedFolder === undefined) return false;
      const start = isWithin(named(namedFolder), scope.folder) ? named(namedFolder) : scope.folder;
      return isReached({ ...scope, include: [patternOf(start)] }, name);
    },
    checkPaths(): void {
      const missing = [outer, ...inner].filter(({ folder }) => isWithin(folder, named(root)))
        .flatMap(({ include = [], exclude }) =>
          include.filter((it) => !it.isNegated && !it.isGlob && !isExcluded(exclude, it.base))
        )
        .filter(({ base }) => !base.includes(":/"))
        .map(({ base }) => resolve(top.folder, base)).find((path) => !statOf(path));
      if (!missing) return;
      throw new UsageError(
        `"test.include" in deno.json names ${missing}, which does not exist. Correct or remove it.`,
      );
    },
    lists(path): "path" | "glob" | undefined {
      const name = named(path);
      const fitting =
        scopeAt(name).include?.filter(({ isNegated, isGlob, base, matches }) =>
          !isNegated && (isGlob ? matches(name) : base === name)
        ) ?? [];
      if (fitting.length > 0) return fitting.every(({ isGlob }) => isGlob) ? "glob" : "path";
    },
  };
}

function isExcluded(exclude: readonly Pattern[], name: string): boolean {
  return exclude.findLast(({ matches }) => matches(name))?.isNegated === false;
}

/** Deno walks down from each thing that is included or exempted, and stops at what is excluded. */
function isReached(
  { folder, include = [patternOf(folder)], exclude }: Scope,
  name: string,
): boolean {
  const wanted = include.filter(({ isNegated, matches }) => !isNegated && matches(name));
  if (wanted.some(({ base }) => base === name)) return !isExcluded(exclude, name);
  const unwanted = [
    ...include.filter(({ isNegated }) => isNegated).map((it) => ({ ...it, isNegated: false })),
    ...exclude,
  ];
  const exempted = exclude.filter(({ isNegated }) => isNegated);
  const steps = name.split("/").map((_, at, parts) => parts.slice(0, at + 1).join("/"));
  return wanted.length > 0 &&
    [...wanted, ...exempted].some(({ base }) =>
      isWithin(name, base) && wanted.some((pattern) => isWithin(base, pattern.base)) &&
      !["", ...steps].some((step) => isWithin(step, base) && isExcluded(unwanted, step))
    );
}

/** A member keeps those of the workspace's patterns that start inside it, and excluding globs. */
function inherit(outer: Scope, { folder, include, exclude }: Scope): Scope {
  const isInside = ({ base }: Pattern): boolean => isWithin(base, folder);
  const inherited = outer.include?.filter(isInside) ?? [];
  return {
    folder,
    include: include || inherited.length > 0 ? [...inherited, ...include ?? []] : undefined,
    exclude: [...outer.exclude.filter((it) => it.isGlob || isInside(it)), ...exclude],
  };
}

function scopeOf({ folder, json }: Manifest, named: (path: string) => string): Scope {
  const test = isRecord(json.test) ? json.test : {};
  const read = (entry: string): Pattern => {
    const path = entry.replace(/^!/, "");
    const name = isAbsolute(path) ? named(path) : posix.join(named(folder), path);
    return patternOf(name.replace(/^\.\/?$|\/$/, ""), path !== entry);
  };
  const vendored = json.vendor === true ? ["vendor"] : [];
  return {
    folder: named(folder),
    include: test.include === undefined ? undefined : stringsIn(test.include).map(read),
    exclude: [...vendored, ...stringsIn(json.exclude), ...stringsIn(test.exclude)].map(read),
  };
}

function patternOf(text: string, isNegated = false): Pattern {
  const parts = text.split("/");
  const firstWild = parts.findIndex((part) => /[*?]/.test(part));
  if (firstWild === -1) {
    return { isNegated, isGlob: false, base: text, matches: (name) => isWithin(name, text) };
  }
  // Deno's globs ignore case, and a wildcard never stands for the dot that starts a name.
  const sources = parts.map((part, at) => {
    if (part === "**") return `(?:/[^./][^/]*)${at === parts.length - 1 ? "+" : "*"}`;
    const wild = part.replace(/[.+^$|\\()[\]{}]/g, "\\$&").replace(/\*+/g, "[^/]*");
    return `/${/^[*?]/.test(part) ? "(?!\\.)" : ""}${wild.replaceAll("?", "[^/]")}`;
  });
  const expression = new RegExp(`^${sources.join("")}$`, "i");
  const base = parts.slice(0, firstWild).join("/");
  // To Deno, `a/*` and `a/**` also match the folder `a`.
  const coversBase = firstWild === parts.length - 1 && /^\*+$/.test(parts[firstWild]);
  const matches = (name: string) => name === base ? coversBase : expression.test(`/${name}`);
  return { isNegated, isGlob: true, base, matches };
}
