import type { Callee, Parameter, Signature } from "./types.ts";

const IDENTIFIER = /^[\p{ID_Start}$_](?:[\p{ID_Continue}$]|\u200c|\u200d)*$/u;

/**
 * Reads a signature, in time linear in its length. Gives `null` for text that is no signature.
 *
 * @example
 * ```ts
 * import { parse } from "@avow/test/signature";
 *
 * const signature = parse("t.is(actual, expected, [message])");
 * signature?.callee; // { type: "MemberExpression", object: "t", member: "is" }
 * signature?.args[2]; // { name: "message", optional: true }
 * ```
 */
export function parse(text: string): Signature | null {
  if (typeof text !== "string") return null;
  const source = text.trim();
  const open = source.indexOf("(");
  if (open === -1 || !source.endsWith(")")) return null;
  const callee = parseCallee(source.slice(0, open));
  const args = callee && parseParameters(source.slice(open + 1, -1));
  return args && { callee, args };
}

function parseCallee(text: string): Callee | null {
  const names = text.split(".").map((name) => name.trim());
  if (!names.every((name) => IDENTIFIER.test(name))) return null;
  const last = names.pop()!;
  return names.length === 0
    ? { type: "Identifier", name: last }
    : { type: "MemberExpression", object: names.join("."), member: last };
}

function parseParameters(text: string): Parameter[] | null {
  const pieces = text.split(",").map((piece) => piece.trim());
  // An empty first piece is an empty list, or the leading comma that call-signature lets through.
  if (pieces[0] === "") pieces.shift();
  const parameters: Parameter[] = [];
  for (const piece of pieces) {
    const parameter = parseParameter(piece);
    if (!IDENTIFIER.test(parameter.name) || parameters.at(-1)?.rest) return null;
    parameters.push(parameter);
  }
  return parameters;
}

function parseParameter(text: string): Parameter {
  if (text.startsWith("...")) return { name: text.slice(3).trim(), optional: true, rest: true };
  if (text.startsWith("[") && text.endsWith("]")) {
    return { name: text.slice(1, -1).trim(), optional: true };
  }
  return { name: text, optional: false };
}
