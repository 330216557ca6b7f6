// The npm package: the same modules as JavaScript, with declarations, bundles and a command.
import { transformSync } from "oxc-transform";
import { buildBundles, buildStartModules } from "./bundles.ts";
import { packageManifest } from "./manifest.ts";
import { asJson, type Files, withVersionInlined } from "./sources.ts";

/** Every file of the package but its declarations. */
export async function npmPackage(root: string, sources: Files): Promise<Files> {
  const bundles = await buildBundles(root, "npm");
  const built: Files = new Map([...withVersionInlined(sources), ...bundles]);
  const modules: Files = new Map([...built, ...await buildStartModules(root, built)]);
  modules.delete("deno.json");
  const files: Files = new Map([["package.json", asJson(packageManifest(sources))]]);
  for (const [path, text] of modules) {
    if (path.endsWith(".ts")) files.set(path.replace(/\.ts$/, ".js"), removeTypes(path, text));
    else files.set(path, text);
  }
  return files;
}

function removeTypes(path: string, source: string): string {
  const { code, errors } = transformSync(path, source, {
    sourceType: "module",
    typescript: { rewriteImportExtensions: "rewrite" },
  });
  if (errors.length > 0) throw new Error(`${path}: ${errors[0].codeframe ?? errors[0].message}`);
  return code.replace(/^#!.*/, "#!/usr/bin/env node");
}
