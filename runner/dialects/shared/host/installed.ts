// Finds the packages that a project has installed.
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { statOf } from "../../../host/project/json_file.ts";
import { ancestorsOf, type Manifest, packageManifest } from "../../../host/project/manifests.ts";

/** The package.json of the package that a name leads to from a folder. */
export function installedPackage(name: string, from: string): Manifest | undefined {
  const folder = ancestorsOf(from).map((at) => join(at, "node_modules", name))
    .find((folder) => statOf(join(folder, "package.json")));
  return folder === undefined ? undefined : packageManifest(realpathSync(folder));
}

/** The path of the script behind one of a package's commands. */
export function binOf({ folder, json: { bin } }: Manifest, command: string): string {
  return join(folder, typeof bin === "string" ? bin : Object(bin)[command]);
}
