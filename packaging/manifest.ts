// package.json, made from deno.json.
import { configOf, dependenciesOf, type Files, versionOf } from "./sources.ts";

/** Where the npm package is built, from the checkout's root. */
export const NPM_FOLDER = "dist/npm";

// npm may refuse to run a dependency's install script, and neither of these steps needs one.
const PREPARE = "esbuild packaging/build.ts --bundle --packages=external --format=esm " +
  "--platform=node --log-level=error --outfile=dist/build.mjs && node dist/build.mjs npm";

/** The manifest of the npm package, whose modules are in `folder`. */
export function packageManifest(sources: Files, folder = "."): Record<string, unknown> {
  const { name, version, license, exports } = configOf(sources);
  const built = (path: string, extension: string): string =>
    folder + path.slice(".".length, -".ts".length) + extension;
  return {
    name,
    version,
    description: "A test runner whose failures explain themselves",
    license,
    type: "module",
    bin: { avow: built("./runner/cli.ts", ".js").slice("./".length) },
    exports: Object.fromEntries(
      Object.entries(exports).map(([entry, path]) => [
        entry,
        { types: built(path, ".d.ts"), default: built(path, ".js") },
      ]),
    ),
    engines: { node: "^20.19.0 || >=22.13.0" },
    dependencies: dependenciesOf(sources),
  };
}

/** The manifest at the checkout's root, by which npm installs from git. */
export function checkoutManifest(sources: Files): Record<string, unknown> {
  // The built folder has a type of its own, and Deno would apply this one to the checkout.
  const { type: _, ...manifest } = packageManifest(sources, `./${NPM_FOLDER}`);
  return {
    ...manifest,
    devDependencies: { esbuild: versionOf(configOf(sources).imports.esbuild) },
    files: [NPM_FOLDER],
    scripts: { prepare: PREPARE },
  };
}
