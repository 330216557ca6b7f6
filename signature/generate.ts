import type { Callee, Parameter, Signature } from "./types.ts";

/**
 * Writes a signature in canonical spacing: the inverse of `parse`.
 *
 * @example
 * ```ts
 * import { generate } from "@avow/test/signature";
 *
 * generate({
 *   callee: { type: "Identifier", name: "assert" },
 *   args: [{ name: "value", optional: false }, { name: "message", optional: true }],
 * }); // "assert(value, [message])"
 * ```
 */
export function generate(signature: Signature): string {
  if (!signature?.callee || !Array.isArray(signature.args)) {
    throw new TypeError(
      "generate() needs a signature, { callee, args }. If it came from parse(), check for null.",
    );
  }
  return `${calleeText(signature.callee)}(${signature.args.map(parameterText).join(", ")})`;
}

/** The callee as it is written, such as `assert.strict.equal`. */
export function calleeText(callee: Callee): string {
  return callee.type === "MemberExpression" ? `${callee.object}.${callee.member}` : callee.name;
}

function parameterText({ name, optional, rest }: Parameter): string {
  if (rest) return `...${name}`;
  return optional ? `[${name}]` : name;
}
