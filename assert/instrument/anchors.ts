// Where an expression's value is drawn, and whether it is reached.
import { nextToken, type Node, unwrap } from "../../compiler/syntax.ts";

/** Whether a `?.` at or before this link can skip it. Parentheses end a chain. */
export function isOpenChain(node: Node): boolean {
  for (let link = node;;) {
    if (link.type === "TSNonNullExpression") link = link.expression;
    else if (link.type !== "MemberExpression" && link.type !== "CallExpression") return false;
    else if (link.optional) return true;
    else link = link.object ?? link.callee;
  }
}

/** The offset of the token that an expression's value is drawn under. */
export function anchorOf(text: string, node: Node): number {
  switch (node.type) {
    case "CallExpression": {
      const callee = unwrap(node.callee);
      return callee.type === "MemberExpression" ? anchorOf(text, callee) : node.start;
    }
    case "MemberExpression": {
      if (!node.computed) return node.property.start;
      const after = nextToken(text, node.object.end);
      return node.optional ? nextToken(text, after + 2) : after;
    }
    case "AssignmentExpression":
    case "BinaryExpression":
    case "LogicalExpression":
      return nextToken(text, node.left.end);
    default:
      return node.start;
  }
}
