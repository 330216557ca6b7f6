// Where `require` under Jest differs from the runtime's, mocks aside.
import { type JestRules, regExpOf } from "../../shared/module_rules.ts";
import type { Registry } from "../../../worker/loader/registry.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import type { Foreign } from "../../shared/worker/library.ts";

const { _cache: modules } = builtin("node:module") as Foreign;
// Compiling a package's CommonJS would take time, and change nothing.
const MAY_BE_MODULE = /(^|[;}])\s*(import\s*[\w{*"']|export\s*[\w{*])|\bimport\(/m;

/** Sets a file's registry up for the rules of its project. */
export function followRules(registry: Registry, rules: JestRules, testPath: string): void {
  const aliases = rules.aliases.map(regExpOf);
  const untransformed = new RegExp(rules.untransformed);
  const runsTransformer = rules.transforms.some(({ transformer }) => transformer);
  const isRuled = (request: string): boolean =>
    !request.startsWith(".") || !!rules.resolver || aliases.some((alias) => alias.test(request));
  const isTransformed = (path: string, code: string): boolean =>
    !untransformed.test(path.replaceAll("\\", "/")) &&
    (runsTransformer || MAY_BE_MODULE.test(code));
  const ignored = (): boolean => true;
  let main: unknown;
  const requireMembers = {
    cache: new Proxy(modules, { set: ignored, deleteProperty: ignored, defineProperty: ignored }),
    get main(): unknown {
      return main ??= modules[testPath];
    },
  };
  registry.hooks = { isRuled, isTransformed, requireMembers };
}
