// A project that compiles its sources has each test twice. Only one of the two may run.
import { join } from "node:path";
import { statOf } from "../project/json_file.ts";
import { readTsconfig } from "../../../compiler/config/tsconfig.ts";
import type { Settings } from "../settings.ts";
import { ignoredFolderFinder } from "./git_ignore.ts";
import { isWithin, nameOf } from "./names.ts";
import type { Found } from "./search.ts";

const USUAL_OUTPUTS = ["dist", "distribution", "build", "out", "lib"];

const stemOf = (name: string): string => name.replace(/\.([cm]?)[jt]sx?$/, ".$1");

/** Keeps the sources, or the compiled copies where those are what AVA would run. */
export function withoutCopies(
  files: readonly Found[],
  settings: Settings,
  notices: string[],
): Found[] {
  const { root, conventions, buildFolders = [] } = settings;
  const tsconfig = readTsconfig(join(root, "tsconfig.json"))?.options;
  const outDir = typeof tsconfig?.outDir === "string" ? [nameOf(root, tsconfig.outDir)] : [];
  const outputs = tsconfig ? [...outDir, ...USUAL_OUTPUTS] : [];
  const compilesInPlace = conventions === "ava" && tsconfig !== undefined && outDir.length === 0 &&
    !tsconfig.noEmit && !tsconfig.emitDeclarationOnly;
  const ignoredSourceOf = conventions === "ava" ? undefined : sourceFinderForIgnored(files, root);
  const sources = files.filter(({ name }) => /\.[cm]?tsx?$/.test(name))
    .map((file) => ({ file, stem: `/${stemOf(file.name)}` }));

  const pairs = files.filter(({ name }) => /\.[cm]?jsx?$/.test(name)).flatMap((copy) => {
    const stem = `/${stemOf(copy.name)}`;
    const output = outputs.find((folder) => folder !== "" && isWithin(copy.name, folder));
    const originals = sources.filter((source) =>
      source.stem === stem
        ? compilesInPlace || statOf(`${copy.path}.map`)
        : output !== undefined && source.stem.endsWith(stem.slice(output.length + 1))
    );
    // The shortest is the one whose folder the compiler took for its root.
    const [source] = originals.sort((a, b) => a.stem.length - b.stem.length);
    const original = source?.file ?? ignoredSourceOf?.(copy);
    return original ? [{ copy, source: original }] : [];
  });
  if (pairs.length === 0) return [...files];

  const keepsCopies = conventions === "ava" && buildFolders.length === 0;
  const [{ copy, source }] = pairs;
  const [kept, left] = keepsCopies ? [copy, source] : [source, copy];
  notices.push(
    `Some tests exist both as source and compiled. Those like ${kept.name} run, and those like ` +
      `${left.name} do not. Set "files" in the config to choose.`,
  );
  const dropped = new Set(pairs.map((pair) => keepsCopies ? pair.source : pair.copy));
  return files.filter((file) => !dropped.has(file));
}

/** Finds the test that a file in a git-ignored folder was built from, beside that folder. */
function sourceFinderForIgnored(
  files: readonly Found[],
  root: string,
): (copy: Found) => Found | undefined {
  const ignoredFolderOf = ignoredFolderFinder(root);
  const bare = (name: string): string => name.replace(/\.\w+$/, "");
  return (copy) => {
    const output = ignoredFolderOf(copy.name);
    if (output === undefined) return undefined;
    const parent = output.split("/").slice(0, -1).join("/");
    const tail = bare(copy.name).slice(output.length).replace(/^\/(esm?|cjs|commonjs)(?=\/)/, "");
    return files.find(({ name }) =>
      isWithin(name, parent) && `/${bare(name)}`.endsWith(tail) && !ignoredFolderOf(name)
    );
  };
}
