// Keeps a checkout's bundles in the user's cache, and makes them anew when a source has changed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { cacheIn, checksum, stampOf, userCacheFolder, writeAtomically } from "../compile/cache.ts";
import { BUNDLE_SUFFIX, PACKAGE_URL } from "../worker/resolution.ts";
import type { BuildBundle } from "./request.ts";

interface Built {
  readonly inputs: readonly string[];
  readonly stamp: string;
  readonly checksum: string;
}

/** The folder in which a checkout keeps its bundles. */
export function bundleFolder(): string {
  return userCacheFolder(PACKAGE_URL);
}

/**
 * The URL of a bundle of `entry`, which like `inline` is a path from the package's folder. Without
 * a bundler, or a cache that can be written, there is none.
 */
export async function cachedBundle(
  entry: string,
  inline: readonly string[] = [],
): Promise<string | undefined> {
  if (!PACKAGE_URL.startsWith("file:")) return undefined;
  try {
    return pathToFileURL(await currentBundle(entry, inline)).href;
  } catch {
    return undefined;
  }
}

async function currentBundle(entry: string, inline: readonly string[]): Promise<string> {
  const folder = bundleFolder();
  const cache = cacheIn(folder);
  const pathOf = (built: Built): string => join(folder, built.checksum + BUNDLE_SUFFIX);
  const stampOfAll = (inputs: readonly string[]): string => inputs.map(stampOf).join();
  const old = cache.read(entry, PACKAGE_URL + inline) as Built | undefined;
  if (old && stampOf(pathOf(old)) && old.stamp === stampOfAll(old.inputs)) {
    if (checksum(readFileSync(pathOf(old), "utf8")) === old.checksum) return pathOf(old);
  }

  // Not a literal, so that only a checkout depends on the bundler.
  const builder = new URL(`./build${import.meta.url.slice(-3)}`, import.meta.url);
  const { buildBundle }: { buildBundle: BuildBundle } = await import(builder.href);
  const packageFolder = fileURLToPath(PACKAGE_URL);
  const { code, inputs } = await buildBundle({
    packageFolder,
    entry,
    inline,
    packageUrl: JSON.stringify(PACKAGE_URL),
  });
  inputs.push(fileURLToPath(builder), join(packageFolder, "deno.json"));
  const built: Built = { inputs, stamp: stampOfAll(inputs), checksum: checksum(code) };
  writeAtomically(pathOf(built), code);
  cache.write(entry, PACKAGE_URL + inline, built);
  return pathOf(built);
}
