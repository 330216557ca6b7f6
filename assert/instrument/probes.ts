// Chooses the parts of an assertion's arguments whose values are recorded, and wraps each in an
// assignment to a temporary variable. An assignment evaluates its operand once, in place, so the
// order of effects cannot change. What it can change is a reference into a value: so a callee, a
// target and the operand of `delete` or `typeof` are never wrapped, only the parts inside them.
import type { Edits } from "./edits.ts";
import { isFunction, nextToken, type Node, unwrap } from "./syntax.ts";

/** Parts that lie deeper than this, or come after this many, run as typed and are not drawn. */
export const MAX_PROBE_DEPTH = 64;
/** The most parts that one assertion records. */
export const MAX_PROBES = 256;

/** A recorded part. Offsets are into the file. */
export interface Part {
  readonly node: Node;
  readonly anchor: number;
  readonly path: string;
  /** Recorded as one side of a comparison, but not drawn. */
  readonly literal: boolean;
  /** Whether the assertion can be reached without evaluating it. */
  readonly conditional: boolean;
  /** Whether the engine would quote it in a message such as "x is not a function". */
  readonly quoted: boolean;
}

/** How an expression is used. */
type Use = "value" | "quoted" | "side" | "reference";

const DRAWN = new Set([
  "ArrayExpression",
  "AssignmentExpression",
  "AwaitExpression",
  "BinaryExpression",
  "CallExpression",
  "Identifier",
  "JSXElement",
  "JSXFragment",
  "LogicalExpression",
  "MemberExpression",
  "NewExpression",
  "ObjectExpression",
  "TaggedTemplateExpression",
  "TemplateLiteral",
  "UnaryExpression",
  "UpdateExpression",
  "YieldExpression",
]);
const SIDES = new Set(["Literal", "ConditionalExpression", "ThisExpression", "MetaProperty"]);
const COMPARISONS = new Set(["==", "===", "!=", "!=="]);

/** Wraps the parts of some arguments, and returns them in the order in which they get values. */
export function placeProbes(
  text: string,
  edits: Edits,
  args: readonly { node: Node; path: string }[],
  variable: (index: number) => string,
): Part[] {
  const parts: Part[] = [];
  let wrapped = 0;
  let depth = 0;
  let conditions = 0;

  function visit(expression: Node, path: string, use: Use = "value"): void {
    const outer = unwrap(expression);
    const node = outer.type === "ChainExpression" ? unwrap(outer.expression) : outer;
    if (depth >= MAX_PROBE_DEPTH || wrapped >= MAX_PROBES) return;
    // Assigning a function or a class would give it the variable's name.
    if (isFunction(node) || node.type === "ClassExpression") return;
    const drawn = DRAWN.has(node.type);
    const recorded = use !== "reference" && (drawn || (use === "side" && SIDES.has(node.type)));
    const opening = recorded ? (wrapped++, edits.wrap(outer, "", ")")[0]) : undefined;
    depth++;
    visitChildren(node, path, use === "quoted" || use === "reference" ? "quoted" : "value");
    depth--;
    if (!opening) return;
    opening.text = `(${variable(parts.length)}=`;
    parts.push({
      node,
      anchor: anchorOf(text, node),
      path,
      literal: !drawn,
      conditional: conditions > 0,
      quoted: use === "quoted",
    });
  }

  function maybe(condition: boolean, node: Node, path: string, use?: Use): void {
    conditions += +condition;
    visit(node, path, use);
    conditions -= +condition;
  }

  function visitList(nodes: (Node | null)[], path: string, conditional = false): void {
    nodes.forEach((node, index) => node && maybe(conditional, node, `${path}/${index}`));
  }

  function visitChildren(node: Node, path: string, inner: Use): void {
    switch (node.type) {
      case "MemberExpression": {
        // Wrapping `a?.b` in `a?.b.c` would stop `?.` from skipping the rest.
        const continues = !node.optional && isOpenChain(node.object);
        visit(node.object, `${path}/object`, continues ? "reference" : inner);
        if (node.computed) maybe(isOpenChain(node), node.property, `${path}/property`, inner);
        return;
      }
      case "CallExpression":
      case "NewExpression":
        visit(node.callee, `${path}/callee`, "reference");
        return visitList(node.arguments, `${path}/arguments`, isOpenChain(node));
      case "TaggedTemplateExpression":
        visit(node.tag, `${path}/tag`, "reference");
        return visitList(node.quasi.expressions, `${path}/quasi/expressions`);
      case "TemplateLiteral":
      case "SequenceExpression":
        return visitList(node.expressions, `${path}/expressions`);
      case "ArrayExpression":
        return visitList(node.elements, `${path}/elements`);
      case "ObjectExpression":
        return visitList(node.properties, `${path}/properties`);
      case "Property":
        if (node.computed) visit(node.key, `${path}/key`);
        if (!node.shorthand) visit(node.value, `${path}/value`);
        return;
      case "SpreadElement":
        return visit(node.argument, `${path}/argument`, "quoted");
      case "UnaryExpression": {
        const isReference = node.operator === "delete" ||
          (node.operator === "typeof" && unwrap(node.argument).type === "Identifier");
        return visit(node.argument, `${path}/argument`, isReference ? "reference" : inner);
      }
      case "BinaryExpression": {
        const use = COMPARISONS.has(node.operator) ? "side" : inner;
        visit(node.left, `${path}/left`, use);
        return visit(node.right, `${path}/right`, use);
      }
      case "LogicalExpression":
        visit(node.left, `${path}/left`, inner);
        return maybe(true, node.right, `${path}/right`, inner);
      case "ConditionalExpression":
        visit(node.test, `${path}/test`);
        maybe(true, node.consequent, `${path}/consequent`);
        return maybe(true, node.alternate, `${path}/alternate`);
      case "AssignmentExpression": {
        const use = node.left.type.endsWith("Pattern") ? "quoted" : "value";
        return maybe(/^[&|?]{2}/.test(node.operator), node.right, `${path}/right`, use);
      }
      case "AwaitExpression":
      case "YieldExpression":
        // What comes back is of interest, and not the promise.
        if (node.argument) visit(node.argument, `${path}/argument`, "reference");
        return;
    }
  }

  for (const { node, path } of args) visit(node, path);
  return parts;
}

/** Whether a `?.` at or before this link can skip it. Parentheses end a chain. */
function isOpenChain(node: Node): boolean {
  for (let link = node;;) {
    if (link.type === "TSNonNullExpression") link = link.expression;
    else if (link.type !== "MemberExpression" && link.type !== "CallExpression") return false;
    else if (link.optional) return true;
    else link = link.object ?? link.callee;
  }
}

function anchorOf(text: string, node: Node): number {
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
