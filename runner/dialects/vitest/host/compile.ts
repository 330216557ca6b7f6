// Gives a module the form in which Vitest runs it. Only a cold cache loads this, and the parser.
import { TraceMap, traceSegment } from "@jridgewell/trace-mapping";
import { compile, type TestCompileOptions } from "../../../../assert/instrument/compile.ts";
import { rewrite } from "../../../../assert/instrument/rewrite.ts";
import { Edits } from "../../../../compiler/edits.ts";
import { remap, sourceMapOf, withInlineMap } from "../../../../compiler/source_map.ts";
import { analyzeScopes } from "../../../../compiler/scopes.ts";
import { parseCompiled, parseSource } from "../../../../compiler/syntax.ts";
import type { Compiled, CompilerOutput } from "../../../host/dialect/compiled.ts";
import type { AssertionOptions } from "../../../host/dialect/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { VITEST_MODULES } from "../options.ts";
import type { ViteTransformResult } from "../server/protocol.ts";
import { VITE_CLIENT } from "../ssr_module.ts";
import { ssrTransform } from "./ssr_transform.ts";

/** A module that Vite is to make. */
export interface ViteSource {
  readonly url: string;
  readonly path: string;
  /** Absent for a module that is no file. */
  readonly text: string | undefined;
  /** Present if its assertions are to get diagrams. */
  readonly assertions: AssertionOptions | undefined;
}

/** Compiles a script, and applies the SSR transform to the result. */
export function compileForSsr(text: string, options: TestCompileOptions): CompilerOutput {
  const compiled = compile(text, { ...options, commonjs: undefined, commonjsOutput: undefined });
  const parsed = parseCompiled(compiled.code);
  const { code, mappings } = ssrTransform({
    code: parsed.text,
    mappings: compiled.map?.mappings ?? new Edits(parsed.text, parsed.lines).mappings(),
  }, parsed);
  return {
    code,
    map: sourceMapOf(options.filename, mappings),
    format: "dialect",
    imports: compiled.imports
      .filter((specifier) => specifier !== VITE_CLIENT && !VITEST_MODULES.includes(specifier)),
  };
}

/** Has Vite make a module, with diagrams put in beforehand. `null` if its plugins leave it alone. */
export async function compileByVite(
  source: ViteSource,
  transform: (text: string | undefined) => Promise<ViteTransformResult | null>,
): Promise<Compiled | null> {
  const { url, text } = source;
  const edits = diagramsFor(source);
  // A plugin may object to the rewritten assertions. If it objects to the file, the second try says so.
  const drawn = edits && await transform(edits.apply()).catch(() => undefined);
  const made = drawn === undefined ? await transform(text) : drawn;
  if (!made) return null;
  const { code, map, format, imports } = compileForSsr(made.code, {
    filename: "made_by_vite.mjs",
    isGenerated: true,
    displayName: url,
    assertions: false,
  });
  // A plugin that gives no map has moved no code, as Rollup's convention has it.
  const isMapped = made.mappings !== undefined || /\.[cm]?[jt]sx?$/.test(source.path);
  if (!isMapped) return { code, format, imports };
  const chained = made.mappings ? through(map!.mappings, made.mappings) : map!.mappings;
  const mappings = drawn && made.mappings ? edits!.remap(chained) : chained;
  const whole = sourceMapOf(bareUrl(url), mappings);
  return { code: withInlineMap(code, whole), format, imports, isCompiled: true };
}

function diagramsFor({ path, text, assertions }: ViteSource): Edits | undefined {
  if (!assertions || text === undefined) return undefined;
  const filename = path.replace(/\.js$/, ".jsx");
  try {
    const parsed = parseSource(text, filename);
    const edits = new Edits(parsed.text, parsed.lines);
    rewrite(parsed, analyzeScopes(parsed), edits, { ...assertions, marksAwaits: true });
    return edits;
  } catch {
    // The file is in a language that only a plugin knows.
    return undefined;
  }
}

/** Leads some mappings on through earlier ones. */
function through(later: string, earlier: string): string {
  const map = new TraceMap(sourceMapOf("", earlier));
  return remap(later, (line, column) => {
    const found = traceSegment(map, line, column);
    return found?.[1] === 0 ? [found[2]!, found[3]!] : undefined;
  });
}
