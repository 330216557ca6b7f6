// What a module's text says of the other files that it may depend on.
import { forEachChild, type Node, parseSource, stringOf } from "../../../../compiler/syntax.ts";
import type { RequestKind } from "../../../protocol/modules.ts";

/** A name in a module. One that is not `certain` may lead nowhere and still be right. */
export interface Reference {
  readonly kind: RequestKind;
  readonly specifier: string;
  readonly certain: boolean;
}

// Ways to run code that no specifier names.
const RUNS_OTHER_CODE =
  /child_process|worker_threads|["'](execa|cross-spawn|nano-spawn|tinyexec|zx|shelljs|(node:)?(vm|cluster))["']|\bDeno\.(Command|run|spawn)|\bnew Worker\b|\bimport\.meta\.glob|\brequire\.context|\b(?!require\b)[\w$]+\s*=\s*([\w$]+\.)?createRequire\(|\bcreateRequire\([^()]*\)\(/;
const READS_FILES =
  /["'](node:)?fs(\/promises|-extra)?["']|@std\/fs|\bDeno\.(read|open|l?stat)|["'](globby|fast-glob|glob|tinyglobby)["']/;
// Runners' own ways to name a module, as in `jest.requireActual("@/cart")` and `vi.importActual`.
const NAMES_A_MODULE =
  /^((require|import)(Actual|Mock)|(do|un|dont|doUn|deepUn|set|unstable_)?mock(Module)?|(create|gen)MockFromModule)$/i;
const LOADS_A_MODULE = /^(require|import)|FromModule$/;

/**
 * The files that a module names, or undefined if it may depend on any. Tests and their helpers that
 * read files may be reading code; for other modules that is too rare to give up on.
 */
export function referencesIn(
  text: string,
  path: string,
  isSuite: boolean,
): Reference[] | undefined {
  if (RUNS_OTHER_CODE.test(text) || (isSuite && READS_FILES.test(text))) return undefined;
  const references: Reference[] = [];
  const visit = (node: Node): void => {
    const isRequire = node.type === "CallExpression" && node.callee.name === "require";
    const named = isRequire
      ? node.arguments[0]
      : node.type === "TSExternalModuleReference"
      ? node.expression
      : node.source;
    if (named) {
      const specifier = stringOf(named);
      if (specifier === undefined) throw new Error("The specifier is computed.");
      const kind = isRequire || !node.source ? "require" : "import";
      const certain = (node.importKind ?? node.exportKind) !== "type";
      references.push({ kind, specifier, certain });
      return;
    }
    const called = node.type === "CallExpression" && (node.callee.property ?? node.callee).name;
    if (called && NAMES_A_MODULE.test(called)) {
      const [specifier, certain] = [stringOf(node.arguments[0]), LOADS_A_MODULE.test(called)];
      if (specifier === undefined && certain) throw new Error("The specifier is computed.");
      if (specifier) references.push({ kind: "import", specifier, certain });
    }
    // Such as the path in `new URL(…)`.
    const literal = stringOf(node);
    if (literal && /^\.\.?\//.test(literal)) {
      references.push({ kind: "require", specifier: literal, certain: false });
    }
    forEachChild(node, visit);
  };
  try {
    visit(parseSource(text, path).program);
    return references;
  } catch {
    return undefined;
  }
}
