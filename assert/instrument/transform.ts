// Source to source, for tools other than the runner. The output keeps its language unless asked.
import { compile } from "../../compiler/compile.ts";
import { Edits } from "../../compiler/edits.ts";
import { Lines } from "../../compiler/lines.ts";
import type { LowerOptions } from "../../compiler/lower.ts";
import { type SourceMap, sourceMapOf } from "../../compiler/source_map.ts";
import type { Node } from "../../compiler/syntax.ts";
import { RECORDER_NAME, sharedRecorder } from "../recorder.ts";
import { rewrite, type RewriteOptions } from "./rewrite.ts";
import { strip } from "./strip.ts";

/** How to transform. */
export interface TransformOptions extends LowerOptions, Omit<RewriteOptions, "recorder"> {
  readonly strip?: boolean;
  readonly removeTypes?: boolean;
  readonly commonjs?: boolean;
  /**
   * Where the output gets its recorder. By default it carries a copy. With `"installed"` it counts
   * on the global one, and with `{ module }` an ES module imports that specifier to set it up.
   */
  readonly runtime?: "installed" | { readonly module: string };
}

/** A transformed file. */
export interface TransformResult {
  readonly code: string;
  readonly map: SourceMap;
  /** How many assertions were rewritten or removed. */
  readonly assertions: number;
  readonly commonjs: boolean;
}

const OWN_RECORDER = `${RECORDER_NAME}_`;

/** Transforms a file. Throws a `SourceError` for a syntax error or a source past the limits. */
export function transform(source: string, options: TransformOptions): TransformResult {
  const { filename, runtime } = options;
  const text = source.replace(/^\ufeff/, "");
  let assertions = 0;
  let appendix = "";
  const { code, map, format } = compile(text, {
    ...options,
    keepsLanguage: !options.removeTypes,
    edit(parsed, scopes, edits, commonjs) {
      if (options.strip) return assertions = strip(parsed, scopes, edits, options.signatures);
      const carriesRecorder = runtime !== "installed" && (!runtime || commonjs);
      const recorder = carriesRecorder ? `${OWN_RECORDER}()` : RECORDER_NAME;
      assertions = rewrite(parsed, scopes, edits, { ...options, recorder });
      if (assertions === 0 || runtime === "installed") return;
      if (carriesRecorder) return appendix = recorderDeclaration();
      const statement = `;import ${JSON.stringify(runtime!.module)};`;
      edits.insert(firstStatementOffset(parsed.program), statement);
    },
  });
  const mappings = map?.mappings ?? new Edits(text, new Lines(text)).mappings();
  return {
    code: code + appendix,
    map: { ...sourceMapOf(filename, mappings), sourcesContent: [text] },
    assertions,
    commonjs: format === "commonjs",
  };
}

/** A declaration hoists, so it can stand last and move no line. */
function recorderDeclaration(): string {
  return `\nfunction ${OWN_RECORDER}() {\n  return typeof ${RECORDER_NAME} === "object" ? ` +
    `${RECORDER_NAME} : (${sharedRecorder})("${RECORDER_NAME}");\n}\n`;
}

/** After the directives and the opening comments, which tools read only if they come first. */
function firstStatementOffset(program: Node): number {
  const first: Node = program.body.find((statement: Node) => !statement.directive);
  return Math.min(first.start, (first.declaration ?? first).decorators?.[0]?.start ?? Infinity);
}
