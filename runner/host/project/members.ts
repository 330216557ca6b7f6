// The packages of a workspace, whose own `test` scripts may each start a runner.
import { join } from "node:path";
import { readText, statOf, stringsIn } from "./json_file.ts";
import { packageManifest } from "./manifests.ts";
import { type Command, commandsOf } from "./test_script.ts";
import { expandFolders } from "./workspace.ts";

/** One package, and the commands of its `test` script. */
export interface Member {
  readonly root: string;
  readonly manifest: Readonly<Record<string, unknown>>;
  readonly commands: readonly Command[];
}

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

/** The members of the workspace at a root. */
export function membersAt(root: string, _manifest?: unknown): Member[] {
  return packageFoldersAt(root).flatMap((folder) => {
    const manifest = packageManifest(folder)?.json;
    return manifest
      ? { root: folder, manifest, commands: commandsOf(manifest.scripts, "test") }
      : [];
  });
}
