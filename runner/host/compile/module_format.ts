// Whether a `.js` file is an ES module or CommonJS, decided as Node does, and whether it has JSX.
import { dirname, join } from "node:path";
import { stampOf } from "../../protocol/stamp.ts";
import { packageManifest } from "../project/manifests.ts";
import type { CompilerOptions } from "../project/project.ts";

/** Reads the `type` of the package that holds a folder, once for each folder. */
export class PackageTypes {
  readonly #byFolder = new Map<string, unknown>();

  of(folder: string): unknown {
    if (!this.#byFolder.has(folder)) this.#byFolder.set(folder, this.#read(folder));
    return this.#byFolder.get(folder);
  }

  #read(folder: string): unknown {
    if (stampOf(join(folder, "package.json"))) return packageManifest(folder)?.json.type;
    const above = dirname(folder);
    return above === folder || folder.endsWith("node_modules") ? undefined : this.of(above);
  }
}

/** Whether the engine takes the text for the body of a function. It runs none of it. */
export function parsesAsCommonJs(text: string): boolean {
  if (!/\b(import|export|await)\b/.test(text)) return true;
  try {
    process.getBuiltinModule("node:vm").compileFunction(text.replace(/^#!/, "//"));
    return true;
  } catch {
    return false;
  }
}

/** Under a `jsx` option, tsc reads JSX in a `.js` file too. A false alarm costs only a compile. */
export function mayHaveJsx(text: string, { compiler, jsx }: CompilerOptions): boolean {
  return compiler === "tsc" && jsx !== undefined &&
    /([(=>?:,&|[]|\breturn|\bdefault)\s*<[A-Za-z>]/.test(text);
}
