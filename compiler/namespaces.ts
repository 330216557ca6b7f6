// The transformer copies a namespace's `export let` once, so that later assignments are lost.
// Here each becomes a local variable with an accessor on the namespace, which keeps the two in step.
import type { Edits } from "./edits.ts";
import type { Node, Parsed } from "./syntax.ts";
import { namesIn } from "./patterns.ts";

/** Adds the edits that make the variables which namespaces export stay live. */
export function linkNamespaceVariables(parsed: Parsed, edits: Edits): void {
  const { text } = parsed;
  if (!/\bexport\s+(let|var)\b/.test(text) || !/\b(namespace|module)\s/.test(text)) return;
  (function visit(statements: Node[], namespace?: string): void {
    for (const statement of statements) {
      const node: Node = statement.declaration ?? statement;
      if (node.declare) continue;
      if (node.type === "TSModuleDeclaration" && node.body) {
        visit(node.body.body, (node.id.right ?? node.id).name);
      } else if (namespace && node !== statement && (node.kind === "let" || node.kind === "var")) {
        const accessors = (node.declarations as Node[]).flatMap(({ id }) => namesIn(id))
          .map(({ name }) =>
            `globalThis.Object.defineProperty(${namespace},"${name}",{enumerable:true,` +
            `configurable:true,get:()=>${name},set:(${name}_)=>{${name}=${name}_}});`
          );
        edits.replace({ start: statement.start, end: statement.start + "export".length }, "");
        edits.insert(statement.end, `;${accessors.join("")}`);
      }
    }
  })(parsed.program.body);
}
