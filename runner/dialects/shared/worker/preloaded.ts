// Shows tests the signs of the modules that Node was told to load first.
import { builtin, realProcess } from "../../../worker/platform/node_modules.ts";
import type { Preloaded } from "../preloaded.ts";

/** Call it before a file's first module loads. */
export function showPreloaded({ execArgv, nodeOptions, requireHook }: Preloaded): void {
  // A child process gets these, and has no avow to compile for it.
  realProcess.execArgv.push(...execArgv.filter((flag) => !realProcess.execArgv.includes(flag)));
  if (nodeOptions) realProcess.env.NODE_OPTIONS = nodeOptions;
  if (!requireHook) return;
  // By these proxyquire finds a file without its extension, and require-dir chooses what to load.
  const extensions = Reflect.get(builtin("node:module"), "_extensions");
  for (const extension of [".ts", ".tsx"]) extensions[extension] ??= extensions[".js"];
  if (requireHook === "ts-node") {
    Reflect.set(realProcess, Symbol.for("ts-node.register.instance"), {});
  }
}
