// Removes assertions, and then the imports that only they used.
import { AssertionFinder } from "./assertions.ts";
import { Bindings } from "./bindings.ts";
import type { Edits, TextRange } from "../../compiler/edits.ts";
import type { ScopeAnalysis } from "../../compiler/scopes.ts";
import { forEachChild, type Node, type Parsed } from "../../compiler/syntax.ts";

const ASSERTION = /^(assert(\.(?!customize$)[a-z]\w*)?|std\.assert\w*)$/;
/** These return an error or a promise, so they can go only where nothing reads the result. */
const HAS_RESULT = /^(assert\.(rejects|doesNotReject)|std\.assert(Throws|Rejects))$/;
const LIBRARY = /^(assert|std|#avow\/assert)(\.|$)/;

/** Adds the edits that remove a file's assertions, and returns how many there are. */
export function strip(
  { program }: Parsed,
  scopes: ScopeAnalysis,
  edits: Edits,
  signatures?: readonly string[],
): number {
  const bindings = new Bindings(scopes);
  const assertions = new AssertionFinder(bindings, signatures);
  const removed = new Set<TextRange>();
  let reached = 0;
  for (const call of scopes.calls) {
    const { node, statement, scope } = call;
    if (node.start < reached) continue;
    const name = bindings.nameOf(node.callee, scope) ?? "";
    if (!ASSERTION.test(name) && !assertions.isAdded(call)) continue;
    const alone = statement?.type === "ExpressionStatement";
    if (!alone && HAS_RESULT.test(name)) continue;
    edits.replace(alone ? statement : node, alone ? ";" : "undefined");
    removed.add(alone ? statement : node);
    reached = node.end;
  }
  const count = removed.size;
  if (count === 0) return 0;

  // Backwards, so that `const { ok } = assert` goes before the import of `assert` is judged.
  for (const statement of [...program.body as Node[]].reverse()) {
    const declared = declaredNames(statement);
    const fromLibrary = (name: Node) => LIBRARY.test(bindings.nameOf(name, scopes.top) ?? "");
    if (declared.length === 0 || !declared.every(fromLibrary)) continue;
    removed.add(statement);
    if (mentions(program, new Set(declared.map(({ name }) => name)), removed)) {
      removed.delete(statement);
    } else edits.replace(statement, ";");
  }
  return count;
}

function declaredNames(node: Node): Node[] {
  switch (node.type) {
    case "ImportDeclaration":
      return node.specifiers.map((specifier: Node) => specifier.local);
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }: Node) => declaredNames(id));
    case "TSImportEqualsDeclaration":
      return [node.id];
    case "ObjectPattern":
      return node.properties.flatMap((it: Node) => declaredNames(it.value ?? it.argument));
    default:
      return node.type === "Identifier" || node.type.endsWith("Pattern") ? [node] : [];
  }
}

function mentions(node: Node, names: Set<string>, removed: Set<TextRange>): boolean {
  if (removed.has(node)) return false;
  let found = node.type.endsWith("Identifier") && names.has(node.name);
  forEachChild(node, (child) => {
    const isPropertyName = child === node.property && !node.computed;
    found ||= !isPropertyName && mentions(child, names, removed);
  });
  return found;
}
