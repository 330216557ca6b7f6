// Writes an assertion's description as one string literal. An engine compiles that for next to
// nothing, and the recorder parses it only on failure.
import type { StoredProbe, StoredSite } from "../recorder.ts";
import type { ProbedPart } from "./probes.ts";
import { type Node, type Parsed, unwrap } from "../../compiler/syntax.ts";

/** A JavaScript string literal, on one line, that holds the site in JSON. */
export function siteLiteral(parsed: Parsed, file: string, call: Node, parts: ProbedPart[]): string {
  const { text, lines } = parsed;
  const { line, column } = lines.locate(call.start);
  const typed = text.slice(call.start, call.end);
  const source = typed.replace(/\r\n?/g, "\n");
  const offset = source.length === typed.length
    ? (at: number) => at - call.start
    : (at: number) => text.slice(call.start, at).replaceAll("\r\n", "\n").length;
  const probes = parts.map(({ node, anchor, path, literal, quoted, clue }) => {
    const probe: StoredProbe = [offset(node.start), offset(node.end), offset(anchor), path];
    const operator = node.type === "BinaryExpression" ? node.operator : "";
    const spelt = quoted ? engineSpelling(node) : undefined;
    const role = clue ?? (literal ? 1 : 0);
    if (spelt && spelt !== text.slice(node.start, node.end)) probe.push(operator, role, spelt);
    else if (role) probe.push(operator, role);
    else if (operator) probe.push(operator);
    return probe;
  });
  INDENT.lastIndex = lines.starts[line];
  const site: StoredSite = [file, line + 1, column, source, INDENT.exec(text)![0], probes];
  return `'${JSON.stringify(site).replace(UNSAFE, (found) => ESCAPES[found])}'`;
}

const INDENT = /[ \t]*/y;
// `</` and `<!` could end an inline script element.
const UNSAFE = /[\\'\u2028\u2029]|<(?=[/!])/g;
const ESCAPES: Record<string, string> = {
  "\\": "\\\\",
  "'": "\\'",
  "\u2028": "\\u2028",
  "\u2029": "\\u2029",
  "<": "\\x3c",
};

/** How V8 writes an expression in a message such as "a.b(...).c is not a function". */
function engineSpelling(expression: Node | null): string {
  const node = expression && unwrap(expression);
  switch (node?.type) {
    case "Identifier":
      return node.name;
    case "PrivateIdentifier":
      return `#${node.name}`;
    case "ThisExpression":
      return "this";
    case "Literal":
      return typeof node.value === "string" ? `"${node.value}"` : node.raw;
    case "ChainExpression":
      return engineSpelling(node.expression);
    case "MemberExpression": {
      const object = engineSpelling(node.object) + (node.optional ? "?." : "");
      const isName = !node.computed || typeof node.property.value === "string";
      if (!isName) return `${object}[${engineSpelling(node.property)}]`;
      const name = node.computed ? node.property.value : engineSpelling(node.property);
      return `${object}${node.optional ? "" : "."}${name}`;
    }
    case "CallExpression":
    case "TaggedTemplateExpression":
      return `${engineSpelling(node.callee ?? node.tag)}(...)`;
    case "ArrayExpression":
      return `[${node.elements.map(engineSpelling)}]`;
    case "ObjectExpression":
      return `{${"(intermediate value)".repeat(node.properties.length)}}`;
    case "BinaryExpression":
    case "LogicalExpression":
      return `(${engineSpelling(node.left)} ${node.operator} ${engineSpelling(node.right)})`;
    default:
      return "(intermediate value)";
  }
}
