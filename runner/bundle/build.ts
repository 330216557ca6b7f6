// Joins the modules that every worker loads into one. Loaded one by one they cost a worker about a
// third of its time. Modules that are loaded on first need stay where they are.
import { readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { build, type Plugin, stop } from "esbuild";

const PACKAGE = "avowPackageUrl";

/** What to bundle. */
export interface BundleRequest {
  /** The folder that holds avow's mod.ts, or its JavaScript copy. */
  readonly packageFolder: string;
  /** The worker's entry, from that folder. */
  readonly entry: string;
  /** An expression that gives that folder's URL, with a slash, where the bundle runs. */
  readonly packageUrl: string;
}

/** Returns the bundle, and the files that it was made from. */
export async function buildWorker(
  request: BundleRequest,
): Promise<{ code: string; inputs: string[] }> {
  const inputs: string[] = [];
  const urlOf = (path: string): string =>
    `(${PACKAGE} + ${JSON.stringify(relative(request.packageFolder, path).replaceAll(sep, "/"))})`;
  const keepPlaces: Plugin = {
    name: "keep-places",
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.[jt]s$/ }, ({ path }) => {
        inputs.push(path);
        const contents = readFileSync(path, "utf8")
          .replaceAll("import.meta.url", () => urlOf(path))
          .replace(/(?<!typeof )\bimport\("(\.[^"]+)"\)/g, (_, to) =>
            `import(${urlOf(join(dirname(path), to))})`);
        return { contents, loader: path.endsWith(".ts") ? "ts" : "js" };
      }),
  };
  try {
    const { outputFiles } = await build({
      entryPoints: [join(request.packageFolder, request.entry)],
      absWorkingDir: request.packageFolder,
      bundle: true,
      write: false,
      format: "esm",
      platform: "node",
      // On one long line, node:assert of Node 20 takes minutes to quote its caller.
      minify: false,
      tsconfigRaw: "{}",
      banner: { js: `const ${PACKAGE} = ${request.packageUrl};` },
      plugins: [keepPlaces],
      logLevel: "silent",
    });
    return { code: outputFiles[0].text, inputs };
  } finally {
    await stop();
  }
}
