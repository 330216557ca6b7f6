// The places where TypeScript looks for a module, besides those that a runtime knows.
import { dirname, join, relative, resolve, sep } from "node:path";
import { manifestIn, packageEntry } from "../../../../compiler/config/packages.ts";
import { bestMatch } from "../../../../compiler/config/paths.ts";
import type { Tsconfigs } from "../../../../compiler/config/tsconfigs.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import type { CompilerOptions } from "../../project/project.ts";

const BUILD_CONFIGS = ["tsconfig.json", "tsconfig.build.json", "tsconfig.lib.json"];
const USUAL_OUTPUT = /^(dist|build|lib|out)[\\/]((esm?|[cm]js|commonjs)[\\/])?/;

/** TypeScript lets `./cart.js` stand for `./cart.ts`. */
export function sourcesOf(path: string): string[] {
  const stem = path.replace(/\.[cm]?jsx?$/, "");
  const ending = path.slice(stem.length);
  const endings = { ".js": [".ts", ".tsx"], ".jsx": [".tsx", ".ts"] }[ending] ??
    (ending ? [ending.replace("j", "t")] : []);
  return endings.map((source) => stem + source);
}

/** The paths that `paths` gives a bare specifier, or else `baseUrl`. Their endings may be missing. */
export function aliasesOf(specifier: string, { paths, baseUrl }: CompilerOptions): string[] {
  const match = paths && bestMatch(paths, specifier);
  if (match) return match.value.map((target) => resolve(target.replace("*", () => match.star)));
  return baseUrl ? [join(baseUrl, specifier)] : [];
}

/** The same place in the other `rootDirs`, which count as one folder. */
export function inOtherRootDirs(path: string, { rootDirs = [] }: CompilerOptions): string[] {
  const [home] = rootDirs.filter((folder) => path.startsWith(folder + sep))
    .sort((a, b) => b.length - a.length);
  const others = home ? rootDirs.filter((folder) => folder !== home) : [];
  return others.map((folder) => folder + path.slice(home.length));
}

/** A file's name with each of the `moduleSuffixes`, as in `button.ios.ts`. */
export function withSuffixes(path: string, { moduleSuffixes }: CompilerOptions): string[] {
  return moduleSuffixes?.map((suffix) => path.replace(/\.\w+$/, (ending) => suffix + ending)) ??
    [path];
}

/** The file that the project's own package, or one of its workspace, offers under a specifier. */
export interface LocalEntry {
  /** As the package names it. It may not have been built. */
  readonly path: string;
  /** The TypeScript that it is built from. */
  readonly source: string | undefined;
}

/** Nothing if the package is a third party's. */
export function localEntryOf(
  specifier: string,
  importer: string,
  conditions: readonly string[],
  tsconfigs: Tsconfigs,
): LocalEntry | undefined {
  const entry = packageEntry(specifier, dirname(importer));
  if (!entry || entry.folder.split(sep).includes("node_modules")) return undefined;
  const { folder, place } = entry;
  const { main = "index.js" } = manifestIn(folder);
  const [path] = entry.targets(conditions) ?? [place === folder ? join(folder, `${main}`) : place];
  if (path === undefined || relative(folder, path).includes("node_modules")) return undefined;
  const outputs = /\.[cm]?jsx?$/.test(path) ? [path] : [`${path}.js`, join(path, "index.js")];
  const sources = outputs.flatMap((output) => [
    ...sourcesOf(output),
    // A bundler names its output `.mjs` or `.cjs` whatever the source is called.
    ...sourcePathsOf(output, folder, tsconfigs)
      .flatMap((input) => [input, input.replace(/\.[cm]js$/, ".js")].flatMap(sourcesOf)),
  ]);
  return { path, source: sources.find(stampOf) };
}

/** Where an output would be had it been written beside its source. */
function sourcePathsOf(output: string, folder: string, tsconfigs: Tsconfigs): string[] {
  const usualRoots = [join(folder, "src"), join(folder, "source"), folder];
  const byTsc = BUILD_CONFIGS.flatMap((name) => tsconfigs.at(join(folder, name)) ?? [])
    .flatMap((config) => tsconfigs.withReferences(config))
    .flatMap(({ options: { outDir, rootDir, noEmit, emitDeclarationOnly } }) => {
      if (!outDir || noEmit || emitDeclarationOnly || !output.startsWith(outDir + sep)) return [];
      return (rootDir ? [rootDir] : usualRoots).map((root) => root + output.slice(outDir.length));
    });
  // What another tool has built may differ from its source, which then only stands in for it.
  const name = relative(folder, output);
  if (stampOf(output) || !USUAL_OUTPUT.test(name)) return byTsc;
  return [...byTsc, ...usualRoots.map((root) => join(root, name.replace(USUAL_OUTPUT, "")))];
}
