// Makes `vi.mock`, `vi.unmock` and `vi.hoisted` run before a module's imports. Each statement
// becomes a declared function, which the language hoists, so that no line moves.
import { Edits } from "../../../../compiler/edits.ts";
import {
  forEachChild,
  keyOf,
  type Node,
  type Parsed,
  unwrap,
} from "../../../../compiler/syntax.ts";
import { namesIn } from "../../../../compiler/patterns.ts";
import { RUNNER_VARIABLE } from "../ssr_module.ts";

/** Code, and the mappings from it to the source as typed. */
export interface Mapped {
  readonly code: string;
  readonly mappings: string;
}

const MAY_HOIST = /\b(vi|vitest)\s*\.\s*(mock|unmock|hoisted|doMock|doUnmock)\s*\(/;
// `vi.mock(import("./cart"))` is there for the types, and loads nothing.
const TYPED_PATH =
  /(\b(?:vi|vitest)\s*\.\s*(?:mock|unmock|doMock|doUnmock)\s*\(\s*)((?:await\s+)?import)(?=\s*\()/g;

/** Also returns the statements that call what was hoisted. */
export function hoistVitestCalls(source: Mapped, parsed: Parsed): Mapped & { calls: string } {
  if (!MAY_HOIST.test(source.code)) return { ...source, calls: "" };
  const edits = new Edits(source.code, parsed.lines);
  const paths: Node[] = [];
  let [calls, moved, count] = ["", "", 0];

  function hoist(statement: Node, isTop: boolean): void {
    const { start, end, kind, declarations } = statement;
    const name = `__avHoisted${++count}`;
    const value: Node = declarations?.[0].init ?? statement.expression;
    const waits = awaits(statement);
    const names = declarations && namesIn(declarations[0].id).map(({ name }) => name);
    const open = `${names?.length ? `var ${names};` : ""}${
      waits ? "async " : ""
    }function ${name}(){(`;
    const inner: Node = declarations?.[0] ?? value;
    if (!isTop) calls += `${RUNNER_VARIABLE}.hoistNested?.();`;
    calls += `${waits ? "await " : ""}${name}();`;
    if (isTop) {
      if (kind) edits.replace({ start, end: start + kind.length }, open);
      else edits.insert(start, open);
      return edits.insert(inner.end, ")}");
    }
    // One that stands in a function is hoisted out of it, and so has to move.
    moved += `\n${open}${source.code.slice(inner.start, inner.end).replace(TYPED_PATH, "$1")})}`;
    edits.replace({ start, end }, ";");
  }

  (function visit(node: Node, parent: Node | undefined, isHoisted: boolean): void {
    if (!isHoisted && isToBeHoisted(node) && parent?.type !== "ExportNamedDeclaration") {
      hoist(node, parent?.type === "Program");
      if (parent?.type !== "Program") return;
      isHoisted = true;
    }
    if (/^(do)?(un)?mock$/i.test(methodOf(node) ?? "") && node.arguments[0]) {
      paths.push(node.arguments[0]);
    }
    forEachChild(node, (child) => visit(child, node, isHoisted));
  })(parsed.program, undefined, false);

  for (const path of paths) {
    const imported = path.argument ?? path;
    if (imported.type !== "ImportExpression") continue;
    edits.replace({ start: path.start, end: imported.start + "import".length }, "");
  }
  return { code: edits.apply() + moved, mappings: edits.carry(source.mappings), calls };
}

function awaits(node: Node): boolean {
  let found = node.type === "AwaitExpression";
  if (!node.type.includes("Function")) {
    forEachChild(node, (child) => void (found ||= awaits(child)));
  }
  return found;
}

function methodOf({ type, callee }: Node): string | undefined {
  const isOfVi = type === "CallExpression" && callee.type === "MemberExpression" &&
    /^(vi|vitest)$/.test(callee.object.name);
  return isOfVi ? keyOf(callee) : undefined;
}

function isToBeHoisted({ type, expression, declarations }: Node): boolean {
  const isDeclaration = type === "VariableDeclaration" && declarations.length === 1;
  const value = isDeclaration ? declarations[0].init : type === "ExpressionStatement" && expression;
  if (!value) return false;
  const inner = unwrap(value);
  const method = methodOf(inner.type === "AwaitExpression" ? unwrap(inner.argument) : inner);
  return method === "hoisted" || (!isDeclaration && (method === "mock" || method === "unmock"));
}
