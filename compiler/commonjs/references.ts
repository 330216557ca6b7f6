// Points each use of an imported or exported variable at the object that holds it in CommonJS.
import type { Edits } from "../edits.ts";
import { namesIn } from "../patterns.ts";
import { analyzeScopes, type LexicalScope, lookUp } from "../scopes.ts";
import { forEachChild, type Node, type Parsed, unwrap } from "../syntax.ts";

/** What becomes of a module's top-level names. */
export interface Redirections {
  /** The expression that takes the place of a name. */
  readonly places: ReadonlyMap<string, string>;
  /** For a name that stays, the assignments that must follow each change of it. */
  readonly updates: ReadonlyMap<string, string>;
  /** The start of the call that takes the place of `import(`, if any does. */
  readonly dynamicImport?: () => string;
}

const NO_REFERENCES = /^(ImportDeclaration|ExportAllDeclaration|ExportSpecifier|MetaProperty)$/;

/** Adds the edits for every reference. Import and export statements are left to the caller. */
export function redirect(parsed: Parsed, edits: Edits, redirections: Redirections): void {
  const { places, updates, dynamicImport } = redirections;
  const scopes = new Map<Node, LexicalScope>();
  const { top } = analyzeScopes(parsed, (name, scope) => {
    if (places.has(name.name) || updates.has(name.name)) scopes.set(name, scope);
  });
  const isTopLevel = (node: Node): boolean =>
    scopes.has(node) && lookUp(node.name, scopes.get(node)) === lookUp(node.name, top);

  let statementStart = -1;

  (function visit(node: Node, parent: Node, declared: readonly Node[]): void {
    const { type } = node;
    if (NO_REFERENCES.test(type)) return;
    if (type === "ExpressionStatement") statementStart = node.start;
    if (type === "Identifier") {
      const place = places.get(node.name);
      const isName = parent.label === node || (parent.key === node && !parent.computed &&
        parent.value !== node);
      if (!place || isName || declared.includes(node) || !isTopLevel(node)) return;
      const isCalled = parent.tag === node ||
        (parent.type === "CallExpression" && parent.callee === node);
      // After a line without a semicolon, a `(` would go on with that line.
      const lead = node.start === statementStart ? "0," : "";
      return edits.replace(node, isCalled ? `${lead}(0,${place})` : place);
    }
    if (type === "Property" && node.shorthand) {
      const name: Node = node.value.left ?? node.value;
      if (places.has(name.name) && isTopLevel(name) && !declared.includes(name)) {
        edits.insert(node.start, `${name.name}:`);
      }
      return visit(node.value, node, declared);
    }
    if (type === "ImportExpression" && dynamicImport) {
      const end = parsed.text.indexOf("(", node.start) + 1;
      edits.replace({ start: node.start, end }, dynamicImport());
    }
    if (type === "AssignmentExpression" || type === "UpdateExpression") {
      const changed = namesIn(unwrap(node.left ?? node.argument)).filter(isTopLevel);
      const after = changed.flatMap(({ name }) => updates.get(name) ?? []);
      if (after.length > 0) edits.wrap(node, `((__avValue)=>(${after},__avValue))(`, ")");
    }
    const names = type === "VariableDeclarator" ? namesIn(node.id) : declared;
    forEachChild(node, (child) => visit(child, node, names));
  })(parsed.program, parsed.program, []);
}
