import { forEachChild, type Node } from "./syntax.ts";

/** The identifiers that a pattern declares or assigns to. */
export function namesIn(pattern: Node): Node[] {
  if (pattern.type === "Identifier") return [pattern];
  if (pattern.type === "MemberExpression") return [];
  if (pattern.type === "Property") return namesIn(pattern.value);
  if (pattern.type === "AssignmentPattern") return namesIn(pattern.left);
  const names: Node[] = [];
  forEachChild(pattern, (child) => names.push(...namesIn(child)));
  return names;
}
