// Gives a file's assertions diagrams, ahead of its transformer. Only a cold cache loads the parser.
import { rewrite } from "../../../../assert/instrument/rewrite.ts";
import { Edits } from "../../../../compiler/edits.ts";
import { analyzeScopes } from "../../../../compiler/scopes.ts";
import { parseSource } from "../../../../compiler/syntax.ts";
import type { AssertionOptions } from "../../../host/dialect/modules.ts";

/** Throws if the file is not JavaScript or TypeScript after all. */
export function assertionEdits(text: string, path: string, options: AssertionOptions): Edits {
  // Babel takes JSX in any file.
  const parsed = parseSource(text, path.replace(/\.js$/, ".jsx"));
  const edits = new Edits(parsed.text, parsed.lines);
  rewrite(parsed, analyzeScopes(parsed), edits, { ...options, marksAwaits: true });
  return edits;
}
