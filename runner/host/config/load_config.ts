// Finds the one config that is in force, among ours and AVA's.
import { readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { UsageError } from "../usage_error.ts";
import { decodeUtf8 } from "../../../compiler/read_text.ts";
import { isDenied, isRecord, readJsonObject, statOf } from "../project/json_file.ts";
import { ancestorsOf, denoManifest, packageManifest } from "../project/manifests.ts";
import type { Config } from "./options.ts";
import { checkConfig } from "./check_options.ts";

/** A project's checked config. */
export interface LoadedConfig {
  readonly config: Config;
  readonly conventions: "ava" | "deno" | undefined;
  readonly notices: readonly string[];
}

interface Source {
  /** Where the config stands, in words for a message. */
  readonly name: string;
  readonly load: () => unknown;
}

const OUR_FILES = ["js", "mjs", "cjs", "ts", "mts", "json"].map((end) => `avow.config.${end}`);
const AVA_FILES = ["ava.config.js", "ava.config.mjs", "ava.config.cjs"];
const UNREAD_FILES = ["ava.config.json", "ava.config.ts"];

/**
 * Reads the project's config, or the file at the absolute path `chosenFile` in its place. AVA's is not read for
 * the `program` of another runner, whose files it would replace.
 */
export async function loadConfig(
  root: string,
  chosenFile?: string,
  program = "ava",
): Promise<LoadedConfig> {
  const isForAva = program === "ava";
  const deno = denoManifest(root);
  const node = packageManifest(root);
  const keyIn = (manifest: typeof deno, key: string): Source[] =>
    manifest?.json[key] === undefined ? [] : [{
      name: `the "${key}" key of ${basename(manifest.path)}`,
      load: () => manifest.json[key],
    }];
  const fileAt = (path: string): Source => ({
    name: relative(root, path),
    load: () => loadFile(path, root),
  });

  const ourKeys = [...keyIn(deno, "avow"), ...keyIn(node, "avow")];
  const ourFiles = OUR_FILES.map((name) => join(root, name)).filter(statOf).map(fileAt);
  const avaFiles = isForAva ? findAvaFiles(root, node !== undefined).map(fileAt) : [];
  const avaKeys = isForAva ? keyIn(node, "ava") : [];
  const emptyKey = isRecord(node?.json.ava) && Object.keys(node.json.ava).length === 0;
  const avas = [...avaFiles, ...emptyKey ? [] : avaKeys];
  const [first = [], ...outranked] = [ourKeys, ourFiles, avas].filter(({ length }) => length > 0);
  const [source, rival] = chosenFile ? [fileAt(chosenFile)] : first;
  if (rival) {
    throw new UsageError(
      `There is config both in ${source.name} and in ${rival.name}. Keep one, or choose a file with --config.`,
    );
  }

  const config = source ? await source.load() : {};
  const notices = source ? checkConfig(config, source.name) : [];
  if (!chosenFile) {
    for (const { name } of outranked.flat()) {
      notices.push(`The config in ${name} has no effect, because ${source.name} replaces it.`);
    }
    for (const name of UNREAD_FILES.filter((name) => isForAva && statOf(join(root, name)))) {
      notices.push(`${name} has no effect. Name it with --config to use it.`);
    }
  }
  const usesAva = avaFiles.length + avaKeys.length > 0 ||
    [node?.json.devDependencies, node?.json.dependencies].some((list) =>
      isForAva && isRecord(list) && "ava" in list
    );
  return { config: config as Config, conventions: usesAva ? "ava" : deno && "deno", notices };
}

/** A package's config may stand above it, as far up as the repository's root. */
function findAvaFiles(root: string, isPackage: boolean): string[] {
  for (const folder of isPackage ? ancestorsOf(root) : [root]) {
    const found = AVA_FILES.map((name) => join(folder, name)).filter(statOf);
    if (found.length > 0 || statOf(join(folder, ".git"))) return found;
  }
  return [];
}

async function loadFile(path: string, root: string): Promise<unknown> {
  if (!statOf(path)?.isFile()) throw new UsageError(`There is no config file at ${path}.`);
  if (/\.jsonc?$/i.test(path)) {
    const json = readJsonObject(path)!;
    const isManifest = /^(deno|package)\.jsonc?$/.test(basename(path));
    return isManifest ? json.avow ?? json.ava ?? {} : json.avow ?? json;
  }
  if (!/\.[cm]?[jt]s$/.test(path)) {
    throw new UsageError(
      `The config file ${path} must be JavaScript, TypeScript or JSON, and named so.`,
    );
  }
  let config: unknown;
  try {
    // The runtime would report another encoding as a syntax error.
    decodeUtf8(readFileSync(path));
    const exported = await importDefault(path, root);
    config = typeof exported === "function" ? await exported({ projectDir: root }) : exported;
  } catch (error) {
    if (isDenied(error)) throw error;
    const cause = error instanceof Error ? error.message : String(error);
    throw new UsageError(`Could not load ${path}: ${cause}`, { cause: error });
  }
  if (config !== undefined) return config;
  throw new UsageError(
    `${path} gives no config. Its default export must be an object, or a function that returns one.`,
  );
}

/** The default export of a config file, whether that is an ES module or CommonJS. */
export async function importDefault(path: string, root: string): Promise<unknown> {
  try {
    return (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    if (error instanceof TypeError && /not a dependency|not in import map/.test(error.message)) {
      const { importInProject } = await import("./foreign_import.ts");
      return (await importInProject(path, root)).default;
    }
    // Without a "type" in package.json, Node takes a .js file for CommonJS and Deno does not.
    const isCommonJs = error instanceof ReferenceError &&
      /^(module|exports|require|__dirname|__filename) is not defined/.test(error.message);
    if (!isCommonJs) throw error;
    const { createRequire } = await import("node:module");
    return createRequire(path)(path);
  }
}
