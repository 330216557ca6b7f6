// Source to source, for tools other than the runner. The output keeps its language unless asked.
import { Buffer } from "node:buffer";
import { RECORDER_NAME, sharedRecorder } from "../recorder.ts";
import { Edits } from "../../compiler/edits.ts";
import { isCommonJs } from "../../compiler/format.ts";
import { lower, type LowerOptions } from "../../compiler/lower.ts";
import { rewrite, type RewriteOptions } from "./rewrite.ts";
import { survey } from "../../compiler/scopes.ts";
import type { SourceMap } from "../../compiler/source_map.ts";
import { strip } from "./strip.ts";
import { type Node, parseSource } from "../../compiler/syntax.ts";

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
export interface Transformed {
  readonly code: string;
  readonly map: SourceMap;
  /** How many assertions were rewritten or removed. */
  readonly assertions: number;
  readonly commonjs: boolean;
}

const OWN_RECORDER = `${RECORDER_NAME}_`;

/** Transforms a file. Throws a `SourceError` for a syntax error or a source past the limits. */
export function transform(source: string, options: TransformOptions): Transformed {
  const { filename, runtime } = options;
  const parsed = parseSource(source, filename, options.commonjs);
  const found = survey(parsed);
  const commonjs = options.commonjs ?? isCommonJs(parsed, filename, () => found);
  const edits = new Edits(parsed.text, parsed.lines);
  const carriesRecorder = runtime !== "installed" && (!runtime || commonjs);
  const recorder = carriesRecorder ? `${OWN_RECORDER}()` : RECORDER_NAME;
  const assertions = options.strip
    ? strip(parsed, found, edits, options.signatures)
    : rewrite(parsed, found, edits, { ...options, recorder });
  const records = assertions > 0 && !options.strip;
  if (records && !carriesRecorder && typeof runtime === "object") {
    edits.insert(
      firstStatementOffset(parsed.program),
      `;import ${JSON.stringify(runtime.module)};`,
    );
  }
  const { code, mappings } = options.removeTypes && parsed.language !== "js"
    ? lower(parsed, edits, commonjs, options)
    : { code: edits.apply(), mappings: edits.mappings() };
  return {
    code: records && carriesRecorder ? code + recorderDeclaration() : code,
    map: { version: 3, sources: [filename], sourcesContent: [parsed.text], names: [], mappings },
    assertions,
    commonjs,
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

/** A comment that holds a source map, to stand at the end of its code. */
export function inlineMapComment(map: SourceMap): string {
  const data = Buffer.from(JSON.stringify(map)).toString("base64");
  // In two pieces, or tools would take this line for a map of the present file.
  return `\n//# source${"MappingURL"}=data:application/json;base64,${data}\n`;
}
