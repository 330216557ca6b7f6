// Finds the quickest form of the command line to load. Deno reads every module that a program could
// import before it starts, and for the whole host that takes longer than running a small file.
import { EXTENSION, OWN_MODULES, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { makePrivate } from "../../project/cache.ts";
import { bundleFolder, cachedBundle } from "./cached_bundle.ts";

/** The URL of commands/main.ts, or in a checkout of a bundle of it. The npm package's is a bundle. */
export async function hostEntry(mayCache: boolean): Promise<string> {
  const entry = OWN_MODULES.host + EXTENSION;
  // Deno keeps bytecode unasked, and Node 20 cannot.
  const { enableCompileCache } = "Deno" in globalThis
    ? { enableCompileCache: undefined }
    : process.getBuiltinModule("node:module");
  if (mayCache && enableCompileCache && makePrivate(bundleFolder())) {
    enableCompileCache(bundleFolder());
  }
  const bundle = mayCache && entry.endsWith(".ts") && await cachedBundle(entry);
  return bundle || PACKAGE_URL + entry;
}
