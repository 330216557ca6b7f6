// What reading the configs of Vitest and Jest has in common.
import { realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { EnvironmentOptions } from "../options.ts";
import type { Pattern } from "../module_rules.ts";
import { checksum } from "../../../host/project/cache.ts";
import { isRecord, statOf } from "../../../host/project/json_file.ts";
import { ancestorsOf, packageManifest } from "../../../host/project/manifests.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { SetupModule } from "../../../protocol/dialects.ts";
import { nameOf } from "../../../host/project/name_of.ts";

/** A config as its author wrote it. Each reader knows the shape of the keys that it takes. */
// deno-lint-ignore no-explicit-any
export type Written = Record<string, any>;

const ENDINGS = [
  "",
  ".ts",
  ".tsx",
  ".js",
  ".jsx",
  ".mts",
  ".mjs",
  ".cjs",
  "/index.ts",
  "/index.js",
];

/** The error for something that avow cannot do as the runner does. */
export function refusal(runner: string, what: string, remedy = "Remove it"): UsageError {
  return new UsageError(
    `avow does not support ${what}. ${remedy}, or run these tests with ${runner}.`,
  );
}

/** Throws for the first key that is set, and is not among the words. */
export function refuseOtherKeys(runner: string, config: Written, known: string, prefix = ""): void {
  const words = known.split(/\s+/);
  for (const [key, value] of Object.entries(config)) {
    const isEmpty = value === undefined || value === null || value === false ||
      (Array.isArray(value) || isRecord(value)) && Object.keys(value).length === 0;
    if (isEmpty || words.includes(key)) continue;
    throw refusal(runner, `${runner}'s option "${prefix}${key}", which could change a verdict`);
  }
}

/** A package that is installed for a folder, as the real path of its package.json. */
export function installed(name: string, from: string): { path: string; major: number } | undefined {
  const folder = ancestorsOf(from).map((above) => join(above, "node_modules", name))
    .find((folder) => statOf(join(folder, "package.json")));
  if (!folder) return undefined;
  const major = parseInt(`${packageManifest(folder)?.json.version}`);
  return { path: realpathSync(join(folder, "package.json")), major };
}

/** A package that another depends on, through those that lead to it. */
export function installedThrough(
  names: readonly string[],
  from: string,
): ReturnType<typeof installed> {
  const found = installed(names[0], from);
  return found && names.length > 1 ? installedThrough(names.slice(1), dirname(found.path)) : found;
}

/** The URL of the project's file that a config names, or else the specifier of a package. */
export function moduleNamed(name: string, root: string, key: string): string {
  const path = ENDINGS.map((ending) => resolve(root, name) + ending)
    .find((path) => statOf(path)?.isFile());
  if (path) return pathToFileURL(realpathSync(path)).href;
  if (!/^(\.|[\\/]|[A-Z]:)/i.test(name)) return name;
  throw new UsageError(`"${key}" names ${name}, but there is no file at ${resolve(root, name)}.`);
}

/** A module of the global setup, which a config in `folder` names. */
export function setupNamed(
  name: string,
  folder: string,
  root: string,
): Omit<SetupModule, "setup" | "teardown"> {
  const specifier = moduleNamed(name, folder, "globalSetup");
  const path = specifier.startsWith("file:") ? fileURLToPath(specifier) : undefined;
  return { name: path ? nameOf(root, path) : name, path, specifier };
}

/** A text as a part of a regular expression. */
export function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** A regular expression as plain data. */
export function patternOf({ source, flags }: RegExp): Pattern {
  return { source, flags };
}

/** Rules with their key. */
export function keyed<Rules extends object>(rules: Rules): Rules & { key: string } {
  return { ...rules, key: checksum(JSON.stringify(rules)) };
}

/** A value that goes to a worker. Throws if it holds what cannot travel. */
export function asData<Value>(runner: string, key: string, value: Value): Value {
  JSON.stringify(value, (name, member) => {
    if (typeof member !== "function") return member;
    throw refusal(runner, `a function in "${key}"${name && `, as "${name}" is`}`);
  });
  return value;
}

/** The window that a name asks for. Nothing for `node`. */
export function environmentNamed(
  runner: string,
  name: string,
  options?: EnvironmentOptions["options"],
): EnvironmentOptions | undefined {
  if (name === "jsdom" || name === "happy-dom") return { name, options };
  if (name === "node") return undefined;
  throw refusal(runner, `the environment "${name}"`, "Choose node, jsdom or happy-dom");
}

/** A runner's command line. `withValues` are the flags that take the next word. */
export function readFlags(
  args: readonly string[],
  withValues: RegExp,
): { flags: Written; words: string[] } {
  const flags: Written = {};
  const words: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const [, no, dashed, given] = /^--?(no-)?([^=]+)(?:=(.*))?$/s.exec(args[at]) ?? [];
    if (args[at] === "--") continue;
    if (dashed === undefined) {
      words.push(args[at]);
      continue;
    }
    const name = dashed.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
    const takesNext = !no && (withValues.test(name) || /^(true|false|\d+)$/.test(args[at + 1]));
    const text = given ?? (takesNext ? args[++at] : `${!no}`);
    const value = /^(true|false|\d+)$/.test(text) ? JSON.parse(text) : text;
    flags[name] = name in flags ? [flags[name], value].flat() : value;
  }
  return { flags, words };
}
