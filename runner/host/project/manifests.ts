// Finds a project's root and reads the files that mark it.
import { dirname, join } from "node:path";
import { ancestorsOf } from "../../../compiler/config/paths.ts";
import { readJsonObject, statOf } from "./json_file.ts";

export { ancestorsOf };

/** A deno.json, deno.jsonc or package.json. */
export interface Manifest {
  readonly path: string;
  readonly folder: string;
  readonly json: Readonly<Record<string, unknown>>;
}

/** The nearest folder with a manifest, looking no higher than the repository. Else `cwd` itself. */
export function findRoot(cwd: string): string {
  for (const folder of ancestorsOf(cwd)) {
    const has = (name: string): boolean => statOf(join(folder, name)) !== undefined;
    if (["deno.json", "deno.jsonc", "package.json"].some(has)) return folder;
    if (has(".git")) break;
  }
  return cwd;
}

/** The folder's deno.json, or else its deno.jsonc. */
export function denoManifest(folder: string): Manifest | undefined {
  return manifestAt(join(folder, "deno.json")) ?? manifestAt(join(folder, "deno.jsonc"));
}

/** The folder's package.json. */
export function packageManifest(folder: string): Manifest | undefined {
  return manifestAt(join(folder, "package.json"));
}

/** The manifest at an absolute path, whatever its name. */
export function manifestAt(path: string): Manifest | undefined {
  const json = readJsonObject(path);
  return json && { path, folder: dirname(path), json };
}
