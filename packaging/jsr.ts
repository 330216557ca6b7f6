// What goes to JSR: the sources as they are, with the worker's bundles beside them.
import { posix } from "node:path";
import { buildBundles, BUNDLE_FOLDER, BUNDLE_NAMES, ENTRIES, mentionOf } from "./bundles.ts";
import { asJson, configOf, type Files, importsOf, withVersionInlined } from "./sources.ts";

/** The files of a folder in which `deno publish` can be run. */
export async function jsrPackage(root: string, sources: Files): Promise<Files> {
  const bundles = await buildBundles(root, "jsr");
  const files: Files = new Map([...withVersionInlined(sources), ...bundles]);
  const toBundles = posix.relative(posix.dirname(ENTRIES), BUNDLE_FOLDER);
  const specifiers = Object.values(BUNDLE_NAMES).map((name) => posix.join(toBundles, name));
  files.set(ENTRIES, files.get(ENTRIES) + mentionOf(specifiers));

  const { name, version, license, exports } = configOf(sources);
  // The folder is one that git ignores, and without this so would `deno publish`.
  const publish = { exclude: ["!."] };
  const config = { name, version, license, exports, imports: importsOf(sources), publish };
  return files.set("deno.json", asJson({ ...config, nodeModulesDir: "none", lock: false }));
}
