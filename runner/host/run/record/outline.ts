// Parts a module's JavaScript into its top level and the bodies of its functions, and hashes the
// syntax of each. Types have been compiled away by then, and a tree has no comments or layout.
import { Script } from "node:vm";
import { isFunction, keyOf, type Node, parseCompiled } from "../../../../compiler/syntax.ts";

/** The top level of a module, or the body of a function. */
export interface Part {
  /** What a reason calls it. A function without a name has that of the one around it. */
  readonly name: string;
  /** Its place, as `ModuleSource.bodies` has it. */
  readonly start: number;
  /** Of all but the bodies of the functions in it. Their names and parameters count here. */
  readonly hash: string;
  readonly inner: readonly Part[];
}

/** Nothing if the code cannot be parted, would not compile, or would not bear a worker's counters. */
export function outlineOf(code: string, digest: (text: string) => string): Part | undefined {
  function partOf(body: Node, name: string): Part {
    const inner: Part[] = [];
    let text = "";
    const visit = (node: Node, parent: Node | undefined): void => {
      // In it a counter's name could mean anything.
      if (node.type === "WithStatement") throw new Error("with");
      text += "(";
      for (const key in node) {
        const value = node[key];
        if (key === "start" || key === "end" || key === "range" || key === "loc") continue;
        if (key === "value" && node.type === "Literal") continue;
        if (key === "body" && isFunction(node)) {
          inner.push(partOf(value, nameOf(node, parent) ?? name));
        } else if (typeof value === "object" && value !== null) visit(value, node);
        else text += typeof value === "string" ? `${value.length}:${value}` : `${value},`;
      }
      text += ")";
    };
    visit(body, undefined);
    return { name, start: startOf(body), hash: digest(text), inner };
  }
  if (code.includes("use asm")) return undefined;
  try {
    const { program } = parseCompiled(code);
    checkWithEngine(program, code);
    return partOf(program, "a function");
  } catch {
    return undefined;
  }
}

/** A directive such as "use strict" holds only while it comes first. */
function startOf({ type, start, body }: Node): number {
  if (type !== "BlockStatement") return -start;
  return body.findLast((statement: Node) => statement.directive !== undefined)?.end ?? start + 1;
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
