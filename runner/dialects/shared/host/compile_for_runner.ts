// Compiles a file into the form in which Vitest or Jest would run it.
import {
  compile,
  type Compiled,
  type CompileOptions,
} from "../../../../assert/instrument/compile.ts";
import { Edits } from "../../../../compiler/edits.ts";
import { rewrite, type RewriteOptions } from "../../../../assert/instrument/rewrite.ts";
import { survey } from "../../../../compiler/scopes.ts";
import { parseSource } from "../../../../compiler/syntax.ts";
import { type Form, VITEST_MODULES } from "./forms.ts";
import { toHosted } from "../../vitest/host/compile/ssr_transform.ts";
import { hoistJestCalls, JEST_HOISTS } from "../../jest/host/compile/hoisting.ts";
import type { Mapped } from "../../vitest/host/compile/hoisting.ts";

/** A compiled file, which may have become a function. */
export type Shaped = Omit<Compiled, "format"> & { readonly format: Compiled["format"] | "hosted" };

/** The edits that give a file's assertions diagrams, ahead of another compiler. */
export function assertionEdits(
  text: string,
  options: RewriteOptions & { readonly filename: string },
): Edits {
  const parsed = parseSource(text, options.filename);
  const edits = new Edits(parsed.text, parsed.lines);
  rewrite(parsed, survey(parsed), edits, options);
  return edits;
}

/** Throws if the file cannot mean here what it means to its runner. */
export function compileAs(
  form: Form,
  text: string,
  options: CompileOptions,
  { alwaysStrict = false, target = "" }: { alwaysStrict?: boolean; target?: string } = {},
): Shaped {
  const { filename } = options;
  const remade = ({ code, mappings }: Mapped): Pick<Compiled, "code" | "map"> => ({
    code,
    map: { version: 3, sources: [filename], names: [], mappings },
  });
  const mapped = ({ code, map }: Compiled, parsed = parseSource(code, "compiled.js")): Mapped => ({
    code: parsed.text,
    mappings: map?.mappings ?? new Edits(parsed.text, parsed.lines).mappings(),
  });
  if (form === "hosted") {
    const compiled = compile(text, { ...options, commonjs: undefined, commonjsOutput: undefined });
    const parsed = parseSource(compiled.code, "compiled.js");
    const imports = compiled.imports.filter((specifier) => !VITEST_MODULES.includes(specifier));
    return { ...remade(toHosted(mapped(compiled, parsed), parsed)), format: form, imports };
  }
  // Babel takes JSX in any file.
  const asWritten = { ...options, filename: filename.replace(/\.m?js$/, ".jsx") };
  if (form === "module") return compile(text, { ...asWritten, commonjs: false });
  const likeBabel = form === "babel";
  const esModuleInterop = likeBabel || (options.commonjsOutput?.esModuleInterop ?? true);
  const commonjsOutput = {
    esModuleInterop,
    requiresDynamicImports: true,
    alwaysStrict,
    likeBabel,
  };
  const compiled = compile(text, { ...asWritten, commonjs: undefined, commonjsOutput });
  if (!JEST_HOISTS.test(compiled.code)) return compiled;
  if (compiled.format === "commonjs") {
    return { ...compiled, ...remade(hoistJestCalls(mapped(compiled), /^es[35]$/i.test(target))) };
  }
  throw new Error(
    "jest.mock() is hoisted only in a file that can be CommonJS. This one has import.meta, a " +
      "top-level await, or a variable named like one of CommonJS's own, such as module.",
  );
}
