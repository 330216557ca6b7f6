// Keeps a checkout's bundles in the user's cache, and makes them anew when a source has changed.
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { cacheIn, makePrivate, userCacheFolder, writeCacheFile } from "../../project/cache.ts";
import { checksum } from "../../../protocol/checksum.ts";
import { textIfAny } from "../../project/files.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import { ownUrl, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { BUNDLE_SUFFIX } from "../../../protocol/urls.ts";
import type { BuildBundle } from "./request.ts";

interface Built {
  /** The bundle, then all that it was made from. */
  readonly files: readonly string[];
  readonly stamp: string;
}

/** The folder in which a checkout keeps its bundles. */
export function bundleFolder(): string {
  return userCacheFolder(PACKAGE_URL);
}

/**
 * The URL of a bundle of `entry`, which is a path from the package's folder. Without
 * a bundler, or a private cache, there is none.
 */
export async function cachedBundle(entry: string): Promise<string | undefined> {
  if (!PACKAGE_URL.startsWith("file:") || !makePrivate(bundleFolder())) return undefined;
  try {
    return pathToFileURL(await currentBundle(entry)).href;
  } catch {
    return undefined;
  }
}

async function currentBundle(entry: string): Promise<string> {
  const folder = bundleFolder();
  const cache = cacheIn(folder);
  const name = `bundle of ${entry}`;
  const old = cache.read(name, PACKAGE_URL) as Built | undefined;
  if (old && old.stamp === stampOfAll(old.files)) return old.files[0];

  // Not a literal, so that only a checkout depends on the bundler.
  const builder = ownUrl("bundler");
  const { buildBundle }: { buildBundle: BuildBundle } = await import(builder);
  const packageFolder = fileURLToPath(PACKAGE_URL);
  const { code, inputs } = await buildBundle({
    packageFolder,
    entry,
    packageUrl: JSON.stringify(PACKAGE_URL),
  });
  const path = join(folder, checksum(code) + BUNDLE_SUFFIX);
  if (textIfAny(path) !== code) writeCacheFile(path, code);
  const tools = [builder, ownUrl("eagerForm")].map((url) => fileURLToPath(url));
  const files = [path, ...inputs, ...tools, join(packageFolder, "deno.json")];
  cache.write(name, PACKAGE_URL, { files, stamp: stampOfAll(files) } satisfies Built);
  return path;
}

function stampOfAll(paths: readonly string[]): string {
  return paths.map(stampOf).join();
}
