// Reads a file's tests from its text, for a file that no worker of avow's loads.
import { analyzeScopes } from "../../../compiler/scopes.ts";
import { type Node, parseSource, stringOf, unwrap } from "../../../compiler/syntax.ts";

/** A test or a group whose title, and those of its groups, are written out. */
export interface WrittenTest {
  readonly path: readonly string[];
  readonly isGroup: boolean;
  /** It counts from 1, as does the column. */
  readonly line: number;
  readonly column: number;
}

const GROUP = /^([fx]?describe|suite|x?context)$/;
const TEST = /^([fx]?it|x?test|x?specify)$/;
/** These make several tests of one call, or none. */
const NO_SINGLE_TEST = /^(each|for|macro|extend|(before|after)(Each|All)?)$/;

/** Each group comes before what is in it. Throws if the text does not parse. */
export function writtenTests(source: string, filename: string): WrittenTest[] {
  const parsed = parseSource(source, filename);
  const open: { end: number; path: readonly string[] | undefined }[] = [];
  const calls = analyzeScopes(parsed).calls.map(({ node }) => node)
    .sort((a, b) => a.start - b.start || b.end - a.end);
  return calls.flatMap((node) => {
    const names = namesIn(node.callee);
    const isGroup = names.some((name) => GROUP.test(name));
    const [first, ...rest] = (node.arguments as Node[]).map(unwrap);
    if (!first || !(isGroup || names.some((name) => TEST.test(name)))) return [];
    // Such as `pattern.test("text")`.
    if (names.length > 1 && names.at(-1) === "test" && names[0] !== "Deno" && !rest[0]) return [];
    while (open.length > 0 && open.at(-1)!.end <= node.start) open.pop();
    const outer = open.length > 0 ? open.at(-1)!.path : [];
    const title = names.some((name) => NO_SINGLE_TEST.test(name)) ? undefined : titleOf(first);
    const path = outer && title !== undefined ? [...outer, title] : undefined;
    open.push({ end: node.end, path });
    const { line, column } = parsed.lines.locate(node.start);
    return path ? [{ path, isGroup, line: line + 1, column: column + 1 }] : [];
  });
}

/** The names in a chain such as `test.skipIf(slow).concurrent`. */
function namesIn(expression: Node): string[] {
  const node = unwrap(expression);
  if (node.type === "Identifier") return [node.name];
  if (node.type === "MemberExpression") return [...namesIn(node.object), node.property.name ?? ""];
  const inner = node.callee ?? node.tag;
  return inner ? namesIn(inner) : [];
}

/** A title is a text, the `name` of an object, or the name of a function. */
function titleOf(node: Node): string | undefined {
  if (node.type === "FunctionExpression") return node.id?.name;
  if (node.type !== "ObjectExpression") return stringOf(node);
  const name = (node.properties as Node[]).find(({ key }) => key?.name === "name");
  return name && stringOf(unwrap(name.value));
}
