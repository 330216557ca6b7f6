// Brings what other files declare to bear on one file, before the transformer sees it.
import type { Edits } from "../edits.ts";
import type { Parsed } from "../syntax.ts";
import { DeclarationIndex, type FindSource } from "./declarations.ts";
import { copyConstEnums, markExportedTypes, possibleEnums, reexportsNames } from "./elision.ts";
import { simplifyDecoratedTypes } from "./metadata.ts";

/** The options that say how much tsc would look at other files. */
export interface TypeOptions {
  /** Without it the file is compiled by itself, as Deno does. */
  readonly findSource?: FindSource;
  /** Keeps imports that are not marked `type`, even if they are unused. */
  readonly verbatimModuleSyntax?: boolean;
  /** Under this option tsc refuses an ambient `const enum`, so none is looked for. */
  readonly isolatedModules?: boolean;
  /** TypeScript's `emitDecoratorMetadata`. It needs `legacyDecorators`. */
  readonly decoratorMetadata?: { readonly strictNullChecks: boolean };
}

/** Adds the edits that make a file stand on its own. Most files need none, nor their tree. */
export function applyDeclarations(parsed: Parsed, edits: Edits, options: TypeOptions): void {
  const { findSource, verbatimModuleSyntax, isolatedModules, decoratorMetadata } = options;
  const { filename: path, text, language } = parsed;
  if (!findSource || !language.startsWith("ts")) return;
  const enums = verbatimModuleSyntax || isolatedModules ? new Set<string>() : possibleEnums(parsed);
  const usesEnums = enums.size > 0 || /\bdeclare\s+const\s+enum\b/.test(text);
  const reexports = !verbatimModuleSyntax && reexportsNames(parsed);
  const records = decoratorMetadata && /(?<!["'\w])@[\w$(]/.test(text);
  if (!usesEnums && !reexports && !records) return;
  const { program } = parsed;
  const block = { source: { path, text }, statements: program.body };
  const declarations = new DeclarationIndex(findSource);
  if (usesEnums) copyConstEnums(block, enums, declarations, edits);
  if (reexports) markExportedTypes(block, declarations, edits);
  if (records) {
    simplifyDecoratedTypes(program, block, declarations, edits, decoratorMetadata.strictNullChecks);
  }
}
