// What a runner gets from the script that its package manager has put in node_modules/.bin.
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import type { Environment } from "../../host/config/options.ts";
import { statOf } from "../../host/project/json_file.ts";
import { ancestorsOf } from "../../host/project/manifests.ts";

// Follows @zkochan/cmd-shim, with which pnpm writes those scripts.
const SETS_NODE_PATH = /^\s*(?:export NODE_PATH="|@SET "NODE_PATH=)([^"]+)"/m;
// A package may put a whole executable there, as that of Node does.
const LONGEST_SCRIPT = 100_000;

/**
 * The variables of the first of some programs that is installed. pnpm sets `NODE_PATH`, by which
 * `require` finds the packages that a project uses without depending on them.
 */
export function binVariablesOf(
  programs: readonly string[],
  cwd: string,
  { NODE_PATH: inherited }: Environment,
): Record<string, string> {
  const ending = process.platform === "win32" ? ".CMD" : "";
  const script = ancestorsOf(cwd)
    .flatMap((folder) => programs.map((name) => join(folder, "node_modules/.bin", name + ending)))
    .find((path) => (statOf(path)?.size ?? Infinity) < LONGEST_SCRIPT);
  const own = script && SETS_NODE_PATH.exec(readFileSync(script, "utf8"))?.[1];
  if (!own || inherited?.startsWith(own)) return {};
  return { NODE_PATH: inherited ? own + delimiter + inherited : own };
}
