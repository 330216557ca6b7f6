// What the user's project says about resolving and compiling. A file means what the project's own
// compiler makes of it: Deno in a Deno project, and tsc elsewhere.
import { join, resolve, sep } from "node:path";
import { parseCompilerOptions, type TsconfigOptions } from "../../../compiler/config/options.ts";
import { Tsconfigs } from "../../../compiler/config/tsconfigs.ts";
import { denoManifest, type Manifest, manifestAt, packageManifest } from "./manifests.ts";
import { isRecord, statOf } from "./json_file.ts";
import { findWorkspace, membersOf } from "./workspace.ts";
import type { ImportMap } from "./import_map.ts";
import { readImportMap } from "./read_import_map.ts";

/** The options of one file, and whose meaning they have. It survives JSON. */
export interface CompilerOptions extends TsconfigOptions {
  readonly compiler: Project["compiler"];
}

/** A project's rules. */
export interface Project {
  /** Whose meaning its TypeScript has. */
  readonly compiler: "deno" | "tsc";
  /** Empty when the project has no deno.json. */
  readonly importMap: ImportMap;
  /** The folders of a Deno workspace and of its members, the innermost first. */
  readonly scopes: readonly Scope[];
  readonly tsconfigs: Tsconfigs;
}

interface Scope {
  readonly folder: string;
  /** What the deno.json files over the folder state. Deno then looks at no tsconfig. */
  readonly stated: TsconfigOptions | undefined;
}

/**
 * Reads the project at an absolute path, which may be a member of a workspace above it. `flags` are
 * the runtime's, and on Deno may name another config. `tsconfig` is one that holds for all files.
 */
export function readProject(
  root: string,
  flags: readonly string[] = [],
  tsconfig?: string,
): Project {
  const chosen = "Deno" in globalThis ? chosenConfig(root, flags) : undefined;
  const workspace = chosen ? { top: chosen, members: membersOf(chosen) } : findWorkspace(root);
  const top = workspace ? [workspace.top] : [];
  const members = workspace?.members.flatMap((folder) => denoManifest(folder) ?? []) ?? [];
  const scopes = [...workspace?.members ?? [], workspace?.top.folder ?? root].map((folder) => ({
    folder,
    stated: statedBy([...top, ...members.filter((member) => member.folder === folder)]),
  })).sort((a, b) => b.folder.length - a.folder.length);
  const project: Project = {
    compiler: compilerOf(root, workspace !== undefined),
    importMap: workspace
      ? readImportMap(workspace, members)
      : { imports: {}, scopes: {}, packages: [] },
    scopes,
    tsconfigs: new Tsconfigs(tsconfig),
  };
  // A fault in the project's main config is told once, and not for every file.
  compilerOptionsFor(project, join(root, "index.ts"));
  return project;
}

/** The options for the file at an absolute path. Throws a `ConfigError` for a config at fault. */
export function compilerOptionsFor(project: Project, path: string): CompilerOptions {
  return { ...optionsFor(project, path), compiler: project.compiler };
}

/** The tsconfig files from which the file at an absolute path has its options. */
export function configFilesFor({ compiler, tsconfigs }: Project, path: string): readonly string[] {
  return compiler === "tsc" && tsconfigs.ownerOf(path)?.sources || [];
}

function chosenConfig(root: string, flags: readonly string[]): Manifest | undefined {
  const name = /(?:^|\0)(?:-c|--config)[=\0]([^\0]+)/.exec(flags.join("\0"))?.[1];
  return name === undefined ? undefined : manifestAt(resolve(root, name));
}

function optionsFor(project: Project, path: string): TsconfigOptions {
  const { scopes, tsconfigs } = project;
  const over = scopes.filter(({ folder }) => path.startsWith(folder + sep));
  const { stated } = over[0] ?? scopes.at(-1)!;
  if (project.compiler === "tsc") {
    const config = tsconfigs.ownerOf(path);
    return config ? tsconfigs.optionsOf(config) : stated ?? {};
  }
  if (stated) return stated;
  return tsconfigs.ownerOf(path, over.map(({ folder }) => folder))?.options ?? {};
}

/** A package for npm may have a deno.json only to be published on JSR, and the reverse. */
function compilerOf(root: string, hasDenoJson: boolean): Project["compiler"] {
  const isOnDeno = "Deno" in globalThis;
  const hasTsconfig = statOf(join(root, "tsconfig.json")) !== undefined;
  if (!hasDenoJson) return isOnDeno && !hasTsconfig && !packageManifest(root) ? "deno" : "tsc";
  return !isOnDeno && hasTsconfig && packageManifest(root) ? "tsc" : "deno";
}

/** `manifests` are the deno.json files over a folder, outermost first. */
function statedBy(manifests: readonly Manifest[]): TsconfigOptions | undefined {
  const layers = manifests.filter(({ json }) => isRecord(json.compilerOptions))
    .map(({ json, path }) => parseCompilerOptions(json.compilerOptions, path));
  return layers.length > 0 ? Object.assign({}, ...layers) : undefined;
}
