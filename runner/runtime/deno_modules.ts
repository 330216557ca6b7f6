// Module hooks on Deno, and what it gets wrong while they are registered.
import { applyImportMap } from "../resolve/import_map.ts";
import type { Question } from "../worker/resolution.ts";
import { BorrowedPackages } from "./borrowed_packages.ts";
import { commonJsLoader, hookRequire } from "./require_hooks.ts";
import { registerSyncHooks } from "./sync_hooks.ts";
import type { ModuleRules } from "./worker_side.ts";

const { statSync } = Deno;

/** Applies the rules to every import and `require` of this worker. */
export function hookDenoModules(rules: ModuleRules): void {
  const borrowed = new BorrowedPackages(rules);
  const register = (): { deregister(): void } =>
    registerSyncHooks(rules, {
      resolve(question, ask) {
        const lent = borrowed.resolve(question);
        if (lent) return lent;
        const resolved = ask();
        return isUnresolved(question, resolved.url)
          ? { url: resolveAfterAll(question, rules) }
          : resolved;
      },
      load: (url) => borrowed.load(url),
    });

  // With hooks on, `require` can load neither a native addon nor an ES module that has imports.
  let hooks: { deregister(): void } | undefined = register();
  const load = commonJsLoader._load;
  commonJsLoader._load = function (...args): unknown {
    if (!hooks) return load.apply(this, args);
    hooks.deregister();
    hooks = undefined;
    try {
      return load.apply(this, args);
    } finally {
      hooks = register();
    }
  };
  hookRequire(rules);
}

/** A package that Deno cannot resolve comes back as if its name were a relative path. */
function isUnresolved({ specifier, parentURL }: Question, url: string): boolean {
  if (/^[./]|^[a-z]+:/i.test(specifier) || !parentURL?.startsWith("file:")) return false;
  try {
    return url === new URL(specifier, parentURL).href && !statSync(new URL(url)).isFile;
  } catch {
    return true;
  }
}

/** That also befalls an npm package of the import map, when it is first met in `import()`. */
function resolveAfterAll({ specifier, parentURL }: Question, rules: ModuleRules): string {
  const mapped = applyImportMap(rules.ask("import-map"), specifier, parentURL);
  if (mapped) return mapped;
  const remedy = 'Install it, or add it to "imports" in deno.json.';
  const error = new Error(`Cannot find the package "${specifier}". ${remedy}`);
  throw Object.assign(error, { code: "ERR_MODULE_NOT_FOUND" });
}
