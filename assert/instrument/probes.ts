// Chooses the parts of an assertion's arguments whose values are recorded, and wraps each in an
// assignment to a temporary variable. An assignment evaluates its operand once, in place, so the
// order of effects cannot change. What it can change is a reference into a value: so a callee, a
// target and the operand of `delete` or `typeof` are never wrapped, only the parts inside them.
import type { Clue } from "../recording.ts";
import { anchorOf, isOpenChain } from "./anchors.ts";
import type { Edits } from "../../compiler/edits.ts";
import { isFunction, keyOf, type Node, unwrap } from "../../compiler/syntax.ts";

/** Parts that lie deeper than this, or come after this many, run as typed and are not drawn. */
export const MAX_PROBE_DEPTH = 64;
/** The most parts that one argument records. */
export const MAX_PROBES = 256;

/** An argument to record. */
export interface RecordedArgument {
  readonly node: Node;
  /** Its ESTree path from the call. */
  readonly path: string;
  /** Whether the assertion looks for it in its first value. */
  isSought?: boolean;
  /** Whether it is a function that the assertion calls until it is satisfied. */
  isPolled?: boolean;
}

/** The names that the probes of one assertion use. */
export interface Names {
  readonly recorder: string;
  readonly site: string;
  variable(index: number): string;
}

/** A recorded part. Offsets are into the file. */
export interface ProbedPart {
  readonly node: Node;
  readonly anchor: number;
  readonly path: string;
  /** Recorded as one side of a comparison, but not drawn. */
  readonly literal: boolean;
  /** Whether the assertion can be reached without evaluating it. */
  readonly conditional: boolean;
  /** Whether the engine would quote it in a message such as "x is not a function". */
  readonly quoted: boolean;
  /** Set on a part that serves to tell which item decided a search. */
  readonly clue?: Clue;
}

/** How an expression is used: for its value, as one side of a comparison, or as a reference. */
type Use = "value" | "side" | "reference";

/** What holds for an expression and everything that it is made of. */
type ProbeContext = Pick<ProbedPart, "conditional" | "quoted" | "clue">;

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
const BOUNDS = new Set(["<", "<=", ">", ">="]);

/**
 * Wraps the parts of some arguments, and returns them in the order in which they get values.
 * Quoted parts are left out unless a `catch` is there to put the engine's message right.
 */
export function placeProbes(
  text: string,
  edits: Edits,
  args: readonly RecordedArgument[],
  { recorder, site, variable }: Names,
  caught: boolean,
): ProbedPart[] {
  const parts: ProbedPart[] = [];
  let wrapped = 0;
  let depth = 0;
  let isCaught = caught;

  function visit(expression: Node, path: string, context: ProbeContext, use: Use = "value"): void {
    const outer = unwrap(expression);
    const node = outer.type === "ChainExpression" ? unwrap(outer.expression) : outer;
    if (depth >= MAX_PROBE_DEPTH || wrapped >= MAX_PROBES) return;
    // Assigning a function or a class would give it the variable's name.
    if (isFunction(node) || node.type === "ClassExpression") return;
    const drawn = DRAWN.has(node.type);
    const wanted = use !== "reference" && (drawn || (use === "side" && SIDES.has(node.type)));
    const opening = wanted && (isCaught || !context.quoted) && edits.wrap(outer, "", ")")[0];
    if (opening) wrapped++;
    depth++;
    visitChildren(node, path, context);
    depth--;
    if (!opening) return;
    opening.text = `(${variable(parts.length)}=`;
    parts.push({ node, anchor: anchorOf(text, node), path, literal: !drawn, ...context });
  }

  /** Adds a part that is not drawn, and returns its variable. */
  function addClue(node: Node, path: string, context: ProbeContext, clue: Clue): string {
    parts.push({ node, anchor: node.start, path, literal: true, ...context, clue });
    return variable(parts.length - 1);
  }

  /** Records the argument of `includes` and its like, even if it is a literal. */
  function visitSought(node: Node, path: string, context: ProbeContext): void {
    const isValue = /^(?!Spread|Class)/.test(unwrap(node).type) && !isFunction(unwrap(node));
    const opening = isValue && wrapped++ < MAX_PROBES && edits.wrap(node, "", ")")[0];
    visit(node, path, context);
    if (opening) opening.text = `(${addClue(node, path, context, "sought")}=`;
  }

  /**
   * Has the recorder watch the callback of `every` or `some`. The last call is the one that decides,
   * so the variables of a concise arrow's body end up with the values that matter.
   */
  function visitPredicate(call: Node, path: string, context: ProbeContext, list: number): void {
    const [argument] = call.arguments as Node[];
    const [opening, closing] = edits.wrap(argument, "", "");
    const callback = unwrap(argument);
    const isConcise = callback.type === "ArrowFunctionExpression" && callback.expression;
    if (isConcise && !callback.async) {
      const [reset, end] = edits.wrap(callback.body, "", "");
      const first = parts.length;
      visit(callback.body, `${path}/body`, { conditional: true, quoted: false, clue: "callback" });
      const inside = parts.slice(first).map((_, index) => variable(first + index));
      if (inside.length > 0) [reset.text, end.text] = [`(${inside.join("=")}=${recorder},`, ")"];
    } else visit(argument, path, context);
    const watch = addClue(argument, path, context, "watch");
    opening.text = `(${watch}=[${variable(list)},"${keyOf(unwrap(call.callee))}",`;
    closing.text = `],${recorder}.watch?.(${watch}),${watch}[2])`;
  }

  /** Records the body of a concise arrow. It runs after the call was entered, and so says when. */
  function visitPolled(argument: Node, path: string, context: ProbeContext): void {
    const { type, expression, body } = unwrap(argument);
    if (type !== "ArrowFunctionExpression" || !expression || !caught) return;
    const [opening, closing] = edits.wrap(body, "", "");
    // No `catch` is around it to put right a message that quotes it.
    isCaught = false;
    visit(body, `${path}/body`, maybe(context, true));
    isCaught = true;
    if (parts.length === 0) return;
    const variables = parts.map((_, index) => variable(index));
    opening.text = `[(${variables.join("=")}=${recorder},`;
    closing.text = `),${recorder}.update?.(${[site, ...variables]})][0]`;
  }

  function visitArguments(call: Node, path: string, context: ProbeContext): void {
    const callee = unwrap(call.callee);
    const [only, second] = call.arguments as Node[];
    const isSearch = only && !second && only.type !== "SpreadElement" && !context.clue &&
      callee.type === "MemberExpression" && !callee.computed;
    const method = isSearch ? keyOf(callee) : undefined;
    const list = parts.at(-1)?.path === `${path}/callee/object` ? parts.length - 1 : -1;
    if (list !== -1 && (method === "every" || method === "some")) {
      visitPredicate(call, `${path}/arguments/0`, context, list);
    } else if (list !== -1 && (method === "includes" || method === "has")) {
      visitSought(only, `${path}/arguments/0`, context);
    } else visitList(call.arguments, `${path}/arguments`, context);
  }

  function visitList(nodes: (Node | null)[], path: string, context: ProbeContext): void {
    nodes.forEach((node, index) => node && visit(node, `${path}/${index}`, context));
  }

  function visitChildren(node: Node, path: string, context: ProbeContext): void {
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
        return visitArguments(node, path, maybe(quote(context, false), isOpenChain(node)));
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
        const isBound = context.clue && BOUNDS.has(node.operator);
        const use = isBound || COMPARISONS.has(node.operator) ? "side" : "value";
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

  for (const { node, path, isSought, isPolled } of args) {
    wrapped = 0;
    (isPolled ? visitPolled : isSought ? visitSought : visit)(node, path, {
      conditional: false,
      quoted: false,
    });
  }
  return parts;
}

function maybe(context: ProbeContext, skippable: boolean): ProbeContext {
  return skippable ? { ...context, conditional: true } : context;
}

function quote(context: ProbeContext, quoted: boolean): ProbeContext {
  return { ...context, quoted };
}
