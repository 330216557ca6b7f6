// Modules as Node loads them without a loader. It refuses much that avow takes by itself, and a test
// that passed on such code would hide a program that cannot start.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { splitPackageName } from "../../../../compiler/config/packages.ts";
import { readSource } from "../../../../compiler/read_text.ts";
import type { ModuleContext, ModuleRules, OutputForm } from "../../../host/dialect/modules.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { ancestorsOf, packageManifest } from "../../../host/project/manifests.ts";
import type { ModuleRequest, SourceFault, Unresolved } from "../../../protocol/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { installedPackage } from "./installed.ts";

const TYPESCRIPT = /^file:[^?#]*\.[cm]?ts([?#]|$)/;
const JSX = /\.[jt]sx([?#]|$)/;
const LOADERS =
  /^(ts-(node|mocha)|tsx|esm|@babel\/node|tsimp|jiti|sucrase|amaro|pirates|esbuild-(register|runner)|@(babel|swc|swc-node)\/register)$/;

const STRIPPED: OutputForm = {
  name: "stripped",
  // Node reads no tsconfig.
  compilerOptions: () => ({ compiler: "tsc", verbatimModuleSyntax: true }),
  loadCompiler: async () => (await import("../../../../assert/instrument/compile.ts")).compile,
};

/**
 * The rules for a runner that is started with these flags and no loader. There are none for a
 * project that depends on a loader, since any test or helper may register that.
 */
export function bareNodeRules(flags: readonly string[], cwd: string): ModuleRules | undefined {
  if ("Deno" in globalThis || dependsOnLoader(cwd)) return undefined;
  const transforms = flags.includes("--experimental-transform-types");
  const strips = transforms || flags.includes("--experimental-strip-types") ||
    Boolean(process.features.typescript);
  return {
    key: `bare node ${strips} ${transforms}`,
    open(context) {
      // What Node cannot load at all has no rules to follow.
      const isRuled = (url: string): boolean =>
        context.isProjectUrl(url) && (TYPESCRIPT.test(url) ? strips : !JSX.test(url));
      return {
        resolve: (request) =>
          isRuled(request.parent) ? resolveStrictly(request, context) : context.resolve(request),
        async load(url) {
          if (!TYPESCRIPT.test(url) || !isRuled(url)) {
            const compiled = await context.load(url, { assets: false });
            return compiled.format === "json" ? { ...compiled, needsAttribute: true } : compiled;
          }
          const compiled = await context.load(url, { form: STRIPPED });
          const fault = transforms ? undefined : refusalOf(bareUrl(url), context);
          return fault ? { ...compiled, fault } : compiled;
        },
      };
    },
  };
}

function dependsOnLoader(cwd: string): boolean {
  return ancestorsOf(cwd).some((folder) => {
    const { dependencies, devDependencies } = packageManifest(folder)?.json ?? {};
    return Object.keys({ ...Object(dependencies), ...Object(devDependencies) }).some((name) =>
      LOADERS.test(name)
    );
  });
}

async function resolveStrictly(
  request: ModuleRequest,
  context: ModuleContext,
): Promise<string | Unresolved> {
  const { specifier, parent } = request;
  const found = await context.resolve(request);
  const isProjects = typeof found === "string" && context.isProjectUrl(found);
  if (!isProjects || /^(#|\w+:)/.test(specifier)) return found;
  if (specifier.startsWith(".") && new URL(specifier, parent).href === found) return found;
  if (!isKnownToNode(request, found)) {
    return {
      message: `Cannot find module '${specifier}' imported from ${fileURLToPath(parent)}`,
      code: "ERR_MODULE_NOT_FOUND",
      tried: [found],
      remedy: `Node has no loader here, so the path must name the file: ${fileURLToPath(found)}`,
    };
  }
  // Only for TypeScript does avow prefer a source to the file that is named.
  return TYPESCRIPT.test(parent)
    ? await context.resolve({ ...request, parent: `${bareUrl(parent)}.mjs` })
    : found;
}

function isKnownToNode({ kind, specifier, parent }: ModuleRequest, found: string): boolean {
  if (!/^\.{0,2}([\\/]|$)/.test(specifier)) {
    return namesPackage(specifier, dirname(fileURLToPath(parent)));
  }
  if (kind === "require" && !TYPESCRIPT.test(found) && !JSX.test(found)) return true;
  return statOf(fileURLToPath(new URL(specifier, parent)))?.isFile() === true;
}

function namesPackage(specifier: string, folder: string): boolean {
  const { name } = splitPackageName(specifier);
  return installedPackage(name, folder) !== undefined ||
    ancestorsOf(folder).some((above) => packageManifest(above)?.json.name === name);
}

/** Node's own objection to a file, such as to an `enum`. Asking loads its compiler. */
function refusalOf(url: string, { cache }: ModuleContext): SourceFault | undefined {
  const text = readSource(fileURLToPath(url));
  const [name, inputs] = [`stripping ${url}`, process.version + text];
  const known = cache.read(name, inputs) as { fault?: SourceFault } | undefined;
  if (known) return known.fault;
  const { emitWarning } = process;
  let fault: SourceFault | undefined;
  try {
    // Node warns that the function is experimental.
    process.emitWarning = () => {};
    process.getBuiltinModule("node:module").stripTypeScriptTypes?.(text, { sourceUrl: url });
  } catch (error) {
    const { message, stack = "" } = error as Error;
    const remedy = "Write it without that, or give Node a loader such as tsx.";
    const line = Number(/^.*:(\d+)\n/.exec(stack)?.[1] ?? 1);
    fault = { message: `${message.replace(/\.?$/, ".")} ${remedy}`, line, column: 1 };
  } finally {
    process.emitWarning = emitWarning;
  }
  cache.write(name, inputs, { fault });
  return fault;
}
