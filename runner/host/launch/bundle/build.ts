// Joins the modules that every run, or every worker, loads into one. Loaded one by one they cost
// about a third of the time. Modules that are loaded on first need stay where they are.
import { readFileSync } from "node:fs";
import { dirname, extname, join, relative, sep } from "node:path";
import { build, type Plugin, stop } from "esbuild";
import { OWN_MODULES } from "../../../protocol/own_modules.ts";
import { compiledEagerly } from "./eager.ts";
import type { Bundle, BundleRequest } from "./request.ts";

const PACKAGE = "avowPackageUrl";
const EXTENSION = "avowExtension";

// Node 20 keeps no bytecode between workers, and the host gains nothing, as it starts only once.
const STARTS_FROM_BYTECODE = `${OWN_MODULES.denoWorker}.`;

/** Whether nearly every run makes a module's `import()` calls, so that they are bundled too. */
function isAlwaysImporting(name: string): boolean {
  const { cli, directRun, hostRuntime } = OWN_MODULES;
  return [cli, directRun, hostRuntime].includes(name.replace(/\.[jt]s$/, "") as never) ||
    /^runner\/dialects\/\w+\/host\/detect\./.test(name);
}

/** Importing one of these evaluates every lazy export that it has, which is slow on Deno. */
function withCheapBuiltins(source: string): string {
  return source
    .replace(/^import process from "node:process";$/m, "")
    .replace(
      /^import \{([\w\s,]+)\} from ("node:\w+");$/gm,
      (_, names: string, module: string) =>
        `const {${names.replace(/\btype \w+,?/g, "")}} = process.getBuiltinModule(${module});`,
    );
}

/** Bundles a module with what it imports statically. */
export async function buildBundle(request: BundleRequest): Promise<Bundle> {
  const inputs: string[] = [];
  const deferred = new Set<string>();
  const nameOf = (path: string): string =>
    relative(request.packageFolder, path).replaceAll(sep, "/");
  const urlOf = (path: string): string =>
    `(${PACKAGE} + ${JSON.stringify(nameOf(path).replace(/\.[jt]s$/, ""))} + ${EXTENSION})`;
  const extension = request.extension ?? JSON.stringify(extname(request.entry));
  const keepPlaces: Plugin = {
    name: "keep-places",
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.[jt]s$/ }, ({ path }) => {
        inputs.push(path);
        const isInlined = isAlwaysImporting(nameOf(path));
        const source = request.sources?.get(nameOf(path)) ?? readFileSync(path, "utf8");
        const contents = withCheapBuiltins(source)
          .replaceAll("import.meta.url", () => urlOf(path))
          // Deno would resolve a literal specifier at start-up.
          .replace(/\bimport\(("[\w@][\w/-]*")\)/g, "import(String($1))")
          .replace(/(?<!typeof )\bimport\("(\.[^"]+)"\)/g, (call, to) => {
            if (isInlined) return call;
            const target = join(dirname(path), to);
            deferred.add(nameOf(target));
            return `import(${urlOf(target)})`;
          });
        return { contents, loader: path.endsWith(".ts") ? "ts" : "js" };
      }),
  };
  // An import that is left over would load its package at every start.
  const dropUnusedPackages: Plugin = {
    name: "drop-unused-packages",
    setup: (bundler) =>
      bundler.onResolve(
        { filter: /^[\w@]/ },
        ({ kind }) =>
          kind === "import-statement" ? { external: true, sideEffects: false } : undefined,
      ),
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
      packages: "external",
      tsconfigRaw: "{}",
      banner: { js: `const ${PACKAGE} = ${request.packageUrl}, ${EXTENSION} = ${extension};` },
      plugins: [keepPlaces, dropUnusedPackages],
      logLevel: "silent",
    });
    const [{ text }] = outputFiles;
    const code = request.entry.startsWith(STARTS_FROM_BYTECODE) ? compiledEagerly(text) : text;
    return { code, inputs, deferred: [...deferred].sort() };
  } finally {
    await stop();
  }
}
