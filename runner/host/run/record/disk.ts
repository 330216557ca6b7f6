// What each use of a path would learn now.
import { lstatSync, readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { devNull } from "node:os";
import { dirname, join } from "node:path";
import type { PathUse } from "../../../protocol/inputs.ts";
import { textIfAny } from "../../project/files.ts";
import type { Checkout } from "./checkout.ts";
import { digest } from "./digest.ts";

/** `manifest` is what the nearest package.json says about the modules in a folder. */
export type DiskUse = PathUse | "manifest";

const LOOKS: Record<DiskUse, (path: string, checkout: Checkout) => string> = {
  content(path): string {
    const stats = statSync(path);
    if (stats.isFile()) return digest(readFileSync(path));
    // A device or a pipe says something new each time.
    return stats.isDirectory() || path === devNull ? "other" : `${Math.random()}`;
  },
  kind: (path) => statSync(path).isDirectory() ? "folder" : "file",
  // Dates differ in each checkout, and so do the bits that a umask clears.
  stats(path): string {
    const link = lstatSync(path).isSymbolicLink() ? "link-" : "";
    const stats = statSync(path, { throwIfNoEntry: false });
    return link +
      (stats?.isFile() ? `${stats.size}-${stats.mode & 0o700}` : !!stats?.isDirectory());
  },
  listing: (path) => listingOf(path, false),
  tree: (path) => listingOf(path, true),
  target: (path, checkout) => checkout.digest(realpathSync.native(path)),
  manifest(folder, checkout): string {
    const text = textIfAny(join(folder, "package.json"));
    if (text === undefined) {
      return dirname(folder) === folder ? "none" : LOOKS.manifest(dirname(folder), checkout);
    }
    const { name, type, main, module, browser, exports, imports } = JSON.parse(text);
    return digest(JSON.stringify([name, type, main, module, browser, exports, imports]));
  },
};

/** Whether a word names one of the uses. */
export function isDiskUse(kind: string): kind is DiskUse {
  return Object.hasOwn(LOOKS, kind);
}

/** A word that changes when the answer does. An error is an answer too. */
export function lookAt(use: DiskUse, path: string, checkout: Checkout): string {
  try {
    return LOOKS[use](path, checkout);
  } catch (error) {
    const { code } = error as { code?: string };
    return /^E(NOENT|NOTDIR|ACCES)$/.test(code ?? "") ? code! : `${Math.random()}`;
  }
}

/** Whether a use may have learnt something else at any time since `since` than it would now. */
export function mayHaveChanged(
  [use, path, existed]: readonly [PathUse, string, boolean],
  since: number,
): boolean {
  let stats;
  try {
    stats = statSync(path);
  } catch {
    return existed;
  }
  if (!existed) return true;
  const isListed = use === "listing" || use === "tree";
  if (use === "kind" || use === "target" || (!isListed && !stats.isFile())) return false;
  const inner = use !== "tree" || !stats.isDirectory()
    ? []
    : readdirSync(path, { recursive: true });
  return [stats, ...inner.map((name) => lstatSync(join(path, `${name}`)))]
    .some((stats) => latestChange(stats) >= since);
}

/** Some file systems keep times to two seconds. Deno gives whole ones, except for the last write. */
function latestChange({ ctimeMs, mtimeMs }: Stats): number {
  if (ctimeMs % 1000 !== 0) return ctimeMs;
  return mtimeMs > ctimeMs && mtimeMs < ctimeMs + 1000 ? mtimeMs : ctimeMs + 2000;
}

function listingOf(folder: string, isDeep: boolean): string {
  const entries = readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const inside = isDeep && entry.isDirectory() && listingOf(join(folder, entry.name), true);
    return [entry.name, entry.isDirectory(), entry.isSymbolicLink(), inside].join("/");
  });
  return digest(entries.sort().join("\0"));
}
