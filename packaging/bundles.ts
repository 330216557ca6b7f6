// The worker's bundles, as a published package has them.
import { buildBundle } from "../runner/bundle/build.ts";
import { BUNDLE_SUFFIX } from "../runner/worker/resolution.ts";
import type { Files } from "./sources.ts";

/** The folder of the bundles within the package. */
export const BUNDLE_FOLDER = "runner/bundle";

/** The name of each runtime's bundle, from that folder. */
export const BUNDLE_NAMES: Readonly<Record<"deno" | "node", string>> = {
  deno: `./deno${BUNDLE_SUFFIX}`,
  node: `./node${BUNDLE_SUFFIX}`,
};

// What a test file's imports of avow and AVA resolve to.
const LIBRARIES = ["assert/mod.ts", "chain/mod.ts", "signature/mod.ts", "runner/plugin/mod.ts"];

/** Bundles the TypeScript in `root`. Returns the bundles, and the prebuilt.ts that names them. */
export async function buildBundles(root: string, registry: "npm" | "jsr"): Promise<Files> {
  const files: Files = new Map();
  let fetchedAhead: readonly string[] = [];
  for (const [runtime, name] of Object.entries(BUNDLE_NAMES)) {
    const mayBeRemote = registry === "jsr" && runtime === "deno";
    const { code, deferred } = await buildBundle({
      packageFolder: root,
      entry: `runner/runtime/${runtime}_entry.ts`,
      packageUrl: 'new URL("../../", import.meta.url).href',
      // JSR serves the same bundle beside TypeScript and, to npm clients, beside JavaScript.
      extension: mayBeRemote ? 'import.meta.url.startsWith("file:") ? ".js" : ".ts"' : '".js"',
      // Remote code cannot be loaded on demand, so every worker would load these one by one.
      inline: mayBeRemote ? ["runner/worker/on_demand.ts"] : [],
    });
    files.set(BUNDLE_FOLDER + name.slice(".".length), code);
    if (mayBeRemote) fetchedAhead = [...deferred, ...LIBRARIES].map((path) => `../../${path}`);
  }
  return files.set(
    `${BUNDLE_FOLDER}/prebuilt.ts`,
    "/** The worker's bundle for each runtime, from this folder. */\n" +
      "export const PREBUILT: { readonly deno?: string; readonly node?: string } = " +
      `${JSON.stringify(BUNDLE_NAMES)};\n` +
      // Deno fetches and locks these with the host, so a later run needs no network.
      mentionOf(fetchedAhead),
  );
}

/** Code that puts modules in the module graph, and never loads them. */
export function mentionOf(specifiers: readonly string[]): string {
  const imports = specifiers.map((specifier) => `  import(${JSON.stringify(specifier)}),\n`);
  return imports.length > 0 ? `\nvoid (() => [\n${imports.join("")}]);\n` : "";
}
