// Finds the modules that a config names and that the host has to read or run.
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "../../../host/usage_error.ts";
import { moduleNamed } from "../../shared/host/app_config.ts";

/** The path of a file of the project's or of a package. Throws if there is none. */
export function pathNamed(name: string, folder: string, key: string): string {
  const specifier = moduleNamed(name, folder, key);
  if (specifier.startsWith("file:")) return fileURLToPath(specifier);
  try {
    return createRequire(join(folder, "package.json")).resolve(specifier);
  } catch {
    throw new UsageError(`"${key}" names ${name}, which is not installed.`);
  }
}
