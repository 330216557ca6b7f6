// Finds the Deno workspace that a folder belongs to, and its members.
import { readdirSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { plainGlobSource } from "../../../compiler/config/paths.ts";
import { isRecord, statOf, stringsIn } from "./json_file.ts";
import { ancestorsOf, denoManifest, type Manifest, packageManifest } from "./manifests.ts";

/** A project's deno.json files. A project that stands alone is a workspace with no members. */
export interface Workspace {
  readonly top: Manifest;
  /** The absolute paths of the members' folders. */
  readonly members: readonly string[];
}

/** The workspace that lists `root`, or else the folder's own deno.json, if it has one. */
export function findWorkspace(root: string): Workspace | undefined {
  const own = denoManifest(root);
  if (own?.json.workspace !== undefined) return { top: own, members: membersOf(own) };
  for (const folder of ancestorsOf(root).slice(1)) {
    const top = denoManifest(folder);
    const members = top ? membersOf(top) : [];
    if (top && members.includes(root)) return { top, members };
  }
  return own && { top: own, members: membersOf(own) };
}

/** The folders that a deno.json, or the package.json beside it, lists as members. */
export function membersOf({ folder, json: { workspace } }: Manifest): string[] {
  const listed = isRecord(workspace) ? workspace.members : workspace;
  return expandFolders(folder, [
    ...stringsIn(listed),
    ...stringsIn(packageManifest(folder)?.json.workspaces),
  ]);
}

/** The folders that paths, globs and `!` exclusions name, starting from `base`. */
export function expandFolders(base: string, patterns: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const pattern of patterns) {
    const excludes = pattern.startsWith("!");
    const path = pattern.slice(excludes ? 1 : 0);
    const found = /[*?]/.test(path)
      ? expand(path.startsWith("/") ? sep : base, path.split("/"))
      : [resolve(base, path)];
    for (const folder of found) excludes ? folders.delete(folder) : folders.add(folder);
  }
  return [...folders];
}

function expand(folder: string, [part, ...rest]: readonly string[]): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  if (part === undefined) return [folder];
  if (!/[*?]/.test(part)) return expand(join(folder, part), rest);
  const pattern = new RegExp(`^${plainGlobSource(part)}$`);
  const children = readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name[0] !== "." && name !== "node_modules" && pattern.test(name));
  if (part !== "**") return children.flatMap(({ name }) => expand(join(folder, name), rest));
  const deeper = children.filter((child) => child.isDirectory())
    .flatMap(({ name }) => expand(join(folder, name), [part, ...rest]));
  return [...expand(folder, rest), ...deeper];
}
