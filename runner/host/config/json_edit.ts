// Edits a JSON file and leaves every other byte, comments included, as it was.
import { Buffer } from "node:buffer";
import { blankComments } from "../project/json_file.ts";

/** The file's bytes with `key` first in the top-level object `section`, which is added if absent. */
export function withEntry(
  bytes: Uint8Array,
  section: string,
  key: string,
  value: string,
): Uint8Array {
  const entry = `${asciiJson(key)}: ${asciiJson(value)}`;
  return edit(bytes, (text) => insert(text, JSON.stringify(section), entry));
}

/** The file's bytes with another value for the entry that is spelt as JSON would spell these. */
export function withValue(
  bytes: Uint8Array,
  key: string,
  before: string,
  after: string,
): Uint8Array {
  return edit(bytes, (text) =>
    text.replace(
      /("(?:[^"\\\n]|\\.)*")(\s*:\s*)("(?:[^"\\\n]|\\.)*")/g,
      (entry, name, colon, value) =>
        name === asciiJson(key) && value === asciiJson(before)
          ? name + colon + asciiJson(after)
          : entry,
    ));
}

function asciiJson(text: string): string {
  return JSON.stringify(text)
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function edit(bytes: Uint8Array, change: (text: string) => string): Uint8Array {
  return Buffer.from(change(Buffer.from(bytes).toString()));
}

function insert(text: string, section: string, entry: string): string {
  const code = blankComments(text);
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  const top = code.indexOf("{");
  if (top === -1) {
    return insert(`${text}${/[^\n]$/.test(text) ? lineEnd : ""}{}${lineEnd}`, section, entry);
  }
  const isOneLine = /^\{[^\n]*"[^\n]*\}\s*$/.test(code.slice(top));
  const indent = /\n([ \t]+)"/.exec(code)?.[1] ?? "  ";
  const lineAt = (depth: number): string => isOneLine ? " " : lineEnd + indent.repeat(depth);
  const splice = (at: number, added: string): string => text.slice(0, at) + added + text.slice(at);

  const open = sectionStart(code, section);
  if (open !== undefined) {
    const [gap] = /^\s*/.exec(code.slice(open))!;
    const isEmpty = code[open + gap.length] === "}";
    // A comment on the brace's line stays there, unless it runs on to the next.
    const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=\r?\n)/.exec(text.slice(open))?.[0];
    if (restOfLine === undefined) {
      return splice(open, isEmpty ? lineAt(2) + entry + lineAt(1) : ` ${entry},`);
    }
    return splice(open + restOfLine.length, lineAt(2) + entry + (isEmpty ? "" : ","));
  }
  // A new section goes last, so that a package's name stays first.
  const close = code.lastIndexOf("}");
  const last = code.slice(0, close).trimEnd().length;
  const added = `${lineAt(1)}${section}: {${lineAt(2)}${entry}${lineAt(1)}}`;
  const tail = text.slice(last, close);
  const hasComma = blankComments(`${tail}0`).includes(",");
  // `trimEnd` would take the last byte of a comment's "à" for a space.
  const at = last + tail.replace(/[ \t\r\n]+$/, "").length;
  const closing = isOneLine || text.slice(at, close).includes("\n") ? "" : lineEnd;
  return text.slice(0, last) + (hasComma || last === top + 1 ? "" : ",") + text.slice(last, at) +
    added + (hasComma ? "," : "") + closing + text.slice(at);
}

/** The offset after the brace that opens the section. Of two, JSON takes the last. */
function sectionStart(code: string, section: string): number | undefined {
  let depth = 0;
  let start: number | undefined;
  for (const token of code.matchAll(/("(?:[^"\\]|\\.)*")(\s*:\s*\{)?|[{}[\]]/g)) {
    const [whole, name, opens] = token;
    if (depth === 1 && name === section && opens) start = token.index + whole.length;
    if (opens || whole === "{" || whole === "[") depth++;
    else if (!name) depth--;
  }
  return start;
}
