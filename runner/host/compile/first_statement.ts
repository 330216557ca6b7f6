// Finds where a debugger should first stop in a test file.
import { decode } from "@jridgewell/sourcemap-codec";
import { type Node, parseSource } from "../../../compiler/syntax.ts";
import type { Breakpoint } from "../../protocol/messages.ts";
import { inlineMapOf } from "../../../compiler/source_map.ts";
import { readSource } from "../../../compiler/read_text.ts";

// What runs nothing where it stands, and may hold code that runs much later or never.
const IDLE = /^(Import|ExportAll|Function|Class|TS|Empty)/;

function runs(statement: Node): boolean {
  if (
    statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration"
  ) {
    return Boolean(statement.declaration) && runs(statement.declaration);
  }
  if (statement.type === "VariableDeclaration" && !statement.declare) {
    return statement.declarations.some(({ init }: Node) => init);
  }
  return !IDLE.test(statement.type) && !statement.directive && !statement.declare;
}

/** The place in `code`, the compiled form of the file, of the first statement that the user wrote. */
export function firstStatement(path: string, code: string): Breakpoint | undefined {
  let place: { line: number; column: number };
  try {
    const { program, lines } = parseSource(readSource(path), path);
    place = lines.locate(program.body.find(runs).start);
  } catch {
    // The worker reports a file that does not parse, or that does nothing.
    return undefined;
  }
  const map = inlineMapOf(code);
  if (!map) return { lineNumber: place.line, columnNumber: place.column };
  for (const [lineNumber, segments] of decode(map.mappings).entries()) {
    const found = segments.find(([, , line, column]) =>
      line === place.line && column! >= place.column
    );
    if (found) return { lineNumber, columnNumber: found[0] };
  }
}
