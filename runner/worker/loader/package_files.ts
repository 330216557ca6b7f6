// The JavaScript and JSON that packages require, which needs no compiling and so no question to the host.
import { isSettled, stampOf } from "../../protocol/stamp.ts";
import { original } from "../platform/builtins.ts";
import { builtin, readText } from "../platform/node_modules.ts";

/** A file's text. With the format `either`, its syntax decides. */
export interface PlainFile {
  readonly code: string;
  readonly format: "commonjs" | "either";
}

type Maker = (() => unknown) | false;

// In JavaScript this key, however it is spelled, would set an object's prototype.
const UNLIKE_JAVASCRIPT = /__proto__|\\u00[5-7]/;
const LARGE_JSON = 4096;

const { compileFunction } = builtin("node:vm");
const { basename, dirname, join } = builtin("node:path");

/** Reads each file once, and again when it has changed, as a package that a test generates does. */
export class PackageFiles {
  readonly #files: Record<string, PlainFile | undefined> = Object.create(null);
  readonly #makers: Record<string, Maker | "parsed once" | undefined> = Object.create(null);
  readonly #stamps: Record<string, string | undefined> = Object.create(null);
  readonly #types: Record<string, string> = Object.create(null);

  /** Nothing if the file is known to be an ES module, or is in another language. */
  read(path: string): PlainFile | undefined {
    if (!/\.c?js$/.test(path)) return undefined;
    this.#forgetIfChanged(path);
    if (this.#files[path]) return this.#files[path];
    const type = path.endsWith(".cjs") ? "commonjs" : this.#typeOf(dirname(path));
    if (type === "module") return undefined;
    return this.#files[path] = this.readAnew(path, type === "commonjs" ? type : "either");
  }

  /** What a JSON file holds, as a copy of its own. `parse` is the runtime's way to it. */
  json(path: string, parse: () => unknown): unknown {
    this.#forgetIfChanged(path);
    if (this.#makers[path] === undefined) {
      const value = parse();
      this.#makers[path] = "parsed once";
      return value;
    }
    if (this.#makers[path] === "parsed once") this.#makers[path] = this.#literalOf(path);
    return (this.#makers[path] || parse)();
  }

  readAnew(path: string, format: PlainFile["format"] = "either"): PlainFile {
    return { code: readText(path).replace(/^\ufeff/, ""), format };
  }

  #forgetIfChanged(path: string): void {
    const stamp = stampOf(path);
    if (stamp === this.#stamps[path]) return;
    this.#stamps[path] = isSettled(stamp) ? stamp : undefined;
    this.#files[path] = this.#makers[path] = undefined;
  }

  /** The engine copies a literal several times as fast as it parses JSON. */
  #literalOf(path: string): Maker {
    try {
      const { code } = this.readAnew(path);
      if (code.length < LARGE_JSON || UNLIKE_JAVASCRIPT.test(code)) return false;
      // What is no longer JSON must not be run.
      original.parse(code);
      return compileFunction(`return (${code})`) as () => unknown;
    } catch {
      return false;
    }
  }

  #typeOf(folder: string): string {
    return this.#types[folder] ??= this.#readType(folder);
  }

  #readType(folder: string): string {
    try {
      return `${original.parse(readText(join(folder, "package.json"))).type}`;
    } catch {
      return basename(folder) === "node_modules" ? "" : this.#typeOf(dirname(folder));
    }
  }
}
