// What goes to JSR: the sources as they are, with the worker's bundles beside them.
import { buildBundles, BUNDLE_FOLDER, BUNDLE_NAMES, mentionOf } from "./bundles.ts";
import { asJson, configOf, type Files, importsOf, withVersionInlined } from "./sources.ts";

/** The files of a folder in which `deno publish` can be run. */
export async function jsrPackage(root: string, sources: Files): Promise<Files> {
  const bundles = await buildBundles(root, "jsr");
  const files: Files = new Map([...withVersionInlined(sources), ...bundles]);
  const entries = `${BUNDLE_FOLDER}/entries.ts`;
  files.set(entries, files.get(entries) + mentionOf(Object.values(BUNDLE_NAMES)));

  const { name, version, license, exports } = configOf(sources);
  // The folder is one that git ignores, and without this so would `deno publish`.
  const publish = { exclude: ["!."] };
  const config = { name, version, license, exports, imports: importsOf(sources), publish };
  return files.set("deno.json", asJson({ ...config, nodeModulesDir: "none", lock: false }));
}
