// What a file's path says about it. A name is a path from the root, with forward slashes.
import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Settings } from "../settings.ts";

type Conventions = Settings["conventions"];

const AVA_SUFFIX = /\.(test|spec)\.[^./]+$/i;
const AVA_ROOT_FILE = /^((src|source)\/)?test\.[^./]+$/i;
const AVA_PLACE = /(^|\/)((tests?|__tests__)\/|test-[^/]*$)/i;
const AVA_HELPER =
  /(^|\/)(tests?\/(.*\/)?(helper|fixture)s?|__tests__\/(.*\/)?__(helper|fixture)s?__)\//i;
const DENO_NAME = /(^|[/._])test\.[^./]+$/;
const UNDERSCORED = /(^|\/)_[^/]*$/;
/** The ending that only Deno gives its tests. */
const DENO_SUFFIX = /_test\.[^./]+$/;

export { nameOf } from "../project/name_of.ts";

/** The URL of the folder at an absolute path, ending in a slash. */
export function folderUrl(path: string): string {
  return pathToFileURL(path.endsWith(sep) ? path : path + sep).href;
}

/** Whether the name is the folder's, or that of something inside it. The root's name is empty. */
export function isWithin(name: string, folder: string): boolean {
  return folder === "" || name === folder || name.startsWith(`${folder}/`);
}

/** Whether the file has one of the extensions, and holds more than type declarations. */
export function hasExtension(name: string, extensions: readonly string[]): boolean {
  return extensions.some((extension) => name.endsWith(`.${extension}`)) &&
    !/\.d\.([cm]?ts|(css|json|html|wasm)\.ts)$/.test(name);
}

/** Whether `deno test` takes a file for a test by its name alone. */
export function isDenoName(name: string): boolean {
  return DENO_NAME.test(name) || /(^|\/)__tests__\//.test(name);
}

/** Whether a leading underscore marks the file as a helper. To Deno, `_utils_test.ts` is a test. */
export function isUnderscoredHelper(name: string, conventions: Conventions): boolean {
  if (!UNDERSCORED.test(name)) return false;
  return conventions === "ava" || !(conventions === "deno" ? DENO_NAME : DENO_SUFFIX).test(name);
}

/** Whether the default patterns take the file for its own name, for its place alone, or not. */
export function defaultMatch(name: string, conventions: Conventions): "name" | "place" | undefined {
  if (AVA_HELPER.test(name)) {
    return conventions === "deno" && DENO_SUFFIX.test(name) ? "name" : undefined;
  }
  if (AVA_SUFFIX.test(name) || AVA_ROOT_FILE.test(name) || DENO_SUFFIX.test(name)) return "name";
  if (conventions === "deno" && DENO_NAME.test(name)) return "name";
  return AVA_PLACE.test(name) ? "place" : undefined;
}

/** Orders names with their numbers by value. Unlike a locale's order, it is the same everywhere. */
export function compareNaturally(left: string, right: string): number {
  const key = (name: string): string =>
    name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  const order = (a: string, b: string): number => a < b ? -1 : a > b ? 1 : 0;
  return order(key(left), key(right)) || order(left, right);
}

/** Parts `file:3,8-12` into its path and its lines. The column of `file:3:5` says no more, and is dropped. */
export function splitLines(text: string): [path: string, lines: string | undefined] {
  const found = /^(.+):(\d+):\d+$/s.exec(text) ?? /^(.+):([\d\s,-]+)$/s.exec(text);
  return found ? [found[1], found[2]] : [text, undefined];
}
