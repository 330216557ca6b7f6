// An assertion that gets no diagram, such as `assert.throws(fn)`, has still been made.
import type { Edits } from "../../compiler/edits.ts";
import type { CallInfo } from "../../compiler/scopes.ts";
import { unwrap } from "../../compiler/syntax.ts";
import type { Bindings } from "./bindings.ts";

// Whatever a library calls `assert` is one, such as those of fast-check and sinon.
const ASSERTION =
  /^(assert(\.(?!customize$)[a-z]\w*)?|std\.assert\w*|#foreign\.(default\.)?assert(\.\w+|SpyCall\w*|\w*Snapshot)?)$/;

/** If the call is an assertion, evaluates `count` before it. The call itself stays as typed. */
export function countAssertion(
  call: CallInfo,
  bindings: Bindings,
  edits: Edits,
  count: string,
): void {
  const { node, scope, opensStatement } = call;
  let subject = unwrap(node.callee);
  const isMethod = subject.type === "MemberExpression";
  while (subject.type === "MemberExpression") subject = unwrap(subject.object);
  const isExpectation = isMethod && subject.type === "CallExpression" &&
    bindings.nameOf(subject.callee, scope) === "expect";
  if (!isExpectation && !ASSERTION.test(bindings.nameOf(node.callee, scope) ?? "")) return;
  if (opensStatement) edits.insert(node.start, `void ${count},`);
  else edits.wrap(node, `(${count},`, ")");
}
