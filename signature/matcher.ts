import { calleeText, generate } from "./generate.ts";
import { parse } from "./parse.ts";
import type { Parameter, Signature } from "./types.ts";

/** Any ESTree node, from whichever parser. */
export interface SyntaxNode {
  /** The kind of node, such as `"CallExpression"`. */
  readonly type: string;
}

/** Holds calls against one signature. */
export interface Matcher {
  /** The signature, parsed. */
  readonly signature: Signature;
  /** Whether the node is a call that fits: the same callee, and a possible number of arguments. */
  test(node: SyntaxNode | null | undefined): boolean;
  /**
   * The parameter that each argument fills, by position, or `null` if the node does not fit.
   * An entry is `null` where a spread argument leaves the answer open until run time.
   */
  match(node: SyntaxNode | null | undefined): (Parameter | null)[] | null;
}

/** The fields that are read here. Each is present on the kinds of node that it is read from. */
interface CallNode extends SyntaxNode {
  callee: CallNode;
  arguments: CallNode[];
  expression: CallNode;
  object: CallNode;
  property: CallNode;
  computed?: boolean;
  name?: string;
  value?: unknown;
}

/** Nodes that change nothing about which function is called. */
const WRAPPERS = new Set([
  "ChainExpression",
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSNonNullExpression",
  "TSSatisfiesExpression",
  "TSTypeAssertion",
]);

/**
 * Makes a matcher for ESTree calls. Throws a `TypeError` if the text is no signature.
 *
 * @example
 * ```ts
 * import { createMatcher } from "@avow/test/signature";
 *
 * const call = {
 *   type: "CallExpression",
 *   callee: { type: "Identifier", name: "assert" },
 *   arguments: [{ type: "Identifier", name: "ready" }],
 * };
 * const matcher = createMatcher("assert(value, [message])");
 * matcher.test(call); // true
 * matcher.match(call); // [{ name: "value", optional: false }]
 * ```
 */
export function createMatcher(signature: string | Signature): Matcher {
  const text = typeof signature === "object" && signature ? generate(signature) : signature;
  const parsed = parse(text);
  if (!parsed) {
    throw new TypeError(
      `${JSON.stringify(text)} is no signature. Write one such as "t.is(actual, expected, ` +
        '[message])", with any ...rest parameter last.',
    );
  }
  const names = calleeText(parsed.callee).split(".");
  const parameters = parsed.args;
  const least = parameters.filter((parameter) => !parameter.optional).length;
  const most = parameters.at(-1)?.rest ? Infinity : parameters.length;

  function test(node: SyntaxNode | null | undefined): boolean {
    if (node?.type !== "CallExpression" || !spells((node as CallNode).callee, names)) return false;
    const args = (node as CallNode).arguments;
    const plain = args.filter((argument) => !isSpread(argument)).length;
    return plain <= most && (plain >= least || plain < args.length);
  }

  function match(node: SyntaxNode | null | undefined): (Parameter | null)[] | null {
    if (!test(node)) return null;
    const args = (node as CallNode).arguments;
    const firstSpread = args.findIndex(isSpread);
    if (firstSpread === -1) return assign(parameters, least, args.length);
    // What holds for both the shortest and the longest call holds for every one between them.
    const plain = args.filter((argument) => !isSpread(argument)).length;
    const shortest = assign(parameters, least, Math.max(least, plain));
    return args.map((_, index) => {
      const inLongest = parameters[Math.min(index, parameters.length - 1)];
      return index < firstSpread && shortest[index] === inLongest ? inLongest : null;
    });
  }

  return { signature: parsed, test, match };
}

/** Required parameters are served first; spare arguments go to optional ones from the left. */
function assign(parameters: Parameter[], least: number, count: number): Parameter[] {
  let spare = count - least;
  const filled = parameters.filter((parameter) => !parameter.optional || spare-- > 0);
  while (filled.length < count) filled.push(parameters[parameters.length - 1]);
  return filled;
}

function spells(callee: CallNode, names: string[]): boolean {
  let node = unwrap(callee);
  for (let index = names.length - 1; index > 0; index--) {
    if (node.type !== "MemberExpression" || memberName(node) !== names[index]) return false;
    node = unwrap(node.object);
  }
  if (node.type === "ThisExpression") return names[0] === "this";
  return node.type === "Identifier" && node.name === names[0];
}

function memberName({ computed, property }: CallNode): unknown {
  if (computed) return property.type === "Literal" ? property.value : undefined;
  return property.type === "Identifier" ? property.name : undefined;
}

function unwrap(node: CallNode): CallNode {
  while (WRAPPERS.has(node.type)) node = node.expression;
  return node;
}

function isSpread(node: SyntaxNode): boolean {
  return node.type === "SpreadElement";
}
