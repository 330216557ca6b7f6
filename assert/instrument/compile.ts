// One file from source to runnable JavaScript: one parse, assertions rewritten, types removed.
import { type CommonJsOutput, toCommonJs } from "../../compiler/commonjs/mod.ts";
import { Edits } from "../../compiler/edits.ts";
import { awaitsAtTop, fitsCommonJs, isCommonJs } from "../../compiler/format.ts";
import { lower, type LowerOptions } from "../../compiler/lower.ts";
import { rewrite, type RewriteOptions } from "./rewrite.ts";
import { type Survey, survey } from "../../compiler/scopes.ts";
import type { SourceMap } from "../../compiler/source_map.ts";
import { moduleRequests, type Parsed, parseSource } from "../../compiler/syntax.ts";

export { SourceError } from "../../compiler/source_error.ts";
export type { SourceMap };

/** How to compile. `filename` is absolute, and its extension picks the language. */
export interface CompileOptions extends LowerOptions, RewriteOptions {
  /** Whether to rewrite assertions. If not, only types are removed. */
  readonly assertions: boolean;
  /** By default the extension decides, and failing that the syntax. */
  readonly commonjs?: boolean;
  /** Turns TypeScript's imports and exports into CommonJS, unless the file could then not run. */
  readonly commonjsOutput?: CommonJsOutput;
  /** Has the last word on the code while its imports are still as they were written. */
  revise?(compiled: Compiled): { code: string; mappings?: string };
  /** Replacements for the specifiers of static imports and re-exports. */
  readonly alias?: Readonly<Record<string, string>>;
}

/** A compiled file. */
export interface Compiled {
  /** JavaScript that needs `assert/recorder.ts` to have been loaded. It has no byte-order mark. */
  readonly code: string;
  /** Leads to the source as typed, under the name `filename`. Absent if nothing was changed. */
  readonly map: SourceMap | undefined;
  readonly format: "module" | "commonjs";
  /** The specifiers of the static imports and re-exports in `code`, so with aliases applied. */
  readonly imports: string[];
  /** Whether it was written as a module, and `commonjsOutput` has made CommonJS of it. */
  readonly wasModule?: boolean;
  /** Whether it stays a module, against `commonjsOutput`, because it awaits at the top. */
  readonly awaits?: boolean;
}

/** Compiles a file. Throws a `SourceError` for a syntax error or a source past the limits. */
export function compile(source: string, options: CompileOptions): Compiled {
  const parsed = parseSource(source, options.filename, options.commonjs);
  const edits = new Edits(parsed.text, parsed.lines);
  let found: Survey | undefined;
  const surveyed = () => found ??= survey(parsed);
  const output = parsed.language !== "js" && options.commonjs !== false &&
    options.commonjsOutput;
  const awaits = output && awaitsAtTop(parsed) || undefined;
  const converts = output && !awaits && fitsCommonJs(parsed, surveyed);
  const commonjs = converts || (options.commonjs ?? isCommonJs(parsed, options.filename, surveyed));
  const format = commonjs ? "commonjs" : "module";
  const imports = applyAliases(parsed, edits, options.alias ?? {});
  if (options.assertions) rewrite(parsed, surveyed(), edits, options);
  const finished = ({ code, mappings }: { code: string; mappings?: string }): Compiled => ({
    code,
    map: mappings === undefined
      ? undefined
      : { version: 3, sources: [options.filename], names: [], mappings },
    format,
    imports: parsed.language === "js" ? imports : importsLeft(code, imports),
    ...awaits && { awaits },
  });

  const plain = parsed.language === "js"
    ? { code: edits.apply(), mappings: edits.isEmpty ? undefined : edits.mappings() }
    : lower(parsed, edits, commonjs, options);
  const { code, mappings } = options.revise?.(finished(plain)) ?? plain;
  if (!converts) return finished({ code, mappings });
  const isModule = parsed.module.hasModuleSyntax;
  const wasModule = isModule && !/^module\.exports = /m.test(code);
  // Babel marks only a module that exports something.
  const isMarked = wasModule && (!output.likeBabel || /^export\b/m.test(code));
  const converted = toCommonJs(code, mappings!, { ...output, isModule, isMarked });
  return { ...finished(converted), wasModule };
}

/** Replaces specifiers, and returns all of them as they then stand. */
function applyAliases(parsed: Parsed, edits: Edits, alias: Record<string, string>): string[] {
  const specifiers = new Set<string>();
  for (const request of moduleRequests(parsed)) {
    const replaced = Object.hasOwn(alias, request.value);
    if (replaced) edits.replace(request, JSON.stringify(alias[request.value]));
    specifiers.add(replaced ? alias[request.value] : request.value);
  }
  return [...specifiers];
}

/** The transformer prints each import on one line. It drops those of types, and JSX may add one. */
function importsLeft(code: string, written: string[]): string[] {
  const printed = code.matchAll(/^(?:import |(?:import|export) .*? from )("(?:[^"\\\n]|\\.)*")/gm);
  const left = new Set(Array.from(printed, (match) => match[1]));
  const added = [...left].filter((literal) => /^"[^\\]*\/jsx-(dev-)?runtime"$/.test(literal));
  const kept = written.filter((specifier) => left.has(JSON.stringify(specifier)));
  return [...new Set([...kept, ...added.map((literal) => literal.slice(1, -1))])];
}
