// Deno caches a module's bytecode before the module runs, when V8 has compiled none of its
// functions, so every worker would compile them again. V8 compiles a function at once if it is an
// expression in parentheses. This gives that form to every function of a bundle that can take it.
import { forEachChild, type Node, parseSource } from "../../../../compiler/syntax.ts";

/** The same module, with its functions in the form that V8 compiles at once. */
export function compiledEagerly(bundle: string): string {
  const { program, text } = parseSource(bundle, "bundle.mjs");
  const textOf = ({ start, end }: Node): string => text.slice(start, end);

  /** A node's text from an offset on, with what stands in it rewritten. */
  function inside(node: Node, from: number = node.start): string {
    let code = "";
    forEachChild(node, (child) => {
      if (child.start < from) return;
      code += text.slice(from, child.start) + print(child);
      from = child.end;
    });
    return code + text.slice(from, node.end);
  }

  function print(node: Node): string {
    if (node.type === "ClassBody") return printClassBody(node);
    if (node.type === "Property" && (node.method || node.kind !== "init")) {
      return canMove(node) ? `${textOf(node.key)}: ${asExpression(node.value)}` : asMethod(node);
    }
    return node.type.endsWith("FunctionExpression") ? `(${inside(node)})` : inside(node);
  }

  function printClassBody({ body }: Node): string {
    // A class has all its methods before any of its fields is set.
    let methods = "";
    let rest = "";
    for (const member of body) {
      if (member.type !== "MethodDefinition") rest += `${print(member)}\n`;
      else if (!canMove(member) || member.static) rest += `${asMethod(member)}\n`;
      else if (member.key.type === "PrivateIdentifier") {
        methods += `${textOf(member.key)} = ${asExpression(member.value)};\n`;
      } else {
        const name = textOf(member.key);
        methods += `static { Object.defineProperty(this.prototype, "${name}", { ` +
          `value: { ${name}: ${asExpression(member.value)} }.${name}, ` +
          "writable: true, configurable: true }); }\n";
      }
    }
    return `{\n${methods}${rest}}`;
  }

  /** Accessors and constructors have no other form, and only a method has a `super`. */
  function canMove({ kind, computed, key, value }: Node): boolean {
    return (kind === "method" || kind === "init") && !computed && key.type.endsWith("Identifier") &&
      !/\bsuper\b/.test(textOf(value));
  }

  function asMethod({ start, value }: Node): string {
    return text.slice(start, value.start) + inside(value);
  }

  /** It has no name of its own, and takes that of the variable or the key. */
  function asExpression(fn: Node): string {
    const opening = `${fn.async ? "async " : ""}function${fn.generator ? "*" : ""}`;
    return `(${opening} ${inside(fn, fn.id?.end)})`;
  }

  // Declared functions are hoisted.
  const isDeclared = ({ type }: Node): boolean => type === "FunctionDeclaration";
  const statements: Node[] = program.body;
  return [
    ...statements.filter(isDeclared).map((fn) => `var ${fn.id.name} = ${asExpression(fn)};`),
    ...statements.filter((statement) => !isDeclared(statement)).map(print),
  ].join("\n");
}
