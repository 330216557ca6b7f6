// Tests stub `node:fs`, and mock-fs replaces the native functions below it. The runner's own
// reading and writing must reach the disk all the same.
import { replaceFile, replaceText } from "../../protocol/replace_file.ts";
import { builtin, realProcess } from "./node_modules.ts";
import { type Shield, shield } from "./shield.ts";

const USED = "open close read write fstat lstat stat fsync readFile writeFile mkdir realpath " +
  "rename rm unlink exists readlink chmod chown";

const withRealModule = shield(builtin("node:fs"), USED.split(" ").map((name) => `${name}Sync`));
let nativeShield: Shield | undefined;

/** Notes Node's native file functions at the moment when a test first asks for them. */
export function watchNativeFiles(): void {
  const real = Reflect.get(realProcess, "binding");
  if (!real) return;
  Reflect.set(realProcess, "binding", function binding(name: string): object {
    const functions = real(name);
    if (name === "fs") nativeShield ??= shield(functions, Object.keys(functions));
    return functions;
  });
}

/** For code that took its functions from `node:fs` before any test ran. It costs next to nothing. */
export const withNativeFiles: Shield = (act) => nativeShield ? nativeShield(act) : act();

/** For any code that uses the synchronous functions of `node:fs`. */
export const withRealFiles: Shield = (act) => withNativeFiles(() => withRealModule(act));

/** Replaces a source or a `.snap` file in one step, and keeps its byte order mark and line ends. */
export function saveText(path: string, text: string): void {
  withRealFiles(() => replaceText(path, text));
}

/** Replaces a file in one step with exactly this text, as a snapshot that is a whole file needs. */
export function saveExactly(path: string, text: string): void {
  withRealFiles(() => replaceFile(path, text));
}
