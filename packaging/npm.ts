// The npm package: the same modules as JavaScript, with declarations, bundles and a command.
import { transformSync } from "oxc-transform";
import { buildBundles } from "./bundles.ts";
import { packageManifest } from "./manifest.ts";
import { asJson, configOf, type Files, importsOf } from "./sources.ts";

/** Every file of the package but its declarations. */
export async function npmPackage(root: string, sources: Files): Promise<Files> {
  const modules: Files = new Map([...sources, ...await buildBundles(root, "npm")]);
  modules.delete("deno.json");
  modules.set("runner/version.ts", withManifestInlined(sources));
  const files: Files = new Map([["package.json", asJson(packageManifest(sources))]]);
  for (const [path, text] of modules) {
    if (path.endsWith(".ts")) files.set(path.replace(/\.ts$/, ".js"), removeTypes(path, text));
    else files.set(path, text);
  }
  return files;
}

/** Spares each run the loading of a JSON module. */
function withManifestInlined(sources: Files): string {
  const manifest = JSON.stringify({
    version: configOf(sources).version,
    imports: importsOf(sources),
  });
  return sources.get("runner/version.ts")!
    .replace(/^import manifest .*$/m, () => `const manifest = ${manifest};`);
}

function removeTypes(path: string, source: string): string {
  const { code, errors } = transformSync(path, source, {
    sourceType: "module",
    typescript: { rewriteImportExtensions: "rewrite" },
  });
  if (errors.length > 0) throw new Error(`${path}: ${errors[0].codeframe ?? errors[0].message}`);
  return code.replace(/^#!.*/, "#!/usr/bin/env node");
}
