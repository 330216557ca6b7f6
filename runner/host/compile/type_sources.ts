// Finds the file that declares a module's types, for the few things that tsc emits by them.
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { isTypeScript } from "../../../compiler/extensions.ts";
import { manifestIn, packageEntry } from "../../../compiler/config/packages.ts";
import type { DeclarationFile } from "../../../compiler/types/declarations.ts";
import { isSettled, stampOf } from "../../protocol/stamp.ts";
import { compilerOptionsFor, type Project } from "../project/project.ts";
import { readSource } from "../../../compiler/read_text.ts";
import { aliasesOf, inOtherRootDirs, localEntryOf, sourcesOf } from "./resolve/typescript.ts";

/** The files that were looked at, each with its stamp. One that was missing has an empty stamp. */
export type TypeDependencies = Record<string, string>;

/** Reads each declaring file once for as long as it stays the same. */
export class TypeSources {
  readonly #project: Project;
  readonly #read = new Map<string, DeclarationFile & { readonly stamp: string }>();

  constructor(project: Project) {
    this.#project = project;
  }

  /** The source for a specifier. What the answer depends on is added to `consulted`. */
  find(
    specifier: string,
    importer: string,
    consulted: TypeDependencies,
  ): DeclarationFile | undefined {
    if (!isAbsolute(importer)) return undefined;
    const candidates = this.#placesOf(specifier, importer).flatMap(declaringFiles);
    const path = candidates.find(stampOf);
    if (path === undefined) {
      // It may be generated later.
      for (const missing of isInstalled(importer) ? [] : candidates.slice(0, 3)) {
        consulted[missing] = "";
      }
      return undefined;
    }
    const stamp = stampOf(path);
    // The files of an installed package change together, so its entry speaks for them.
    if (!isInstalled(importer)) consulted[path] = isSettled(stamp) ? stamp : "unsettled";
    if (this.#read.get(path)?.stamp !== stamp) {
      this.#read.set(path, { path, stamp, text: readSource(path) });
    }
    return this.#read.get(path);
  }

  #placesOf(specifier: string, importer: string): string[] {
    const { tsconfigs, compiler } = this.#project;
    const options = isInstalled(importer)
      ? { compiler }
      : compilerOptionsFor(this.#project, importer);
    if (/^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier)) {
      const path = resolve(dirname(importer), specifier);
      return [path, ...inOtherRootDirs(path, options)];
    }
    if (specifier.includes(":") || isBuiltin(specifier)) return [];
    const conditions = [...options.customConditions ?? [], "node", "import"];
    const typesPackage = `@types/${specifier.replace(/^@([^/]*)\//, "$1__")}`;
    const inPackages = [specifier, typesPackage].flatMap((name) => {
      const entry = packageEntry(name, dirname(importer));
      if (!entry) return [];
      const { types, typings, main } = manifestIn(entry.place);
      const named = [types, typings, main].filter((file) => typeof file === "string");
      return entry.targets([...conditions, "require", "types"]) ??
        [...named.map((file) => join(entry.place, file)), entry.place];
    });
    const local = localEntryOf(specifier, importer, conditions, tsconfigs)?.source ?? [];
    return aliasesOf(specifier, options).concat(local, inPackages);
  }
}

function isInstalled(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path);
}

function declaringFiles(place: string): string[] {
  if (isTypeScript(place)) return [place];
  const outputs = /\.[cm]?jsx?$/.test(place) ? [place] : [`${place}.js`, join(place, "index.js")];
  return outputs.flatMap((output) => {
    const declarations = output.replace(/\.([cm]?)jsx?$/, ".d.$1ts");
    // A package may ship its sources too, which are larger.
    return isInstalled(output)
      ? [declarations, ...sourcesOf(output)]
      : [...sourcesOf(output), declarations];
  });
}
