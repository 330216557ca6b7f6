// V8's bytecode for the CommonJS of packages, kept from one worker and one run to the next. It is
// taken after a test file has run, so it has the functions that were called, and not just the top
// level. V8 checks only the length of the source, and would crash on damaged bytecode. So an entry
// holds the source itself, and a checksum of the bytecode.
import type { Script, ScriptOptions } from "node:vm";
import { checksum } from "../../protocol/checksum.ts";
import { Draft } from "../../protocol/replace_file.ts";
import { builtin, realProcess } from "../platform/node_modules.ts";
import { withRealFiles } from "../platform/real_files.ts";

type Options = ScriptOptions & { readonly filename: string };

const { Script: ScriptClass, compileFunction } = builtin("node:vm");
const { runInThisContext, createCachedData } = ScriptClass.prototype;
const { mkdirSync, readFileSync } = builtin("node:fs");
const { Buffer } = builtin("node:buffer");
const { flushCompileCache } = builtin("node:module");
const { apply } = Reflect;
const { v8 } = realProcess.versions;

const INSTALLED = /[\\/]node_modules[\\/]/;
// Below this, compiling costs less than reading an entry.
const LEAST_CHARACTERS = 2000;
const HEADER_BYTES = 32;

/** Compiles the functions of CommonJS modules. Any trouble with the cache only costs time. */
export class CodeCache {
  readonly #folder: string | undefined;
  #unsaved: { path: string; source: string; script: Script }[] = [];

  /** Without a folder it keeps nothing. */
  constructor(folder: string | undefined) {
    this.#folder = folder;
  }

  /** What `vm.compileFunction` gives. */
  function(code: string, parameters: readonly string[], options: Options): unknown {
    try {
      if (this.#keeps(code, options)) {
        return apply(runInThisContext, this.script(code, `${parameters}`, options), []);
      }
    } catch { /* The error must be about the code, and not about its wrapper. */ }
    return compileFunction(withoutHashbang(code), parameters, options as never);
  }

  /** A script whose value is a function of that body. Only of a script can V8 give the bytecode later. */
  script(code: string, parameters: string, options: Options): Script {
    // On a line of its own, the wrapper moves no column.
    const source = `(function(${parameters}){\n${withoutHashbang(code)}\n})`;
    const path = this.#keeps(code, options) &&
      `${this.#folder}/${checksum(v8 + parameters + options.filename)}`;
    const cachedData = path ? read(path, source) : undefined;
    const all = { __proto__: null, ...options, lineOffset: -1, cachedData };
    const script = new ScriptClass(source, all);
    if (path && (!cachedData || script.cachedDataRejected)) {
      this.#unsaved.push({ path, source, script });
    }
    return script;
  }

  /** Stores the bytecode of what was compiled from its source. */
  save(): void {
    const unsaved = this.#unsaved;
    // Node has that of avow's own modules, and would write it only if the worker ended by itself.
    if (this.#folder !== undefined) flushCompileCache?.();
    if (unsaved.length === 0) return;
    this.#unsaved = [];
    try {
      withRealFiles(() => {
        mkdirSync(this.#folder!, { recursive: true, mode: 0o700 });
        for (const { path, source, script } of unsaved) {
          write(path, source, apply(createCachedData, script, []));
        }
      });
    } catch { /* The next worker compiles them again. */ }
  }

  #keeps(code: string, { filename }: Options): boolean {
    // V8 has no bytecode for asm.js.
    return this.#folder !== undefined && code.length >= LEAST_CHARACTERS &&
      INSTALLED.test(filename) && !code.includes("use asm");
  }
}

function withoutHashbang(code: string): string {
  return code.replace(/^#!/, "//");
}

/** An entry is a header with the bytecode's length and checksum, then the bytecode, then the source. */
function read(path: string, source: string): Uint8Array | undefined {
  try {
    const entry = withRealFiles(() => readFileSync(path));
    const end = HEADER_BYTES + parseInt(entry.toString("latin1", 0, HEADER_BYTES));
    const bytecode = entry.subarray(HEADER_BYTES, end);
    const holds = entry.toString("utf8", end) === source &&
      entry.toString("latin1", 0, HEADER_BYTES) === headerOf(bytecode);
    return holds ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function write(path: string, source: string, bytecode: Uint8Array): void {
  const draft = new Draft(path, 0o600);
  draft.write(Buffer.concat([Buffer.from(headerOf(bytecode)), bytecode, Buffer.from(source)]));
  draft.commit(false);
}

function headerOf(bytecode: Uint8Array): string {
  return `${bytecode.length} ${checksum(bytecode)}`.padEnd(HEADER_BYTES);
}
