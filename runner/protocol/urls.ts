// What a specifier or a URL says of a module: whether it is avow's, the project's or a package's.
import { type OwnModule, ownUrl, PACKAGE_URL } from "./own_modules.ts";

/** How the name of a worker's bundle ends, wherever it is kept. */
export const BUNDLE_SUFFIX = ".avow-worker.mjs";

const OWN_PART = /^(?:(?:runner|assert|chain|compiler|signature)\/|mod\.[jt]s$)/;
const OWN_NAME = /^(?:jsr:\/?|npm:\/?)?(ava|@avow\/test|@jsr\/avow__test)(?:@[^/]+)?(\/\w+)?$/;
const DENO_PACKAGE_CACHE = /\/npm\/[^/]+\/(?:@[^/]+\/)?[^/]+\/\d+\.\d+\.\d+[^/]*\//;

const BY_SUBPATH: Readonly<Record<string, OwnModule | undefined>> = {
  "/assert": "assert",
  "/chain": "chain",
  "/signature": "signature",
  "/plugin": "plugin",
};

/** Whether a specifier names the module that has `test`. */
export function isTestModule(specifier: string): boolean {
  const named = OWN_NAME.exec(specifier);
  return named !== null && named[2] === undefined;
}

/** The URL of another module of the running avow, if the specifier names one. */
export function ownModule(specifier: string): string | undefined {
  const named = OWN_NAME.exec(specifier);
  const name = named ? BY_SUBPATH[named[2]] : undefined;
  return name && ownUrl(name);
}

/** Whether a URL is part of the running avow. */
export function isOwnUrl(url: string): boolean {
  return url.endsWith(BUNDLE_SUFFIX) ||
    (url.startsWith(PACKAGE_URL) && OWN_PART.test(url.slice(PACKAGE_URL.length)));
}

/** Whether a URL is the user's own file, as opposed to a package's or the runtime's. */
export function isProjectUrl(url: string, rootUrl: string): boolean {
  if (!url.startsWith("file:") || isOwnUrl(url)) return false;
  const inside = url.startsWith(rootUrl);
  return !url.includes("/node_modules/", inside ? rootUrl.length - 1 : 0) &&
    (inside || !DENO_PACKAGE_CACHE.test(url));
}

/** A file URL without its query and its fragment. */
export function bareUrl(url: string): string {
  return url.replace(/[?#].*$/, "");
}
