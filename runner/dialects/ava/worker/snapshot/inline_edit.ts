// Writes inline snapshots into a test file's text. Only a run that records one loads the parser.
import {
  forEachChild,
  keyOf,
  type Node,
  parseSource,
  stringOf,
  unwrap,
} from "../../../../../compiler/syntax.ts";
import type { InlineChange } from "./inline.ts";

/** The text with the changes made. Throws if one has no call to go to, and so changes nothing. */
export function withInlineSnapshots(
  source: string,
  path: string,
  changes: Iterable<InlineChange>,
): string {
  const { text, program, lines: { starts } } = parseSource(source, path.replace(/\.js$/, ".jsx"));
  const calls: Node[] = [];
  const collect = (node: Node): void => {
    const callee = node.type === "CallExpression" && unwrap(node.callee);
    if (
      callee &&
      (callee.type === "MemberExpression" ? keyOf(callee) : callee.name) === "inlineSnapshot"
    ) calls.push(node);
    forEachChild(node, collect);
  };
  collect(program);
  const edits = Array.from(changes, ({ line, column, stored, text: snapshot }) => {
    const offset = starts[line - 1] + column - 1;
    const call = calls.findLast(({ start, end }) => start <= offset && offset < end);
    const [value, old] = call?.arguments ?? [];
    if (
      !value || value.type === "SpreadElement" ||
      (old ? stringOf(old) ?? null : undefined) !== stored
    ) {
      throw new Error(
        `The snapshot for line ${line} could not be written, because no call of t.inlineSnapshot(value) stands there. ` +
          "Call it by that name, in the test file, with no second argument or a plain string.",
      );
    }
    const literal = literalOf(snapshot, /^[ \t]*/.exec(text.slice(starts[line - 1], offset))![0]);
    return old
      ? { start: old.start, end: old.end, text: literal }
      : { start: value.end, end: value.end, text: `, ${literal}` };
  }).sort((a, b) => a.start - b.start);
  return edits.map((edit, at) => text.slice(edits[at - 1]?.end ?? 0, edit.start) + edit.text).join(
    "",
  ) +
    text.slice(edits.at(-1)?.end ?? 0);
}

function literalOf(snapshot: string, indent: string): string {
  const escaped = snapshot.replace(/[\\`]|\$(?=\{)/g, "\\$&");
  if (!escaped.includes("\n")) return `\`${escaped}\``;
  const inner = indent + (indent.includes("\t") ? "\t" : "  ");
  return `\`\n${escaped.replace(/^(?=.)/gm, inner)}\n${indent}\``;
}
