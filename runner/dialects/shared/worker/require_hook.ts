// Shows packages the signs of a `require` hook for TypeScript, though avow compiles in its place.
import { builtin, realProcess } from "../../../worker/platform/node_modules.ts";
import type { RequireHook } from "../require_hook.ts";

/**
 * By these a package finds a file that is named without its extension, as proxyquire does, or
 * chooses which files of a folder to load, as require-dir does.
 */
export function showRequireHook(hook: RequireHook | undefined): void {
  if (!hook) return;
  const extensions = Reflect.get(builtin("node:module"), "_extensions");
  for (const extension of [".ts", ".tsx"]) extensions[extension] ??= extensions[".js"];
  if (hook === "ts-node") Reflect.set(realProcess, Symbol.for("ts-node.register.instance"), {});
}
