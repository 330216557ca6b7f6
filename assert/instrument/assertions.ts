// Picks out the calls that are assertions, and the arguments of each that are worth recording.
import { createMatcher, type Matcher } from "../../signature/mod.ts";
import type { Bindings } from "./bindings.ts";
import { AFTER_SHOULD, FOREIGN, SEARCHING_MATCHER, SIGNATURES } from "./libraries.ts";
import type { RecordedArgument } from "./probes.ts";
import type { CallInfo, ScopeAnalysis } from "../../compiler/scopes.ts";
import { isFunction, keyOf, type Node, unwrap } from "../../compiler/syntax.ts";

/** A call that gets a diagram. */
export interface AssertionCall {
  readonly call: CallInfo;
  /** The arguments to record, in order. */
  readonly recorded: RecordedArgument[];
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
export class AssertionFinder {
  readonly #bindings: Bindings;
  readonly #added: SignatureTable;
  readonly #known: SignatureTable;
  /** The calls of `expect` that belong to an assertion already. */
  readonly #subjects = new Set<Node>();

  /** `signatures` fit a callee however it is bound. `patterns` fit only a known value's name. */
  constructor(bindings: Bindings, signatures: readonly string[] = [], patterns: string[] = []) {
    builtIn ??= signatureTable(SIGNATURES);
    this.#known = patterns.length > 0 ? signatureTable([...patterns, ...SIGNATURES]) : builtIn;
    this.#bindings = bindings;
    this.#added = signatureTable(signatures);
  }

  /** The assertion that a call is, if it can be rewritten. Ask about outer calls first. */
  match(call: CallInfo): AssertionCall | undefined {
    const { node, scope } = call;
    if (!node.callee) return this.#matchExpectation(call);
    // A wrapper inside an optional chain would end it, and so would one around the callee.
    const isWrappable = call.endsChain && (call.statement || !call.suspends);
    if (hasLink(node, (link) => link.type === "Super" || (link.optional && !isWrappable))) return;
    const name = this.#bindings.nameOf(node.callee, scope);
    const last = node.arguments.at(-1);
    const recorded = name !== "expect" && last && this.#recordedArguments(node, name, "");
    if (recorded && recorded[1] && SEARCHING_MATCHER.test(name ?? "")) recorded[1].isSought = true;
    return recorded ? { call, recorded, last, chained: false } : this.#matchExpectation(call);
  }

  /** Whether a call fits one of the signatures that were added to the built-in ones. */
  isAdded({ node, scope }: CallInfo): boolean {
    const name = this.#bindings.nameOf(node.callee, scope);
    return this.#addedFor(node, name).some(({ matcher, callee }) =>
      matcher.test({ ...node, callee } as Node)
    );
  }

  /** Matches `expect(x).a.b()` and `x.should.a.b()`, and the same without the last call. */
  #matchExpectation(call: CallInfo): AssertionCall | undefined {
    const { node, statement } = call.reading ?? call;
    const matchers: Node[] = [];
    let subject = node;
    let above: Node | undefined;
    let path = "";
    let name: string | undefined;
    while (subject.type === "MemberExpression" || subject.type === "CallExpression") {
      name = subject.callee && this.#bindings.nameOf(subject.callee, call.scope);
      if (name === "expect" || name === "expect.poll" || isShould(subject, above)) break;
      if (subject.optional && (call.reading || !node.callee)) return undefined;
      if (subject.callee) matchers.push(subject);
      path += subject.callee ? "callee/" : "object/";
      above = subject;
      subject = unwrap(subject.callee ?? subject.object);
    }
    if (subject === node || this.#subjects.has(subject)) return undefined;
    let recorded: RecordedArgument[] | undefined;
    if (isShould(subject, above)) {
      // A wrapper would end an optional chain.
      if (hasLink(node, (link) => link.optional || link.type === "Super")) return undefined;
      recorded = [{ node: subject.object, path: `${path}object` }];
    } else if (subject.type !== "CallExpression") return undefined;
    else if (name === "expect.poll") {
      const [read] = subject.arguments;
      recorded = read && [{ node: read, path: `${path}arguments/0`, isPolled: true }];
    } else recorded = this.#recordedArguments(subject, "expect", path);
    if (!recorded || (isFunction(unwrap(recorded[0].node)) && !recorded[0].isPolled)) return;
    this.#subjects.add(subject);
    // Any matcher of a longer chain may fail, before those after it have their arguments.
    const args: Node[] = matchers.length === 1 && matchers[0] === node ? node.arguments : [];
    const isSought = args.length === 1 && SEARCHING_MATCHER.test(node.callee.property?.name ?? "");
    recorded.push(...args.map((node, index) => ({ node, path: `arguments/${index}`, isSought })));
    const last = args.at(-1) ?? subject.arguments?.at(-1) ?? subject.object;
    return { call: { ...call, node, statement }, recorded, last, chained: true };
  }

  #recordedArguments(
    node: Node,
    name: string | undefined,
    path: string,
  ): RecordedArgument[] | undefined {
    const known = name && this.#known.get(name) || [];
    const candidates = this.#added.size ? [...this.#addedFor(node, name), ...known] : known;
    if (candidates.length === 0) return undefined;
    const args = (node.arguments as Node[])
      .map((argument, index) => ({ node: argument, path: `${path}arguments/${index}` }));
    // With a spread, nobody knows which argument is which.
    if (args.some(({ node }) => node.type === "SpreadElement")) return args;
    for (const { matcher, callee } of candidates) {
      const parameters = matcher.match(
        { type: node.type, callee, arguments: node.arguments } as never,
      );
      if (parameters) return args.filter((_, index) => parameters[index]?.name !== "message");
    }
  }

  /** An added signature fits a callee as it is spelt, or by the name under which it was exported. */
  #addedFor(node: Node, name: string | undefined) {
    const names = [spelling(node.callee), name?.replace(`${FOREIGN}.`, "")];
    return names.flatMap((it) => it && this.#added.get(it) || []);
  }
}

/** A file's calls and its statements like `x.should.be.true`, an outer one before those inside it. */
export function withReadsOfShould({ calls, reads }: ScopeAnalysis): readonly CallInfo[] {
  const own = reads.filter(({ node }) => hasLink(node, (link) => isShould(link.object, link)));
  if (own.length === 0) return calls;
  return [...calls, ...own].sort(({ node: a }, { node: b }) => a.start - b.start || b.end - a.end);
}

function isShould(node: Node | undefined, above: Node | undefined): boolean {
  return node?.type === "MemberExpression" && keyOf(node) === "should" &&
    above?.type === "MemberExpression" && AFTER_SHOULD.test(keyOf(above) ?? "");
}

function spelling(expression: Node): string | undefined {
  const node = unwrap(expression);
  if (node.type === "ThisExpression") return "this";
  if (node.type !== "MemberExpression") return node.type === "Identifier" ? node.name : undefined;
  const object = spelling(node.object);
  return object && `${object}.${keyOf(node)}`;
}

/** Whether any link of a chain of calls and members passes a test. */
function hasLink(node: Node, test: (link: Node) => boolean): boolean {
  for (let link: Node | undefined = node; link;) {
    if (test(link)) return true;
    link = link.type === "TSNonNullExpression" ? link.expression : link.callee ?? link.object;
  }
  return false;
}
