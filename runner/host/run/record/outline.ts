// Parts a module's JavaScript into its top level and the bodies of its functions, and hashes the
// syntax of each. Types have been compiled away by then, and a tree has no comments or layout.
import { Script } from "node:vm";
import { isFunction, keyOf, type Node, parseCompiled } from "../../../../compiler/syntax.ts";

/** The top level of a module, or the body of a function. */
export interface Part {
  /** What a reason calls it. A function without a name has that of the one around it. */
  readonly name: string;
  /** The offset at which its function ends. */
  readonly end: number;
  /** Of all but the bodies of the functions in it. Their names and parameters count here. */
  readonly hash: string;
  readonly inner: readonly Part[];
}

/** Nothing if the code cannot be parted, or would not compile. */
export function outlineOf(code: string, digest: (text: string) => string): Part | undefined {
  function partOf(body: Node, name: string, end: number): Part {
    const inner: Part[] = [];
    let text = "";
    const visit = (node: Node, parent: Node | undefined): void => {
      text += "(";
      for (const key in node) {
        const value = node[key];
        if (key === "start" || key === "end" || key === "range" || key === "loc") continue;
        if (key === "value" && node.type === "Literal") continue;
        if (key === "body" && isFunction(node)) {
          inner.push(partOf(value, nameOf(node, parent) ?? name, node.end));
        } else if (typeof value === "object" && value !== null) visit(value, node);
        else text += typeof value === "string" ? `${value.length}:${value}` : `${value},`;
      }
      text += ")";
    };
    visit(body, undefined);
    return { name, end, hash: digest(text), inner };
  }
  try {
    const { program } = parseCompiled(code);
    checkWithEngine(program, code);
    return partOf(program, "a function", code.length);
  } catch {
    return undefined;
  }
}

function nameOf({ id }: Node, parent: Node | undefined): string | undefined {
  if (id || !parent) return id?.name;
  const named = parent.key ? parent : parent.id ?? parent.left;
  return named?.key || named?.property ? keyOf(named) ?? named.key?.name : named?.name;
}

/**
 * A function that never runs still fails its module if the engine refuses it, as it does a bad
 * regular expression or syntax that is too new. Nothing here is run.
 */
function checkWithEngine({ body }: Node, code: string): void {
  const statements = body.map((statement: Node): string => {
    const node = /^(Import|Export)/.test(statement.type) ? statement.declaration : statement;
    const text = node ? code.slice(node.start, node.end) : "";
    return statement.type === "ExportDefaultDeclaration" ? `(${text})` : text;
  });
  new Script(`(async function () {${statements.join(";\n").replaceAll("import.meta", "meta")}\n})`);
}
