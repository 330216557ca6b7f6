// Escapes text so that no editor, checkout or terminal can change it or be changed by it.

// Listed by number, because what a Unicode property covers differs from one runtime to the next:
// controls but the tab, unusual spaces, invisible and bidirectional marks, and lone surrogates.
const UNSAFE =
  // deno-lint-ignore no-control-regex
  /[\\\0-\x08\n-\x1f\x7f-\xa0\xad\u061c\u1680\u180e\u2000-\u200b\u200e\u200f\u2028-\u202f\u205f-\u206f\u3000\ud800-\udfff\ufeff\ufffd-\uffff]/gu;

function escapeCharacter(character: string): string {
  if (character === "\\" || character === '"') return `\\${character}`;
  if (character === "\n") return "\\n";
  if (character === "\r") return "\\r";
  if (character === "\t") return "\\t";
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** A string on one line, in double quotes. The result is valid JSON. */
export function quote(text: string): string {
  return `"${text.replace(UNSAFE, escapeCharacter).replace(/["\t]/g, escapeCharacter)}"`;
}

/** One line of a longer text, unquoted. A final space is escaped, since editors trim those. */
export function escapeLine(line: string): string {
  return line.replace(UNSAFE, escapeCharacter).replace(/[ \t]$/, escapeCharacter);
}
