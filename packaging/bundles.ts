// The bundles of the worker and of the command, as a published package has them.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { OWN_MODULES } from "../runner/protocol/own_modules.ts";
import { buildBundle } from "../runner/host/launch/bundle/build.ts";
import { BUNDLE_SUFFIX } from "../runner/protocol/urls.ts";
import type { Files } from "./sources.ts";

/** The folder of the bundles within the package. */
export const BUNDLE_FOLDER = posix.dirname(OWN_MODULES.prebuilt);

/** The name of each runtime's bundle, from that folder. */
export const BUNDLE_NAMES: Readonly<Record<"deno" | "node", string>> = {
  deno: `./deno${BUNDLE_SUFFIX}`,
  node: `./node${BUNDLE_SUFFIX}`,
};

/** The module that lists all those that are started by their URLs. */
export const ENTRIES = "runner/main/entries.ts";

const STARTED_BY_HOST = ([
  "denoLane",
  "denoEarlyWorker",
  "denoWorker",
  "nodeLane",
  "nodeThread",
  "nodeWorker",
  "hooksThread",
] as const)
  .map((name) => `${OWN_MODULES[name]}.ts`);

/** What a worker loads through its registry: parts of its own, and what imports of avow resolve to. */
function librariesIn(root: string): string[] {
  return [...readFileSync(join(root, ENTRIES), "utf8").matchAll(/\bimport\("(.+)"\)/g)]
    .map(([, path]) => posix.join(posix.dirname(ENTRIES), path))
    .filter((path) => !STARTED_BY_HOST.includes(path));
}

/** An expression that gives the package's URL in a module at a path within it. */
function packageUrlAt(path: string): string {
  return `new globalThis.URL("${"../".repeat(path.split("/").length - 1)}", import.meta.url).href`;
}

/** Bundles that take the places of the modules with which the command and a lane start on Node. */
export async function buildStartModules(root: string, sources: Files): Promise<Files> {
  const files: Files = new Map();
  for (const name of ["cli", "host", "nodeLane"] as const) {
    const entry = `${OWN_MODULES[name]}.ts`;
    const request = { packageFolder: root, entry, packageUrl: packageUrlAt(entry), sources };
    files.set(entry, (await buildBundle({ ...request, extension: '".js"' })).code);
  }
  return files;
}

const TO_PACKAGE = "../".repeat(BUNDLE_FOLDER.split("/").length);

/** Bundles the TypeScript in `root`. Returns the bundles, and the prebuilt.ts that names them. */
export async function buildBundles(root: string, registry: "npm" | "jsr"): Promise<Files> {
  const files: Files = new Map();
  let fetchedAhead: readonly string[] = [];
  for (const [runtime, name] of Object.entries(BUNDLE_NAMES)) {
    const mayBeRemote = registry === "jsr" && runtime === "deno";
    const { code, deferred } = await buildBundle({
      packageFolder: root,
      entry: `${OWN_MODULES[`${runtime as "deno" | "node"}Worker`]}.ts`,
      packageUrl: packageUrlAt(OWN_MODULES.prebuilt),
      // JSR serves the same bundle beside TypeScript and, to npm clients, beside JavaScript.
      extension: mayBeRemote ? 'import.meta.url.startsWith("file:") ? ".js" : ".ts"' : '".js"',
    });
    files.set(BUNDLE_FOLDER + name.slice(".".length), code);
    if (mayBeRemote) {
      fetchedAhead = [...deferred, ...librariesIn(root)].map((path) => TO_PACKAGE + path);
    }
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
