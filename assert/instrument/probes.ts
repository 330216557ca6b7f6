// Chooses the parts of an assertion's arguments whose values are recorded, and wraps each in an
// assignment to a temporary variable. An assignment evaluates its operand once, in place, so the
// order of effects cannot change. What it can change is a reference into a value: so a callee, a
// target and the operand of `delete` or `typeof` are never wrapped, only the parts inside them.
import type { Edits } from "./edits.ts";
import { isFunction, nextToken, type Node, unwrap } from "./syntax.ts";

/** Parts that lie deeper than this, or come after this many, run as typed and are not drawn. */
export const MAX_PROBE_DEPTH = 64;
/** The most parts that one argument records. */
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

/** How an expression is used: for its value, as one side of a comparison, or as a reference. */
type Use = "value" | "side" | "reference";

/** What holds for an expression and everything that it is made of. */
type Context = Pick<Part, "conditional" | "quoted">;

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

/**
 * Wraps the parts of some arguments, and returns them in the order in which they get values.
 * Quoted parts are left out unless a `catch` is there to put the engine's message right.
 */
export function placeProbes(
  text: string,
  edits: Edits,
  args: readonly { node: Node; path: string }[],
  variable: (index: number) => string,
  caught: boolean,
): Part[] {
  const parts: Part[] = [];
  let wrapped = 0;
  let depth = 0;

  function visit(expression: Node, path: string, context: Context, use: Use = "value"): void {
    const outer = unwrap(expression);
    const node = outer.type === "ChainExpression" ? unwrap(outer.expression) : outer;
    if (depth >= MAX_PROBE_DEPTH || wrapped >= MAX_PROBES) return;
    // Assigning a function or a class would give it the variable's name.
    if (isFunction(node) || node.type === "ClassExpression") return;
    const drawn = DRAWN.has(node.type);
    const wanted = use !== "reference" && (drawn || (use === "side" && SIDES.has(node.type)));
    const opening = wanted && (caught || !context.quoted) && edits.wrap(outer, "", ")")[0];
    if (opening) wrapped++;
    depth++;
    visitChildren(node, path, context);
    depth--;
    if (!opening) return;
    opening.text = `(${variable(parts.length)}=`;
    const { conditional, quoted } = context;
    parts.push({ node, anchor: anchorOf(text, node), path, literal: !drawn, conditional, quoted });
  }

  function visitList(nodes: (Node | null)[], path: string, context: Context): void {
    nodes.forEach((node, index) => node && visit(node, `${path}/${index}`, context));
  }

  function visitChildren(node: Node, path: string, context: Context): void {
    switch (node.type) {
      case "MemberExpression": {
        // Wrapping `a?.b` in `a?.b.c` would stop `?.` from skipping the rest.
        const continues = !node.optional && isOpenChain(node.object);
        visit(node.object, `${path}/object`, context, continues ? "reference" : "value");
        if (!node.computed) return;
        return visit(node.property, `${path}/property`, maybe(context, isOpenChain(node)));
      }
      case "CallExpression":
      case "NewExpression": {
        visit(node.callee, `${path}/callee`, quote(context, true), "reference");
        const inside = maybe(quote(context, false), isOpenChain(node));
        return visitList(node.arguments, `${path}/arguments`, inside);
      }
      case "TaggedTemplateExpression":
        visit(node.tag, `${path}/tag`, quote(context, true), "reference");
        return visitList(
          node.quasi.expressions,
          `${path}/quasi/expressions`,
          quote(context, false),
        );
      case "TemplateLiteral":
      case "SequenceExpression":
        return visitList(node.expressions, `${path}/expressions`, context);
      case "ArrayExpression":
        return visitList(node.elements, `${path}/elements`, context);
      case "ObjectExpression":
        return visitList(node.properties, `${path}/properties`, context);
      case "Property":
        if (node.computed) visit(node.key, `${path}/key`, context);
        if (!node.shorthand) visit(node.value, `${path}/value`, context);
        return;
      case "SpreadElement":
        return visit(node.argument, `${path}/argument`, quote(context, true));
      case "UnaryExpression": {
        const isReference = node.operator === "delete" ||
          (node.operator === "typeof" && unwrap(node.argument).type === "Identifier");
        return visit(
          node.argument,
          `${path}/argument`,
          context,
          isReference ? "reference" : "value",
        );
      }
      case "BinaryExpression": {
        const use = COMPARISONS.has(node.operator) ? "side" : "value";
        visit(node.left, `${path}/left`, context, use);
        return visit(node.right, `${path}/right`, context, use);
      }
      case "LogicalExpression":
        visit(node.left, `${path}/left`, context);
        return visit(node.right, `${path}/right`, maybe(context, true));
      case "ConditionalExpression":
        visit(node.test, `${path}/test`, context);
        visit(node.consequent, `${path}/consequent`, maybe(context, true));
        return visit(node.alternate, `${path}/alternate`, maybe(context, true));
      case "AssignmentExpression": {
        const right = quote(context, context.quoted || node.left.type.endsWith("Pattern"));
        return visit(node.right, `${path}/right`, maybe(right, /^[&|?]{2}/.test(node.operator)));
      }
      case "AwaitExpression":
      case "YieldExpression":
        // What comes back is of interest, and not the promise.
        if (!node.argument) return;
        if (node.delegate) context = quote(context, true);
        return visit(node.argument, `${path}/argument`, context, "reference");
    }
  }

  for (const { node, path } of args) {
    wrapped = 0;
    visit(node, path, { conditional: false, quoted: false });
  }
  return parts;
}

function maybe(context: Context, skippable: boolean): Context {
  return skippable ? { conditional: true, quoted: context.quoted } : context;
}

function quote({ conditional }: Context, quoted: boolean): Context {
  return { conditional, quoted };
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
