// Has each `await` of a test or a hook tell the recorder where it stands, so that a timeout can be
// placed. `await x` becomes `await R.waits((x), "place")`, which awaits the very same value.
import type { Edits } from "../../compiler/edits.ts";
import type { CallInfo } from "../../compiler/scopes.ts";
import {
  forEachChild,
  isFunction,
  keyOf,
  type Node,
  type Parsed,
  unwrap,
} from "../../compiler/syntax.ts";
import { RECORDER_NAME } from "../recorder.ts";
import type { Bindings } from "./bindings.ts";

const DECLARES =
  /^(test|[fx]?it|specify|(before|after)(Each|All)?|Deno\.test|t\.(test|step))(\.|$)/;
const DECLARING_IMPORT = /^#(test|avow|node:test(\/t)?|expect\/test)$/;
/** Vitest's compiler finds these by their shape, and moves them or reads their `import()`. */
const READ_BY_VITEST = /^(vi|vitest)\.(hoisted|mock|unmock|doMock|doUnmock)$/;
// A function's text may be run where there is no recorder.
const WAITS = `(typeof ${RECORDER_NAME}=="undefined"?x=>x:${RECORDER_NAME}.waits)`;

/** The dotted name of a callee, without the calls within it, such as `test.each`. */
function chainOf(expression: Node): string {
  const node = unwrap(expression);
  if (node.type === "MemberExpression") return `${chainOf(node.object)}.${keyOf(node)}`;
  const inner: Node | undefined = node.callee ?? node.tag;
  return inner ? chainOf(inner) : node.name ?? "";
}

/** Marks the async functions that a call hands to a runner. Other functions stay as typed. */
export function markAwaits(
  { node, scope }: CallInfo,
  bindings: Bindings,
  { lines }: Parsed,
  edits: Edits,
  displayName: string,
): void {
  const bodies = (node.arguments as Node[]).map(unwrap).filter((it) => it.async && !it.generator);
  if (bodies.length === 0) return;
  const name = bindings.nameOf(node.callee, scope) ?? "";
  if (!DECLARING_IMPORT.test(name) && !DECLARES.test(chainOf(node.callee))) return;
  const file = displayName.split("/").map(encodeURIComponent).join("/");

  function mark(value: Node, at: Node): void {
    const { line, column } = lines.locate(at.start);
    edits.wrap(value, `${WAITS}((`, `),"${file}:${line + 1}:${column + 1}")`);
  }

  const isLeftAlone = ({ type, callee }: Node): boolean =>
    type === "CallExpression" && READ_BY_VITEST.test(chainOf(callee));

  function visit(node: Node): void {
    if (isFunction(node) || isLeftAlone(node)) return;
    // A mark in its body would still stand while the loop waits for the next item.
    if (node.type === "ForOfStatement" && node.await) return mark(node.right, node);
    // An async function waits for what it returns.
    const waits = node.type === "AwaitExpression" || node.type === "ReturnStatement";
    const value: Node | null = waits ? node.argument : null;
    if (value && value.type !== "AwaitExpression" && !isLeftAlone(unwrap(value))) mark(value, node);
    forEachChild(node, visit);
  }

  for (const { body, expression } of bodies) {
    if (expression && body.type !== "AwaitExpression") mark(body, body);
    visit(body);
  }
}
