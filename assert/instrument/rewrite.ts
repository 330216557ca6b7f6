// Rewrites assertions in place. With R for the recorder, the statement `t.is(a.b, c);` becomes
//
//   {let R=…,s='[site]',v0,v1,v2;try{
//     R.leave(t.is((v1=(v0=a).b), R.enter((v2=c),s=[s,2,v0,v1,v2])));
//   }catch(e){throw R.fail(e,s,v0,v1,v2)}s=v0=v1=v2=0}
//
// on the same line. The call stays where it was, so its receiver and its stack are as typed. The
// values sit in local variables, so loops, recursion and interleaved awaits cannot mix them.
import { RECORDER_NAME } from "../recorder.ts";
import { type AssertionCall, AssertionFinder, withReadsOfShould } from "./assertions.ts";
import { markAwaits } from "./awaits.ts";
import { Bindings } from "./bindings.ts";
import { countAssertion } from "./counting.ts";
import type { Edits } from "../../compiler/edits.ts";
import { empoweredPatterns } from "./patterns.ts";
import { placeProbes } from "./probes.ts";
import type { ScopeAnalysis } from "../../compiler/scopes.ts";
import { siteLiteral } from "./site.ts";
import { type Node, type Parsed, unwrap } from "../../compiler/syntax.ts";

/** An assertion with more characters than this runs as typed. */
export const MAX_ASSERTION_LENGTH = 64 * 1024;

/**
 * Once a file records this many values, its further assertions run as typed. Each value adds about
 * 100 characters, and the tree of the output must still fit in one string.
 */
export const MAX_RECORDED_VALUES = 60_000;

/** What rewritten code calls the recorder. */
const LOCAL_RECORDER = `${RECORDER_NAME}$`;

/**
 * An expression for the recorder. A function's text may be run elsewhere, as `page.evaluate` does,
 * and there it gets a stand-in that records nothing.
 */
function findRecorder(expression: string = RECORDER_NAME): string {
  const [name] = /^[\w$]+/.exec(expression)!;
  return `typeof ${name}=="undefined"?{enter:x=>x,leave:x=>x,fail:x=>x}:${expression}`;
}

/** How to rewrite. */
export interface RewriteOptions {
  /** The file's name in diagrams. */
  readonly displayName: string;
  /** More calls that get a diagram. */
  readonly signatures?: readonly string[];
  /** What a specifier stands for, where an import map gives a library another name. */
  readonly resolve?: (specifier: string) => string | undefined;
  /** The expression that gives the recorder. It must start with a name. */
  readonly recorder?: string;
  /** Whether an assertion that gets no diagram still enters the recorder, so that it is counted. */
  readonly countsAll?: boolean;
  /** Whether tests and hooks tell the recorder at which `await` they stand. */
  readonly marksAwaits?: boolean;
}

/** Adds the edits that rewrite a file's assertions, and returns how many there are. */
export function rewrite(
  parsed: Parsed,
  scopes: ScopeAnalysis,
  edits: Edits,
  options: RewriteOptions,
): number {
  const { text } = parsed;
  if (text.includes(RECORDER_NAME) && scopes.calls.some(({ node }) => isRecorderCall(node))) {
    return 0;
  }
  const bindings = new Bindings(scopes, options.resolve);
  const patterns = text.includes("patterns") ? empoweredPatterns(scopes, bindings) : [];
  const assertions = new AssertionFinder(bindings, options.signatures, patterns);
  const recorder = LOCAL_RECORDER;
  const found = findRecorder(options.recorder);
  let prefix = "__av";
  while (new RegExp(`${prefix}(\\d|[sret](_|\\b))`).test(text)) prefix = `_${prefix}`;
  /** The variables of calls that cannot be put in a block, by the function that declares them. */
  const hoisted = new Map<Node, string[]>();
  const arrowsWithBlocks = new Set<Node>();
  /** Their bodies hold probes, and so must stay expressions. */
  const watchedArrows = new Set<Node | undefined>();
  const rewrittenStarts = new Set<number>();
  let count = 0;
  let values = 0;

  function rewriteOne({ call, recorded, last, chained }: AssertionCall): void {
    const { node, owner } = call;
    const statement = watchedArrows.has(call.statement) ? undefined : call.statement;
    const inPlace = !statement && call.suspends;
    if (inPlace && (!node.callee || arrowsWithBlocks.has(owner))) return;
    const suffix = inPlace ? `_${count}` : "";
    const site = `${prefix}s${suffix}`;
    const receiver = `${prefix}t${suffix}`;
    const error = `${prefix}e`;
    const variable = (index: number) => prefix + index + suffix;
    const handlerWith = (variables: string[]) =>
      `}catch(${error}){throw ${recorder}.fail(${[error, site, ...variables]})}`;
    count++;

    const isArrow = statement?.type === "ArrowFunctionExpression";
    if (isArrow) arrowsWithBlocks.add(statement);
    const [opening, closing] = edits.wrap(isArrow ? statement.body : statement ?? node, "", "");
    if (statement) edits.wrap(node, `${recorder}.leave(`, ")");
    if (inPlace) guardCallee(node.callee, receiver, handlerWith([]));
    // A spread runs the user's code too, so the call is entered by an empty one that follows it.
    const endsInSpread = last.type === "SpreadElement";
    const [, afterLast] = edits.wrap(last, endsInSpread ? "" : `${recorder}.enter(`, "");
    const parts = placeProbes(text, edits, recorded, { recorder, site, variable }, !inPlace);
    values += parts.length + 1;
    for (const part of parts) if (part.clue === "watch") watchedArrows.add(unwrap(part.node));
    for (const { node, isPolled } of recorded) if (isPolled) watchedArrows.add(unwrap(node));
    const variables = parts.map((_, index) => variable(index));
    const handler = handlerWith(variables);
    const state = [site, chained ? 0 : countArguments(node), ...variables];
    afterLast.text = `${endsInSpread ? `,...${recorder}.enter([]` : ""},${site}=[${state}])`;
    const setUp = [
      `${recorder}=${found}`,
      `${site}=${siteLiteral(parsed, options.displayName, node, parts)}`,
      ...parts.flatMap(({ conditional }, index) =>
        conditional ? [`${variables[index]}=${recorder}`] : inPlace ? [] : [variables[index]]
      ),
    ];
    // A function that goes on running would keep the values alive, which a WeakRef can tell.
    const release = `${[site, ...variables].join("=")}=0`;

    const lead = call.opensStatement && !rewrittenStarts.has(node.start) ? "void 0," : "";
    rewrittenStarts.add(node.start);

    if (inPlace) {
      opening.text = `${lead}(${setUp},${recorder}.leave(`;
      closing.text = `,${receiver}=${release}))`;
      if (!hoisted.has(owner)) hoisted.set(owner, [recorder]);
      hoisted.get(owner)!.push(site, receiver, ...variables);
    } else if (!statement) {
      opening.text = `${lead}(()=>{let ${setUp};try{return ${recorder}.leave(`;
      closing.text = `)${handler}})()`;
    } else {
      opening.text = `{let ${setUp};try{${isArrow ? "return " : ""}`;
      closing.text = `${handler}${statement.type === "ExpressionStatement" ? release : ""}}`;
    }
  }

  // In `const ok = t.is(await a, b)` there is no room for a block, and a function around the call
  // would change what `await` waits for. So a function goes around the callee alone.
  function guardCallee(callee: Node, receiver: string, handler: string): void {
    const target = unwrap(callee);
    const isMethod = target.type === "MemberExpression";
    const guard =
      `((f,t)=>(...a)=>{try{return(${recorder}.apply??Reflect.apply)(f,t,a)${handler}})(`;
    edits.wrap(callee, guard, isMethod ? `,${receiver})` : ")");
    if (isMethod) edits.wrap(target.object, `(${receiver}=`, ")");
  }

  for (const call of withReadsOfShould(scopes)) {
    const { start, end } = call.node;
    const fits = values < MAX_RECORDED_VALUES && end - start <= MAX_ASSERTION_LENGTH;
    const assertion = fits && assertions.match(call);
    if (assertion) rewriteOne(assertion);
    // The calls of one chain, such as `expect(x).a().b()`, all start at one place.
    if (options.countsAll && call.node.callee && !rewrittenStarts.has(start)) {
      countAssertion(call, bindings, edits, `(${found}).enter()`);
    }
  }
  for (const call of options.marksAwaits ? scopes.calls : []) {
    markAwaits(call, bindings, parsed, edits, options.displayName);
  }
  for (const [owner, variables] of hoisted) {
    const declaration = `var ${variables};`;
    if (owner.type === "Program") edits.insert(owner.body.at(-1).end, `;${declaration}`);
    else if (!owner.expression) edits.insert(owner.body.end - 1, `;${declaration}`);
    else edits.wrapOutside(owner.body, `{${declaration}return `, "}");
  }
  return count;
}

function countArguments({ arguments: args }: Node): number {
  return args.some(({ type }: Node) => type === "SpreadElement") ? -1 : args.length;
}

/** Whether a call is one that the rewrite put in. */
function isRecorderCall({ callee }: Node): boolean {
  const object: Node | undefined = callee?.object?.callee ?? callee?.object;
  return callee?.property?.name === "enter" && Boolean(object?.name?.startsWith(RECORDER_NAME));
}
