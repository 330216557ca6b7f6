// Finds the quickest form of the worker to load. Every form runs the same code.
import { PACKAGE_URL } from "../worker/resolution.ts";
import { cachedBundle } from "./cached_bundle.ts";
import { PREBUILT } from "./prebuilt.ts";

/** The URL of a bundle of the worker if one can be had, or else of the worker's source. */
export async function workerEntry(runtime: "deno" | "node", mayCache: boolean): Promise<string> {
  const extension = import.meta.url.slice(-3);
  const isLocal = PACKAGE_URL.startsWith("file:");
  // A prebuilt bundle takes avow for TypeScript when it is remote, and for JavaScript on disk.
  const prebuilt = extension === (isLocal ? ".js" : ".ts") ? PREBUILT[runtime] : undefined;
  if (prebuilt) return new URL(prebuilt, import.meta.url).href;
  const entry = `runner/runtime/${runtime}_entry${extension}`;
  return mayCache && await cachedBundle(entry) || PACKAGE_URL + entry;
}
