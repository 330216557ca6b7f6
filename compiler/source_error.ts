import type { TextPosition } from "./lines.ts";

/** Source that cannot be compiled: it has a syntax error, or it is past a limit. */
export class SourceError extends SyntaxError {
  /** The file's name as it was given. */
  readonly filename: string;
  /** The line of the fault, from 1. */
  readonly line: number;
  /** The column of the fault, from 1. */
  readonly column: number;

  constructor(message: string, filename: string, position: TextPosition = { line: 0, column: 0 }) {
    super(message);
    this.filename = filename;
    this.line = position.line + 1;
    this.column = position.column + 1;
  }
}
