// The packages of an npm, Yarn or pnpm workspace.
import { join } from "node:path";
import { readText, statOf, stringsIn } from "./json_file.ts";
import { packageManifest } from "./manifests.ts";
import { expandFolders } from "./workspace.ts";

/** The folders of the packages that npm, Yarn or pnpm would find from a root. */
export function packageFoldersAt(root: string): string[] {
  const workspaces = packageManifest(root)?.json.workspaces;
  const yaml = join(root, "pnpm-workspace.yaml");
  const list = statOf(yaml) && /^packages:.*((\r?\n([\s#-].*)?)*)/m.exec(readText(yaml))?.[1];
  const globs = [
    ...stringsIn((workspaces as { packages?: unknown })?.packages ?? workspaces),
    ...Array.from((list || "").matchAll(/^\s*-\s*["']?([^"'\s#]+)/gm), ([, glob]) => glob),
  ];
  return expandFolders(root, globs).filter((folder) => folder !== root);
}
