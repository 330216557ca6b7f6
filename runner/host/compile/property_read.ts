// Finds the read of a property at which an error arose.
import { forEachChild, keyOf, type Node, parseSource, unwrap } from "../../../compiler/syntax.ts";

/** In `a.b.c` the object of `c` is `a.b`, whose holder is `a` and whose key is `b`. */
export interface PropertyRead {
  readonly object: string;
  readonly holder?: string;
  readonly key?: string;
}

const LONGEST_QUOTE = 60;

/** The read of `key` on a line that is nearest to a column. Both count from 1. */
export function propertyRead(
  source: string,
  filename: string,
  place: { readonly line: number; readonly column: number },
  key: string,
): PropertyRead | undefined {
  const { program, text, lines } = parseSource(source, filename);
  const offset = lines.starts[place.line - 1] + place.column - 1;
  const found: Node[] = [];
  (function visit(node: Node): void {
    const isRead = node.type === "MemberExpression" && !node.optional &&
      `${node.computed ? node.property.value : keyOf(node)}` === key;
    if (isRead && lines.locate(node.property.start).line === place.line - 1) found.push(node);
    forEachChild(node, visit);
  })(program);
  const distance = ({ property }: Node): number => Math.abs(property.start - offset);
  const [read] = found.sort((a, b) => distance(a) - distance(b));
  if (!read) return undefined;
  const quote = ({ start, end }: Node): string => text.slice(start, end).replace(/\s*\n\s*/g, "");
  const object = unwrap(read.object);
  if (quote(object).length > LONGEST_QUOTE) return undefined;
  return object.type === "MemberExpression" && !object.computed
    ? { object: quote(object), holder: quote(object.object), key: keyOf(object) }
    : { object: quote(object) };
}
