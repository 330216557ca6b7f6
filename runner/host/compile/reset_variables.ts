// Finds the variables that a file's `beforeEach` hooks reset, which overlapping tests would share.
import { analyzeScopes, lookUp } from "../../../compiler/scopes.ts";
import {
  forEachChild,
  isFunction,
  type Node,
  parseSource,
  unwrap,
} from "../../../compiler/syntax.ts";

function namesWithin(node: Node, pick: (node: Node) => Node | undefined, names: Set<string>): void {
  let target = pick(node);
  while (target?.type === "MemberExpression") target = unwrap(target.object);
  if (target?.type === "Identifier") names.add(target.name);
  forEachChild(node, (child) => {
    if (node.computed || (child !== node.property && child !== node.key)) {
      namesWithin(child, pick, names);
    }
  });
}

/** A variable that a `beforeEach` assigns to, and that the test around a line, from 1, uses. */
export function variableResetFor(
  source: string,
  filename: string,
  line: number,
): string | undefined {
  const parsed = parseSource(source, filename);
  const lineOf = (offset: number) => parsed.lines.locate(offset).line + 1;
  const reset = new Set<string>();
  const used = new Set<string>();
  let test: Node | undefined;
  for (const { node, scope } of analyzeScopes(parsed).calls) {
    const callback = (node.arguments as Node[]).map(unwrap).find(isFunction);
    if (!callback) continue;
    const callee = parsed.text.slice(node.callee.start, node.callee.end);
    if (/\bbeforeEach$/.test(callee)) {
      const assigned = new Set<string>();
      const targetOf = (it: Node) => it.type === "AssignmentExpression" ? it.left : undefined;
      namesWithin(callback, targetOf, assigned);
      for (const name of assigned) if (lookUp(name, scope)) reset.add(name);
    } else if (/^(test|it)\b(?!.*\b(describe|group)\b)/.test(callee)) {
      if (lineOf(callback.start) <= line && line <= lineOf(callback.end)) test = callback;
    }
  }
  if (test) namesWithin(test, (it) => it.type === "Identifier" ? it : undefined, used);
  return [...reset].find((name) => used.has(name));
}
