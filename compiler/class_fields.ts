// When a class's fields get their values, where the transformer and a project's compiler differ.
import type { Edits } from "./edits.ts";
import { forEachChild, type Node, type Parsed, unwrap } from "./syntax.ts";

const MODIFIER = /\b(public|private|protected|readonly|override)\s/;

function classesIn({ program }: Parsed): Node[][] {
  const bodies: Node[][] = [];
  (function visit(node: Node): void {
    if (node.type === "ClassBody") bodies.push(node.body);
    forEachChild(node, visit);
  })(program);
  return bodies;
}

function isDecoratedField({ type, decorators }: Node): boolean {
  return type === "PropertyDefinition" && decorators.length > 0;
}

/**
 * Deno sets parameter properties first, so that a field's initializer can read them. No code may
 * move here, so each initializer becomes a private method, which the constructor calls.
 */
export function initializeAfterParameters(parsed: Parsed, edits: Edits, isLegacy: boolean): void {
  if (!parsed.text.includes("constructor") || !MODIFIER.test(parsed.text)) return;
  for (const members of classesIn(parsed)) {
    const constructor = members.find(({ kind, value }) => kind === "constructor" && value.body);
    if (!constructor?.value.params.some(({ type }: Node) => type === "TSParameterProperty")) {
      continue;
    }
    const fields = members.filter((member) =>
      member.type === "PropertyDefinition" && member.value && !member.static && !member.computed &&
      (isLegacy || !isDecoratedField(member))
    );
    const calls = fields.map(({ key, value }, index) => {
      const name = parsed.text.slice(key.start, key.end);
      const member = key.type === "Literal" ? `[${name}]` : `.${name}`;
      edits.wrapOutside(value, `void 0;#__avInit${index}(){this${member}=`, "}");
      return `this.#__avInit${index}();`;
    });
    const { body } = constructor.value;
    const superCall = (body.body as Node[])
      .find(({ expression }) => expression && unwrap(expression).callee?.type === "Super");
    if (calls.length > 0) edits.insert(superCall?.end ?? body.start + 1, `;${calls.join("")}`);
  }
}

/**
 * The transformer drops a field's standard decorators when it turns the field into an assignment.
 * In a file that has such a field, this removes the fields without a value, and returns true.
 */
export function keepDecoratedFields(parsed: Parsed, edits: Edits): boolean {
  const members = /(?<!["'\w])@[\w$(]/.test(parsed.text) ? classesIn(parsed).flat() : [];
  if (!members.some(isDecoratedField)) return false;
  for (const member of members) {
    if (member.type !== "PropertyDefinition" || member.value || isDecoratedField(member)) continue;
    if (member.key.type !== "PrivateIdentifier") edits.replace(member, ";");
  }
  return true;
}
