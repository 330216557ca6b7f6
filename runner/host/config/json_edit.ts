// Edits a JSON file, and keeps its comments, its indentation and its line ends.
import { applyEdits, modify } from "jsonc-parser";

/** The text with `key` set in the top-level object `section`. Either is added if it is absent. */
export function withEntry(text: string, section: string, key: string, value: string): string {
  const [, mark, json] = /^(\ufeff?)(.*)$/s.exec(text.trim() === "" ? "{}\n" : text)!;
  const indent = /\n([ \t]+)"/.exec(json)?.[1] ?? "  ";
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length };
  // The library lays out anew each line that it touches, which a new value does not need.
  const isNew = modify(json, [section, key], null, {})[0].content !== "null";
  const options = isNew ? { formattingOptions } : {};
  return mark + applyEdits(json, modify(json, [section, key], value, options));
}
