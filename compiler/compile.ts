// One file from source to runnable JavaScript: one parse, the caller's edits, types removed.
import { type CommonJsOutput, toCommonJs } from "./commonjs/mod.ts";
import { declareCommonJsVariables } from "./commonjs/variables.ts";
import { Edits } from "./edits.ts";
import { awaitsAtTop, fitsCommonJs, isCommonJs } from "./format.ts";
import { lower, type LowerOptions } from "./lower.ts";
import { analyzeScopes, type ScopeAnalysis } from "./scopes.ts";
import { type SourceMap, sourceMapOf } from "./source_map.ts";
import { moduleRequests, parseCompiled, type Parsed, parseSource } from "./syntax.ts";

/** How to compile. `filename` is absolute, and its extension picks the language. */
export interface CompileOptions extends LowerOptions {
  /** Adds edits of the caller's own to the source as typed, such as the rewrite of assertions. */
  edit?(parsed: Parsed, scopes: ScopeAnalysis, edits: Edits, commonjs: boolean): void;
  /** Whether the source is another tool's output, to which the limits of a source do not apply. */
  readonly isGenerated?: boolean;
  /** Leaves TypeScript and JSX as they are, so that every line keeps its number. */
  readonly keepsLanguage?: boolean;
  /** By default the extension decides, and failing that the syntax. */
  readonly commonjs?: boolean;
  /** Turns TypeScript's imports and exports into CommonJS, unless the file could then not run. */
  readonly commonjsOutput?: CommonJsOutput;
  /** Gives a module `require`, `__dirname` and `__filename`, if it uses them. */
  readonly expectsCommonJs?: boolean;
}

/** A compiled file. */
export interface CompileResult {
  /** It has no byte-order mark. */
  readonly code: string;
  /** Leads to the source as typed, under the name `filename`. Absent if nothing was changed. */
  readonly map: SourceMap | undefined;
  readonly format: "module" | "commonjs";
  /** The specifiers of the static imports and re-exports in `code`. */
  readonly imports: string[];
  /** Whether it was written as a module, and `commonjsOutput` has made CommonJS of it. */
  readonly wasModule?: boolean;
  /** Whether it stays a module, against `commonjsOutput`, because it awaits at the top. */
  readonly awaits?: boolean;
}

/** Compiles a file. Throws a `SourceError` for a syntax error or a source past the limits. */
export function compile(source: string, options: CompileOptions): CompileResult {
  const parse = options.isGenerated ? parseCompiled : parseSource;
  const parsed = parse(source, options.filename, options.commonjs);
  const edits = new Edits(parsed.text, parsed.lines);
  let found: ScopeAnalysis | undefined;
  const scopesOf = () => found ??= analyzeScopes(parsed);
  const output = parsed.language !== "js" && options.commonjs !== false &&
    options.commonjsOutput;
  const awaits = output && awaitsAtTop(parsed) || undefined;
  const converts = output && !awaits && fitsCommonJs(parsed, scopesOf);
  const commonjs = converts || (options.commonjs ?? isCommonJs(parsed, options.filename, scopesOf));
  const format = commonjs ? "commonjs" : "module";
  const imports = [...new Set(moduleRequests(parsed).map(({ value }) => value))];
  options.edit?.(parsed, scopesOf(), edits, commonjs);
  const lowers = parsed.language !== "js" && !options.keepsLanguage;
  const finished = ({ code, mappings }: { code: string; mappings?: string }): CompileResult => ({
    code,
    map: mappings === undefined ? undefined : sourceMapOf(options.filename, mappings),
    format,
    imports: lowers ? importsLeft(code, imports) : imports,
    ...awaits && { awaits },
  });

  const plain = lowers
    ? lower(parsed, edits, commonjs, options)
    : { code: edits.apply(), mappings: edits.isEmpty ? undefined : edits.mappings() };
  const { code, mappings } = options.expectsCommonJs && !commonjs
    ? declareCommonJsVariables(plain.code, plain.mappings)
    : plain;
  if (!converts) return finished({ code, mappings });
  const isModule = parsed.module.hasModuleSyntax;
  const wasModule = isModule && !/^module\.exports = /m.test(code);
  const converted = toCommonJs(code, mappings!, { ...output, isModule, isMarked: wasModule });
  return { ...finished(converted), wasModule };
}

/** The transformer prints each import on one line. It drops those of types, and JSX may add one. */
function importsLeft(code: string, written: string[]): string[] {
  const printed = code.matchAll(/^(?:import |(?:import|export) .*? from )("(?:[^"\\\n]|\\.)*")/gm);
  const left = new Set(Array.from(printed, (match) => match[1]));
  const added = [...left].filter((literal) => /^"[^\\]*\/jsx-(dev-)?runtime"$/.test(literal));
  const kept = written.filter((specifier) => left.has(JSON.stringify(specifier)));
  return [...new Set([...kept, ...added.map((literal) => literal.slice(1, -1))])];
}
