// The package as Node gets it: the same files with their types removed, and real node_modules.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "oxc-transform";
import { installPeers } from "./peers.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const BUILDS = join(ROOT, ".peers", "node-builds");
const FOLDERS = ["chain", "signature", "assert", "runner"];
const STALE_AFTER_MS = 60 * 60 * 1000;

/** Builds the package if its source has changed, and returns the folder with its package.json. */
export function nodeBuild(): string {
  const config = JSON.parse(fs.readFileSync(join(ROOT, "deno.json"), "utf8"));
  const sources = readSources();
  const recipe = fs.readFileSync(fileURLToPath(import.meta.url), "utf8");
  const hash = createHash("sha256").update(JSON.stringify([config, sources, recipe])).digest("hex");
  const folder = join(BUILDS, hash.slice(0, 16));
  if (fs.existsSync(folder)) {
    fs.utimesSync(folder, new Date(), new Date());
    return folder;
  }

  const dependencies = dependenciesOf(config.imports, sources);
  const installed = installPeers(...Object.entries(dependencies).map((entry) => entry.join("@")));
  fs.mkdirSync(BUILDS, { recursive: true });
  removeStaleBuilds();
  const staging = fs.mkdtempSync(join(BUILDS, "staging-"));
  try {
    for (const [path, source] of sources) {
      const target = join(staging, toJs(path));
      fs.mkdirSync(dirname(target), { recursive: true });
      fs.writeFileSync(target, path.endsWith(".ts") ? removeTypes(path, source) : source);
    }
    const exports = Object.fromEntries(
      Object.entries<string>(config.exports).map(([name, path]) => [name, toJs(path)]),
    );
    const { name, version } = config;
    const manifest = { name, version, type: "module", exports, dependencies };
    fs.writeFileSync(join(staging, "package.json"), JSON.stringify(manifest, null, 2));
    fs.symlinkSync(join(installed, "node_modules"), join(staging, "node_modules"), "junction");
    fs.renameSync(staging, folder);
  } catch (error) {
    fs.rmSync(staging, { recursive: true, force: true });
    // Another test process may have finished the same build first.
    if (!fs.existsSync(folder)) throw error;
  }
  return folder;
}

function readSources(): [path: string, source: string][] {
  const inside = (folder: string) =>
    (fs.readdirSync(join(ROOT, folder), { recursive: true }) as string[])
      .map((path) => join(folder, path));
  return ["mod.ts", "deno.json", ...FOLDERS.filter((name) => fs.existsSync(join(ROOT, name))).flatMap(inside)]
    .filter((path) => /\.(ts|[cm]?js|json)$/.test(path) && fs.existsSync(join(ROOT, path)))
    .sort()
    .map((path) => [path, fs.readFileSync(join(ROOT, path), "utf8")]);
}

/** The npm packages that the source names, which leaves out those that only tests use. */
function dependenciesOf(imports: Record<string, string>, sources: [string, string][]) {
  const isUsed = (name: string) =>
    sources.some(([, source]) => source.includes(`"${name}"`) || source.includes(`"${name}/`));
  return Object.fromEntries(
    Object.entries(imports)
      .filter(([name, target]) => target.startsWith("npm:") && isUsed(name))
      .map(([name, target]) => [name, target.slice(target.lastIndexOf("@") + 1)]),
  );
}

function removeTypes(path: string, source: string): string {
  const { code, errors } = transformSync(path, source, {
    sourceType: "module",
    typescript: { rewriteImportExtensions: "rewrite" },
  });
  if (errors.length > 0) throw new Error(`${path}: ${errors[0].codeframe ?? errors[0].message}`);
  return code;
}

function removeStaleBuilds(): void {
  for (const name of fs.readdirSync(BUILDS)) {
    const used = fs.statSync(join(BUILDS, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - used > STALE_AFTER_MS) {
      fs.rmSync(join(BUILDS, name), { recursive: true, force: true });
    }
  }
}

function toJs(path: string): string {
  return path.replace(/\.ts$/, ".js");
}
