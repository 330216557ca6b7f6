// Picks out the calls that are assertions, and the arguments of each that are worth recording.
import { createMatcher, type Matcher } from "../../signature/mod.ts";
import type { Bindings } from "./bindings.ts";
import { FOREIGN, SIGNATURES } from "./libraries.ts";
import type { Call } from "./scopes.ts";
import { isFunction, keyOf, type Node, unwrap } from "./syntax.ts";

/** A call that gets a diagram. */
export interface Assertion {
  readonly call: Call;
  /** The arguments to record, in order, each with its ESTree path from the call. */
  readonly recorded: { node: Node; path: string }[];
  /** The argument that is evaluated last. */
  readonly last: Node;
  /** Set for `expect(x).matcher()`, where the function that fails is not the one that was matched. */
  readonly chained: boolean;
}

/** Signatures by the dotted name of their callee. */
export type SignatureTable = Map<string, { matcher: Matcher; callee: unknown }[]>;

/** Parses signatures. Throws a `TypeError` that names the first text that is none. */
export function signatureTable(signatures: readonly string[]): SignatureTable {
  const table: SignatureTable = new Map();
  for (const signature of signatures) {
    const matcher = createMatcher(signature);
    const parsed = matcher.signature.callee;
    const name = parsed.type === "Identifier" ? parsed.name : `${parsed.object}.${parsed.member}`;
    const callee = name.split(".")
      .map((name): unknown => ({ type: "Identifier", name }))
      .reduce((object, property) => ({ type: "MemberExpression", object, property }));
    table.set(name, [...table.get(name) ?? [], { matcher, callee }]);
  }
  return table;
}

let builtIn: SignatureTable | undefined;

/** Tells assertions from other calls in one file. */
export class Assertions {
  readonly #bindings: Bindings;
  readonly #added: SignatureTable;
  readonly #known: SignatureTable;

  /** `signatures` fit a callee however it is bound. `patterns` fit only a known value's name. */
  constructor(bindings: Bindings, signatures: readonly string[] = [], patterns: string[] = []) {
    builtIn ??= signatureTable(SIGNATURES);
    this.#known = patterns.length > 0 ? signatureTable([...patterns, ...SIGNATURES]) : builtIn;
    this.#bindings = bindings;
    this.#added = signatureTable(signatures);
  }

  /** The assertion that a call is, if it is one that can be rewritten. */
  match(call: Call): Assertion | undefined {
    const { node, scope } = call;
    if (!isPlainCall(node)) return undefined;
    const name = this.#bindings.nameOf(node.callee, scope);
    const last = node.arguments.at(-1);
    if (name === "expect") return undefined;
    const recorded = last && this.#recordedArguments(node, name, "");
    return recorded ? { call, recorded, last, chained: false } : this.#matchExpectation(call);
  }

  /** Whether a call fits one of the signatures that were added to the built-in ones. */
  isAdded({ node, scope }: Call): boolean {
    const name = this.#bindings.nameOf(node.callee, scope);
    return this.#addedFor(node, name).some(({ matcher, callee }) =>
      matcher.test({ ...node, callee } as Node)
    );
  }

  #matchExpectation(call: Call): Assertion | undefined {
    let subject = unwrap(call.node.callee);
    let path = "callee/";
    if (subject.type !== "MemberExpression") return undefined;
    for (; subject.type === "MemberExpression"; subject = unwrap(subject.object)) path += "object/";
    if (subject.type !== "CallExpression" || !isPlainCall(subject)) return undefined;
    if (this.#bindings.nameOf(subject.callee, call.scope) !== "expect") return undefined;
    const recorded = this.#recordedArguments(subject, "expect", path);
    if (!recorded || isFunction(unwrap(subject.arguments[0]))) return undefined;
    const args: Node[] = call.node.arguments;
    recorded.push(...args.map((node, index) => ({ node, path: `arguments/${index}` })));
    return { call, recorded, last: args.at(-1) ?? subject.arguments.at(-1), chained: true };
  }

  #recordedArguments(node: Node, name: string | undefined, path: string) {
    const known = name && this.#known.get(name) || [];
    const candidates = this.#added.size ? [...this.#addedFor(node, name), ...known] : known;
    for (const { matcher, callee } of candidates) {
      const parameters = matcher.match(
        { type: node.type, callee, arguments: node.arguments } as never,
      );
      if (!parameters) continue;
      return (node.arguments as Node[])
        .map((argument, index) => ({ node: argument, path: `${path}arguments/${index}` }))
        .filter((_, index) => parameters[index]?.name !== "message");
    }
  }

  /** An added signature fits a callee as it is spelt, or by the name under which it was exported. */
  #addedFor(node: Node, name: string | undefined) {
    const names = [spelling(node.callee), name?.replace(`${FOREIGN}.`, "")];
    return names.flatMap((it) => it && this.#added.get(it) || []);
  }
}

function spelling(expression: Node): string | undefined {
  const node = unwrap(expression);
  if (node.type === "ThisExpression") return "this";
  if (node.type !== "MemberExpression") return node.type === "Identifier" ? node.name : undefined;
  const object = spelling(node.object);
  return object && `${object}.${keyOf(node)}`;
}

/**
 * With a spread, nobody knows which argument is which. A call inside an optional chain cannot be
 * wrapped without ending the chain.
 */
function isPlainCall(node: Node): boolean {
  if (node.arguments.some((argument: Node) => argument.type === "SpreadElement")) return false;
  for (let link: Node | undefined = node; link;) {
    if (link.optional || link.type === "Super") return false;
    link = link.type === "TSNonNullExpression" ? link.expression : link.callee ?? link.object;
  }
  return true;
}
