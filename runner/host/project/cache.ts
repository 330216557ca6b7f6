// Values that are kept between runs. A cache that is missing, damaged, stale, read-only or shared
// with another run only ever costs time: an entry is used only if it is whole and was made from
// exactly the inputs at hand. It holds source that is private, and code that will be run, so its
// folder is this user's alone.
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { checksum } from "../../protocol/checksum.ts";
import { PACKAGE_URL } from "../../protocol/own_modules.ts";
import { Draft } from "../../protocol/replace_file.ts";
import { textIfAny } from "./files.ts";

// This loads before the bundle, and on Deno an import would evaluate every lazy export.
const { chmodSync, existsSync, lstatSync, mkdirSync, rmSync, statSync } = process.getBuiltinModule(
  "node:fs",
);

const FORMAT = "avow cache 1";

/** Keeps one value for each name. */
export interface Cache {
  /** The value that was stored under the name for these very inputs. */
  read(name: string, inputs: string): unknown;
  write(name: string, inputs: string, value: unknown): void;
}

const NO_CACHE: Cache = { read: () => undefined, write() {} };

/** A folder of its own for `owner`, among the user's caches. */
export function userCacheFolder(owner: string): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "avow", checksum(owner));
}

/** Where a project's cache may be, best first: in its node_modules, or among the user's caches. */
export function cacheFolders(root: string): string[] {
  const { AVOW_CACHE_DIR } = process.env;
  if (AVOW_CACHE_DIR) return [join(AVOW_CACHE_DIR, checksum(root))];
  const modules = join(root, "node_modules");
  return [...existsSync(modules) ? [join(modules, ".cache", "avow")] : [], userCacheFolder(root)];
}

/** The folder of a project's cache, which now exists and is private. There may be none to be had. */
export function privateCacheFolder(root: string): string | undefined {
  return cacheFolders(root).find(makePrivate);
}

/** Makes a folder that no other user can read, write or swap. Returns whether it is one. */
export function makePrivate(folder: string): boolean {
  const make = (): void => {
    mkdirSync(dirname(folder), { recursive: true, mode: 0o755 });
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  };
  try {
    if (!existsSync(folder)) make();
    // There a folder inherits who may use it from the user's profile or project.
    if (process.platform === "win32") return true;
    const user = process.geteuid!();
    const [above, own] = [statSync(dirname(folder)), lstatSync(folder)];
    // With the sticky bit, as on /tmp, only an entry's owner can rename it.
    const canBeSwapped = (above.uid !== user && above.uid !== 0) || (above.mode & 0o1002) === 0o002;
    if (canBeSwapped || !own.isDirectory() || own.uid !== user) return false;
    if ((own.mode & 0o077) === 0) return true;
    if (own.mode & 0o022) {
      // Anyone may have put anything there.
      rmSync(folder, { recursive: true });
      make();
    } else chmodSync(folder, 0o700);
    const mended = lstatSync(folder);
    return mended.uid === user && (mended.mode & 0o077) === 0;
  } catch {
    return false;
  }
}

/** Writes a file in a private folder, so that no reader sees a part of it. */
export function writeCacheFile(path: string, text: string): void {
  const draft = new Draft(path, 0o600);
  draft.write(text);
  draft.commit(false);
}

/** Opens a project's cache, or with `cache: false` one that keeps nothing. */
export function openCache(
  { root, cache }: { readonly root: string; readonly cache: boolean },
): Cache {
  const folder = cache && privateCacheFolder(root);
  return folder ? cacheIn(folder) : NO_CACHE;
}

/** Opens the cache of what avow makes of its own modules, which all projects share. */
export function openOwnCache({ cache }: { readonly cache: boolean }): Cache {
  const folder = userCacheFolder(PACKAGE_URL);
  return cache && makePrivate(folder) ? cacheIn(folder) : NO_CACHE;
}

/** The cache in a folder that is private. */
export function cacheIn(folder: string): Cache {
  return {
    read(name, inputs) {
      try {
        const text = textIfAny(join(folder, checksum(name))) ?? "";
        const newline = text.indexOf("\n");
        if (!text.startsWith(inputs, newline + 1)) return undefined;
        const value = text.slice(newline + 1 + inputs.length);
        return text.slice(0, newline) === headerOf(inputs, value) ? JSON.parse(value) : undefined;
      } catch {
        return undefined;
      }
    },
    write(name, inputs, value) {
      const json = JSON.stringify(value);
      try {
        // The folder may have been removed during a long watch.
        if (!existsSync(folder) && !makePrivate(folder)) return;
        writeCacheFile(
          join(folder, checksum(name)),
          `${headerOf(inputs, json)}\n${inputs}${json}`,
        );
      } catch { /* The next run makes the value again. */ }
    },
  };
}

function headerOf(inputs: string, value: string): string {
  return `${FORMAT} ${inputs.length} ${checksum(value)}`;
}
