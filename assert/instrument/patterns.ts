// The `patterns` option of `empower` and `customize` says which methods are assertions. Where its
// strings are written in the file, the rewrite reads them too, so nothing is declared twice.
import { generate, parse } from "../../signature/mod.ts";
import type { Bindings } from "./bindings.ts";
import { resultName } from "./libraries.ts";
import { type LexicalScope, lookUp, type ScopeAnalysis } from "../../compiler/scopes.ts";
import { forEachChild, isFunction, type Node, stringOf } from "../../compiler/syntax.ts";

/** The signatures in those options, each with `assert` for its object. */
export function empoweredPatterns(scopes: ScopeAnalysis, bindings: Bindings): string[] {
  const patterns: string[] = [];
  const seen = new Set<Node>();

  function collect(node: Node, scope: LexicalScope): void {
    if (seen.has(node) || isFunction(node)) return;
    seen.add(node);
    const signature = parse(stringOf(node) ?? "");
    if (signature) {
      const callee = signature.callee.type === "Identifier"
        ? { ...signature.callee, name: "assert" }
        : { ...signature.callee, object: "assert" };
      patterns.push(generate({ ...signature, callee }));
    }
    const origin = node.type === "Identifier" ? lookUp(node.name, scope)?.origins[0] : undefined;
    if (origin?.kind === "expression") collect(origin.node, origin.scope);
    forEachChild(node, (child) => collect(child, scope));
  }

  for (const { node, scope } of scopes.calls) {
    const options: Node | undefined = node.arguments.at(-1);
    if (options && resultName(bindings.nameOf(node.callee, scope) ?? "")) collect(options, scope);
  }
  return patterns;
}
