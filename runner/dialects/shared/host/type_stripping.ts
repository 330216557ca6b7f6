// TypeScript as Node runs it without a loader. Node only strips the types, so it refuses much that
// a compiler takes, and a test that passed on such code would hide a program that cannot start.
import { isBuiltin } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { readSource } from "../../../../compiler/read_text.ts";
import type { ModuleContext, ModuleRules, OutputForm } from "../../../host/dialect/modules.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { ancestorsOf, packageManifest } from "../../../host/project/manifests.ts";
import type { ModuleRequest, SourceFault, Unresolved } from "../../../protocol/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { installedPackage } from "./installed.ts";

const TYPESCRIPT = /^file:[^?#]*\.[cm]?ts([?#]|$)/;
const LOADERS =
  /^(ts-node|tsx|tsimp|jiti|sucrase|amaro|pirates|esbuild-(register|runner)|@(babel|swc|swc-node)\/register)$/;

const STRIPPED: OutputForm = {
  name: "stripped",
  // Node reads no tsconfig.
  compilerOptions: () => ({ compiler: "tsc", verbatimModuleSyntax: true }),
  loadCompiler: async () => (await import("../../../../assert/instrument/compile.ts")).compile,
};

/**
 * The rules for a runner that is started with these flags and no loader, if Node strips types. There
 * are none for a project that depends on a loader, since any test or helper may register that.
 */
export function typeStrippingRules(flags: readonly string[], cwd: string): ModuleRules | undefined {
  const transforms = flags.includes("--experimental-transform-types");
  const isOn = transforms || flags.includes("--experimental-strip-types") ||
    Boolean(process.features.typescript);
  if (!isOn || "Deno" in globalThis || dependsOnLoader(cwd)) return undefined;
  return {
    key: `stripped types ${transforms}`,
    open: (context) => {
      const isStripped = (url: string): boolean =>
        TYPESCRIPT.test(url) && context.isProjectUrl(url);
      return {
        resolve: (request) =>
          request.kind === "import" && isStripped(request.parent)
            ? resolveStrictly(request, context)
            : context.resolve(request),
        async load(url) {
          if (!isStripped(url)) return await context.load(url);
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
  const lenient = await context.resolve(request);
  if (typeof lenient !== "string" || /^(#|\w+:)/.test(specifier) || isBuiltin(specifier)) {
    return lenient;
  }
  const url = /^\.{0,2}(\/|$)/.test(specifier) ? new URL(specifier, parent) : undefined;
  const importer = fileURLToPath(parent);
  if (url ? statOf(fileURLToPath(url))?.isFile() : namesPackage(specifier, dirname(importer))) {
    // For JavaScript avow prefers no source to the file that is named.
    return await context.resolve({ ...request, parent: `${bareUrl(parent)}.mjs` });
  }
  return {
    message: `Cannot find module '${specifier}' imported from ${importer}`,
    code: "ERR_MODULE_NOT_FOUND",
    tried: url ? [url.href] : [],
    remedy: `Node only strips the types, so the import must name the file: ${
      fileURLToPath(lenient)
    }`,
  };
}

function namesPackage(specifier: string, folder: string): boolean {
  const [name] = /^(@[^/]*\/)?[^/]*/.exec(specifier)!;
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
