// Turns TypeScript and JSX into JavaScript.
import { type JsxOptions, transformSync } from "oxc-transform";
import { initializeAfterParameters, keepDecoratedFields } from "./class_fields.ts";
import { lowerDecorators } from "./decorators.ts";
import type { Edits } from "./edits.ts";
import { appendHelpers } from "./helpers.ts";
import { Lines } from "./lines.ts";
import { linkNamespaceVariables } from "./namespaces.ts";
import { type Precompile, precompile } from "./precompile.ts";
import { SourceError } from "./source_error.ts";
import { describe, firstError, offsetOf, type Parsed } from "./syntax.ts";
import { applyDeclarations, type TypeOptions } from "./types/mod.ts";

type Jsx = JsxOptions & { readonly precompile?: Precompile };

/** The compiler options that change what TypeScript and JSX mean. */
export interface LowerOptions extends TypeOptions {
  readonly filename: string;
  /**
   * By default `React.createElement`, as in Deno, unless the file has a `@jsxImportSource`.
   * `"inferred"` is the automatic runtime, unless the file has `React` or a `@jsx` of its own.
   */
  readonly jsx?: "inferred" | Jsx;
  /** TypeScript's `experimentalDecorators`. */
  readonly legacyDecorators?: boolean;
  /**
   * By default fields are JavaScript's own. They are `"assigned"` by tsc without
   * `useDefineForClassFields`, and Deno initializes them `"afterParameters"`.
   */
  readonly classFields?: "assigned" | "afterParameters";
}

/** Applies the edits and lowers the result. The mappings point into the source as typed. */
export function lower(
  parsed: Parsed,
  edits: Edits,
  commonjs: boolean,
  options: LowerOptions,
): { code: string; mappings: string } {
  const { legacyDecorators = false, decoratorMetadata, classFields } = options;
  const jsx = jsxOf(parsed, options.jsx);
  linkNamespaceVariables(parsed, edits);
  applyDeclarations(parsed, edits, options);
  if (classFields === "afterParameters") initializeAfterParameters(parsed, edits, legacyDecorators);
  const assignsFields = classFields === "assigned" &&
    (legacyDecorators || !keepDecoratedFields(parsed, edits));
  const appendix = jsx.precompile && parsed.language.endsWith("x")
    ? precompile(parsed, edits, { ...jsx.precompile, importSource: jsx.importSource })
    : "";
  const edited = edits.apply() + appendix;
  const result = transformSync(options.filename, edited, {
    lang: parsed.language,
    // Only in TypeScript does the transformer let CommonJS have imports, for a later pass to convert.
    sourceType: commonjs && !(parsed.language === "jsx" && parsed.module.hasModuleSyntax)
      ? "commonjs"
      : "module",
    sourcemap: true,
    // Node 20 and 22 lack `using`, the only syntax that is newer than this.
    target: edited.includes("using") ? "es2025" : undefined,
    jsx,
    assumptions: { setPublicClassFields: assignsFields },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assignsFields,
    },
    decorator: {
      legacy: legacyDecorators,
      emitDecoratorMetadata: decoratorMetadata !== undefined,
      ...decoratorMetadata,
    },
    helpers: { mode: "External" as never },
  });
  const error = firstError(result.errors);
  if (error) {
    const { line, column } = new Lines(edited).locate(offsetOf(error));
    const position = { line, column: edits.sourceColumn(line, column) };
    throw new SourceError(describe(error), options.filename, position);
  }
  // The transformer marks a file as a module when it removes the last import of a type.
  const code = commonjs ? result.code.replace(/^export \{\};\n$(?![^])/m, "") : result.code;
  const mappings = edits.remap(result.map?.mappings ?? "");
  const lowered = lowerDecorators(code, mappings, commonjs);
  return {
    code: appendHelpers(lowered.code, Object.keys(result.helpersUsed)),
    mappings: lowered.mappings,
  };
}

function jsxOf({ text, module }: Parsed, jsx: LowerOptions["jsx"]): Jsx {
  if (typeof jsx === "object") return jsx;
  const hasReact = (): boolean =>
    /@jsx\s|\b(const|let|var|import)\s+(React|\{[^}]*\bReact\b[^}]*\})\s*=/.test(text) ||
    module.staticImports.some(({ entries }) =>
      entries.some(({ localName, isType }) => localName.value === "React" && !isType)
    );
  const isAutomatic = text.includes("@jsxImportSource") || (jsx === "inferred" && !hasReact());
  return { runtime: isAutomatic ? "automatic" : "classic" };
}
