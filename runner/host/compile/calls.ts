// Questions about a file's calls that the runner asks only on demand.
import { Bindings } from "../../../assert/instrument/bindings.ts";
import { analyzeScopes } from "../../../compiler/scopes.ts";
import { type Node, type Parsed, parseSource, stringOf, unwrap } from "../../../compiler/syntax.ts";

/** A stretch of source as typed. Lines and columns count from 1, as they do in a stack. */
export interface SourceRange {
  readonly start: { readonly line: number; readonly column: number };
  /** Just past the last character. */
  readonly end: { readonly line: number; readonly column: number };
}

/** An argument that is a call, where a function was probably meant. */
export interface EagerArgument extends SourceRange {
  /** The argument as typed. */
  readonly text: string;
  /** The assertion that it was given to. */
  readonly assertion: "throws" | "notThrows" | "throwsAsync" | "notThrowsAsync";
}

/** The range of every call, an outer one before those inside it. */
export function callRanges(source: string, filename: string): SourceRange[] {
  const parsed = parseSource(source, filename);
  return analyzeScopes(parsed).calls.map(({ node }) => rangeOf(parsed, node));
}

/** A call that declares a test or a group, as far as can be seen without running it. */
export interface TitledCall extends SourceRange {
  /** Its title, if that is written out. */
  readonly title: string | undefined;
}

/** The calls that take a text and something more, an outer one before those inside it. */
export function titledCalls(source: string, filename: string): TitledCall[] {
  const parsed = parseSource(source, filename);
  return analyzeScopes(parsed).calls.flatMap(({ node }) => {
    const [first, ...rest] = (node.arguments as Node[]).map(unwrap);
    if (rest.length === 0 || !/Literal$/.test(first.type)) return [];
    return [{ ...rangeOf(parsed, node), title: stringOf(first) }];
  });
}

/** The first arguments of `t.throws` and its kin that are themselves calls, or `new` expressions. */
export function eagerThrowsArguments(source: string, filename: string): EagerArgument[] {
  const parsed = parseSource(source, filename);
  const found = analyzeScopes(parsed);
  const bindings = new Bindings(found);
  return found.calls.flatMap(({ node, scope }) => {
    const name = bindings.nameOf(node.callee, scope) ?? "";
    const assertion = /^t\.((?:throws|notThrows)(?:Async)?)$/.exec(name)?.[1];
    const argument: Node | undefined = node.arguments[0];
    if (!assertion || !argument || !isCall(argument)) return [];
    const text = parsed.text.slice(argument.start, argument.end).replace(/\r\n?/g, "\n");
    return [{ ...rangeOf(parsed, argument), text, assertion } as EagerArgument];
  });
}

function isCall(expression: Node): boolean {
  const node = unwrap(expression);
  if (node.type === "ChainExpression") return isCall(node.expression);
  if (node.type === "AwaitExpression") return isCall(node.argument);
  return node.type === "CallExpression" || node.type === "NewExpression";
}

function rangeOf({ lines }: Parsed, node: Node): SourceRange {
  const place = (offset: number) => {
    const { line, column } = lines.locate(offset);
    return { line: line + 1, column: column + 1 };
  };
  return { start: place(node.start), end: place(node.end) };
}
