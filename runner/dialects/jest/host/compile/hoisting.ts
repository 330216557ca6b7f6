// Makes `jest.mock` and its kin run first in their block, in code that is CommonJS by now. Each
// statement becomes a declared function, which the language hoists, so that no line moves.
import { Edits } from "../../../../../compiler/edits.ts";
import {
  forEachChild,
  keyOf,
  type Node,
  parseSource,
  unwrap,
} from "../../../../../compiler/syntax.ts";
import type { Mapped } from "../../../vitest/host/compile/hoisting.ts";

const METHODS = "mock|unmock|deepUnmock|enableAutomock|disableAutomock";
const HOISTED = new RegExp(`^(${METHODS})$`);

/** Fits code that may have a call to hoist. */
export const JEST_HOISTS: RegExp = new RegExp(`\\bjest\\s*\\.\\s*(${METHODS})\\s*\\(`);

/**
 * Rewrites the code, and keeps its mappings in step. In ES5 a factory that runs early finds the
 * file's variables undefined, where in later versions it throws.
 */
export function hoistJestCalls(source: Mapped, isEs5: boolean): Mapped {
  const { code } = source;
  if (!JEST_HOISTS.test(code)) return source;
  const parsed = parseSource(code, "compiled.js");
  const edits = new Edits(code, parsed.lines);
  let count = 0;

  function hoistIn(statements: readonly Node[], isTop: boolean): void {
    const hoisted = statements.filter(({ type, expression }) =>
      type === "ExpressionStatement" && expression.type === "CallExpression" && rootOf(expression)
    );
    if (hoisted.length === 0) return;
    let calls = "";
    const wrap = (statement: Node, before = ""): void => {
      const name = `__avHoisted${++count}`;
      edits.wrap(statement, `${before}function ${name}(){`, "}");
      calls += `${name}();`;
    };
    const words = new Set(
      hoisted.flatMap(({ start, end }) => code.slice(start, end).split(/[^\w$]+/)),
    );
    for (const statement of statements) {
      const [{ id, init }, other] = statement.kind === "const" ? statement.declarations : [{}];
      // Babel takes a constant along if a factory names it, and no code runs to make its value.
      const comesAlong = !other && words.has(id?.name) && !/^mock/i.test(id.name) && isPlain(init);
      if (!comesAlong && !(isEs5 && isTop && /^(let|const)$/.test(statement.kind))) continue;
      const keyword = { start: statement.start, end: statement.start + statement.kind.length };
      edits.replace(keyword, comesAlong ? "" : "var");
      if (comesAlong) wrap(statement, `var ${id.name};`);
    }
    for (const statement of hoisted) {
      const holder: string | undefined = rootOf(statement.expression)!.object?.name;
      if (holder && isTop) calls += `var ${holder}=require("@jest/globals");`;
      wrap(statement);
    }
    edits.insert(statements.find(({ directive }) => !directive)!.start, calls);
  }

  (function visit(node: Node): void {
    if (/^(Program|BlockStatement)$/.test(node.type)) hoistIn(node.body, node.type === "Program");
    forEachChild(node, visit);
  })(parsed.program);
  return { code: edits.apply(), mappings: edits.carry(source.mappings) };
}

/** The `jest` at the start of a chain of calls that are hoisted. */
function rootOf(node: Node): Node | undefined {
  if (node.type === "Identifier") return node.name === "jest" ? node : undefined;
  if (node.type === "MemberExpression") {
    return keyOf(node) === "jest" && /^globals_\$\d+$/.test(node.object.name) ? node : undefined;
  }
  const { type, callee } = node;
  const isHoisted = type === "CallExpression" && callee.type === "MemberExpression" &&
    HOISTED.test(keyOf(callee) ?? "");
  return isHoisted ? rootOf(callee.object) : undefined;
}

function isPlain(value: Node | null): boolean {
  const node = value && unwrap(value);
  if (!node || /^(Literal|(Arrow)?FunctionExpression)$/.test(node.type)) return true;
  if (node.type === "Property") return !node.computed && isPlain(node.value);
  if (node.type === "UnaryExpression") return isPlain(node.argument);
  return (node.elements ?? node.properties ?? (node.quasis && node.expressions))?.every(isPlain) ??
    false;
}
