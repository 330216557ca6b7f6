// Finds the quickest form of the worker to load. Every form runs the same code.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { cacheIn, checksum, stampOf, userCacheFolder, writeAtomically } from "../compile/cache.ts";
import { BUNDLE_SUFFIX, PACKAGE_URL } from "../worker/resolution.ts";
import type { BuildWorker } from "./request.ts";
import { PREBUILT } from "./prebuilt.ts";

interface Built {
  readonly inputs: readonly string[];
  readonly stamp: string;
  readonly checksum: string;
}

/** The folder in which a checkout keeps its bundle. */
export function bundleFolder(): string {
  return userCacheFolder(PACKAGE_URL);
}

/** The URL of a bundle of the worker if one can be had, or else of the worker's source. */
export async function workerEntry(runtime: "deno" | "node", mayCache: boolean): Promise<string> {
  const extension = import.meta.url.slice(-3);
  const isLocal = PACKAGE_URL.startsWith("file:");
  // A prebuilt bundle takes avow for TypeScript when it is remote, and for JavaScript on disk.
  const prebuilt = extension === (isLocal ? ".js" : ".ts") ? PREBUILT[runtime] : undefined;
  if (prebuilt) return new URL(prebuilt, import.meta.url).href;
  const entry = `runner/runtime/${runtime}_entry${extension}`;
  try {
    if (mayCache && isLocal) return await cachedBundle(entry);
  } catch { /* Without a bundler or a cache that can be written, the source does as well. */ }
  return PACKAGE_URL + entry;
}

async function cachedBundle(entry: string): Promise<string> {
  const folder = bundleFolder();
  const cache = cacheIn(folder);
  const pathOf = (built: Built): string => join(folder, built.checksum + BUNDLE_SUFFIX);
  const stampOfAll = (inputs: readonly string[]): string => inputs.map(stampOf).join();
  const old = cache.read(entry, PACKAGE_URL) as Built | undefined;
  if (old && stampOf(pathOf(old)) && old.stamp === stampOfAll(old.inputs)) {
    if (checksum(readFileSync(pathOf(old), "utf8")) === old.checksum) {
      return pathToFileURL(pathOf(old)).href;
    }
  }

  // Not a literal, so that only a checkout depends on the bundler.
  const builder = new URL(`./build${import.meta.url.slice(-3)}`, import.meta.url);
  const { buildWorker }: { buildWorker: BuildWorker } = await import(builder.href);
  const packageFolder = fileURLToPath(PACKAGE_URL);
  const { code, inputs } = await buildWorker({
    packageFolder,
    entry,
    packageUrl: JSON.stringify(PACKAGE_URL),
  });
  inputs.push(fileURLToPath(builder));
  const built: Built = { inputs, stamp: stampOfAll(inputs), checksum: checksum(code) };
  writeAtomically(pathOf(built), code);
  cache.write(entry, PACKAGE_URL, built);
  return pathToFileURL(pathOf(built)).href;
}
