// Builds the import map that Deno would use for a workspace.
import { join, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isRecord, readJsonObject, statOf, stringsIn } from "./json_file.ts";
import { denoManifest, type Manifest, packageManifest } from "./manifests.ts";
import { expandFolders, membersOf, type Workspace } from "./workspace.ts";
import { asUrl, type ImportMap, type LocalPackage, type SpecifierMap } from "./import_map.ts";

type Json = Manifest["json"];

/** Reads the map. `members` are the deno.json files of the workspace's members. */
export function readImportMap(workspace: Workspace, members: readonly Manifest[]): ImportMap {
  const { top } = workspace;
  const linkedFolders = expandFolders(top.folder, stringsIn(top.json.links ?? top.json.patch))
    .flatMap((folder) => {
      const manifest = denoManifest(folder);
      return [folder, ...manifest ? membersOf(manifest) : []];
    });
  const others = [...members, ...linkedFolders.flatMap((folder) => denoManifest(folder) ?? [])];

  const { imports, scopes } = mapOf(top);
  for (const manifest of others) {
    // Of a member's map, Deno takes the imports and ignores the scopes.
    const own = mapOf(manifest).imports;
    if (Object.keys(own).length > 0) scopes[folderUrl(manifest.folder)] = own;
  }
  const packages = [
    ...[top, ...others].flatMap(jsrPackage),
    ...[...workspace.members, ...linkedFolders].flatMap((folder) => npmPackage(folder, top.folder)),
  ];
  return { imports, scopes, packages };
}

function mapOf(
  manifest: Manifest,
): { imports: SpecifierMap; scopes: Record<string, SpecifierMap> } {
  const { imports, scopes, importMap } = manifest.json;
  const isInline = imports !== undefined || scopes !== undefined || typeof importMap !== "string";
  const path = isInline ? manifest.path : importMapPath(importMap, manifest);
  // The runtime has the last word on a map that is remote or missing.
  if (!path) return { imports: {}, scopes: {} };
  const json = isInline ? manifest.json : readJsonObject(path) ?? {};
  const base = pathToFileURL(path).href;
  const entriesOf = (entries: unknown): SpecifierMap =>
    specifierMap(objectAt(entries), base, isInline);
  return {
    imports: entriesOf(json.imports),
    scopes: Object.fromEntries(
      Object.entries(objectAt(json.scopes))
        .filter(([scope]) => URL.canParse(scope, base))
        .map(([scope, entries]) => [new URL(scope, base).href, entriesOf(entries)]),
    ),
  };
}

function importMapPath(reference: string, { folder }: Manifest): string | undefined {
  const file = reference.startsWith("file:")
    ? fileURLToPath(reference)
    : resolve(folder, reference);
  return statOf(file)?.isFile() ? file : undefined;
}

function objectAt(value: unknown): Json {
  return isRecord(value) ? value : {};
}

/** In deno.json, but not in an import map file, a package's entry also serves its subpaths. */
function specifierMap(entries: Json, base: string, impliesSubpaths: boolean): SpecifierMap {
  const map = new Map<string, string | null>();
  for (const [key, value] of Object.entries(entries)) {
    if (key === "") continue;
    const target = typeof value === "string" ? asUrl(value, base) : undefined;
    const isValid = target !== undefined && (!key.endsWith("/") || target.endsWith("/"));
    map.set(asUrl(key, base) ?? key, isValid ? withRoot(target, key) : null);
    const implies = impliesSubpaths && !key.endsWith("/") && !Object.hasOwn(entries, `${key}/`);
    if (implies && target && /^(npm|jsr):.*[^/]$/.test(target)) {
      map.set(`${key}/`, withRoot(`${target}/`, "/"));
    }
  }
  return Object.fromEntries(map);
}

/** A subpath can be joined to `npm:/name/`, and not to `npm:name/`. */
function withRoot(target: string, key: string): string {
  return key.endsWith("/") ? new URL(target.replace(/^(npm|jsr):(?!\/)/, "$1:/")).href : target;
}

function folderUrl(folder: string): string {
  return pathToFileURL(folder + sep).href;
}

function jsrPackage({ folder, json }: Manifest): LocalPackage[] {
  return json.exports === undefined ? [] : localPackage("jsr", folder, json, json.exports);
}

/** A member that the package manager has linked into node_modules is left to the runtime. */
function npmPackage(folder: string, topFolder: string): LocalPackage[] {
  const json = packageManifest(folder)?.json;
  if (!json || statOf(join(topFolder, "node_modules", String(json.name)))) return [];
  return localPackage(
    "npm",
    folder,
    json,
    json.exports ?? { ".": json.main ?? "index.js", "./*": "./*" },
  );
}

function localPackage(
  registry: LocalPackage["registry"],
  folder: string,
  { name, version }: Json,
  exports: unknown,
): LocalPackage[] {
  if (typeof name !== "string") return [];
  return [{
    registry,
    name,
    ...typeof version === "string" && { version },
    url: folderUrl(folder),
    exports,
  }];
}
