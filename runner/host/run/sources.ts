// The source files in which failures are placed.
import { resolve } from "node:path";
import { readSource } from "../../../compiler/read_text.ts";
import type { SourceRange, TitledCall } from "../compile/calls.ts";

/** A file that has been read. */
export interface ReadFile {
  readonly path: string;
  readonly text: string;
  readonly lines: string[];
  /** Set once it has been parsed for them. */
  calls?: TitledCall[];
}

const readFiles = new Map<string, ReadFile>();

/** A file with a thousand failures is read once. */
export function sourceAt(file: string, root: string): ReadFile | undefined {
  const path = resolve(root, file);
  if (readFiles.has(path)) return readFiles.get(path);
  try {
    const text = readSource(path);
    // The next run of a watch must see the file anew.
    setTimeout(() => readFiles.delete(path), 0);
    readFiles.set(path, { path, text, lines: text.split(/\r\n|[\n\r\u2028\u2029]/) });
    return readFiles.get(path);
  } catch {
    return undefined;
  }
}

/** Whether a place lies within a range. */
export function holds(
  { start, end }: SourceRange,
  { line, column }: SourceRange["start"],
): boolean {
  return (start.line - line || start.column - column) <= 0 &&
    (end.line - line || end.column - column) > 0;
}
