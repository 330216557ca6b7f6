// Finds the modules that a config names for the global setup.
import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { SetupModule } from "../../protocol/dialects.ts";
import { statOf } from "../project/json_file.ts";
import { UsageError } from "../usage_error.ts";

const ENDINGS = ["", ".js", ".cjs", ".mjs", ".ts", ".json", "/index.js", "/index.ts"];

/** The path of the project's file that a specifier names, if it names one. */
export function projectFile(root: string, specifier: string): string | undefined {
  const path = resolve(root, specifier);
  return ENDINGS.map((ending) => path + ending).find((path) => statOf(path)?.isFile());
}

/** A module for the global setup, whose exports have avow's names unless others are given. */
export function setupModuleOf(
  name: string,
  root: string,
  setup: readonly string[] = ["default", "setup"],
  teardown: readonly string[] = ["teardown"],
): SetupModule {
  const path = projectFile(root, name);
  if (!path) throw new UsageError(`The global setup ${name} is no file at ${resolve(root, name)}.`);
  const specifier = pathToFileURL(path).href;
  return { name: relative(root, path).replaceAll("\\", "/"), path, specifier, setup, teardown };
}
