// One walk over the tree that finds every call, and where each name's value may come from.
import { TOO_DEEP } from "./limits.ts";
import { SourceError } from "./source_error.ts";
import { forEachChild, isFunction, keyOf, type Node, type Parsed, unwrap } from "./syntax.ts";

/** Somewhere that a value comes from. */
export type Origin =
  | { kind: "expression"; node: Node; scope: LexicalScope }
  | { kind: "module"; specifier: string }
  /** The first parameter of a function that was passed to `callee`. */
  | { kind: "callback"; callee: Node; scope: LexicalScope }
  | { kind: "type"; name: Node; scope: LexicalScope };

/** A declared name: the property at `path` of a value from one of `origins`. */
export interface Binding {
  readonly origins: Origin[];
  readonly path: readonly (string | undefined)[];
}

/** The names that a block or a function declares. */
export interface LexicalScope {
  readonly parent: LexicalScope | undefined;
  names: Map<string, Binding> | undefined;
}

/** A call and its surroundings. */
export interface CallInfo {
  readonly node: Node;
  readonly scope: LexicalScope;
  /** The statement or concise arrow function that consists of this call, awaited or not. */
  readonly statement: Node | undefined;
  /** Set if a statement only reads properties of the result, as `expect(x).to.be.true` does. */
  readonly reading: { readonly node: Node; readonly statement: Node } | undefined;
  /** Whether a statement starts with it, so that a `(` before it could continue the last line. */
  readonly opensStatement: boolean;
  /** Whether an optional chain ends with it. */
  readonly endsChain: boolean;
  /** The function or program that the call is in. */
  readonly owner: Node;
  /** Whether the call holds an `await` or a `yield` of its owner. */
  suspends: boolean;
}

/** What the walk found. */
export interface ScopeAnalysis {
  /** Every call, an outer one before those inside it. */
  readonly calls: CallInfo[];
  /** The statements that only read properties, of something that is no call. */
  readonly reads: CallInfo[];
  /** The origins of each function's parameters, by position. */
  readonly parameters: Map<Node, Origin[][]>;
  readonly top: LexicalScope;
  /** Whether any of the variables that CommonJS provides is used without being declared. */
  readonly usesCommonJs: boolean;
}

/** The binding that a name refers to, or `undefined` for a global. */
export function lookUp(name: string, scope: LexicalScope | undefined): Binding | undefined {
  for (; scope; scope = scope.parent) {
    const binding = scope.names?.get(name);
    if (binding) return binding;
  }
}

/** The variables that CommonJS provides. */
export const COMMONJS_NAMES: ReadonlySet<string> = new Set([
  "require",
  "module",
  "exports",
  "__dirname",
  "__filename",
]);

/** Walks a program. Names are looked up only afterwards, so hoisting needs no care. */
export function analyzeScopes(
  { program, filename, lines }: Parsed,
  onIdentifier?: (node: Node, scope: LexicalScope) => void,
): ScopeAnalysis {
  const calls: CallInfo[] = [];
  const reads: CallInfo[] = [];
  const parameters = new Map<Node, Origin[][]>();
  const assignments: { node: Node; scope: LexicalScope }[] = [];
  const commonJsUses: { name: string; scope: LexicalScope }[] = [];
  const top: LexicalScope = { parent: undefined, names: undefined };
  let scope = top;
  let varScope = top;
  let owner = program;
  let suspensions = 0;
  let statement: Node | undefined;
  let statementValue: Node | undefined;
  let statementRoot: Node | undefined;
  let statementStart = -1;
  let chainEnd: Node | undefined;

  function declare(
    pattern: Node,
    into: LexicalScope,
    origins: Origin[],
    path: Binding["path"],
  ): void {
    switch (pattern.type) {
      case "Identifier":
        if (origins.length > 0 || !into.names?.has(pattern.name)) {
          (into.names ??= new Map()).set(pattern.name, { origins, path });
        }
        return;
      case "ObjectPattern":
        for (const property of pattern.properties) {
          if (property.type === "RestElement") declare(property.argument, into, origins, path);
          else declare(property.value, into, origins, [...path, keyOf(property)]);
        }
        return;
      case "ArrayPattern":
        for (const element of pattern.elements) if (element) declare(element, into, [], []);
        return;
      case "AssignmentPattern":
        return declare(pattern.left, into, origins, path);
      case "RestElement":
        return declare(pattern.argument, into, [], []);
      case "TSParameterProperty":
        return declare(pattern.parameter, into, origins, path);
    }
  }

  function valueOf(node: Node | null): Origin[] {
    return node ? [{ kind: "expression", node, scope }] : [];
  }

  function noteStatement(node: Node, expression: Node | null): void {
    if (!expression) return;
    const inner = unwrap(expression);
    statement = node;
    if (node.type === "ExpressionStatement") statementStart = node.start;
    const value = inner.type === "AwaitExpression" ? unwrap(inner.argument) : inner;
    let root = statementValue = value.type === "ChainExpression" ? value.expression as Node : value;
    while (root.type === "MemberExpression" && !root.computed) root = root.object;
    statementRoot = root;
    if (root === statementValue || root.type === "CallExpression" || inner !== value) return;
    reads.push({
      ...{ node: statementValue, scope, statement, reading: undefined, owner },
      ...{
        opensStatement: statementValue.start === statementStart,
        endsChain: false,
        suspends: true,
      },
    });
  }

  function visitFunction(node: Node): void {
    const outer = { scope, varScope, owner, suspensions };
    if (node.type === "FunctionDeclaration" && node.id) declare(node.id, scope, valueOf(node), []);
    else if (node.id) declare(node.id, scope = { parent: scope, names: undefined }, [], []);
    varScope = scope = { parent: scope, names: undefined };
    owner = node;
    const origins: Origin[][] = [];
    for (const parameter of node.params as Node[]) {
      const own: Origin[] = [];
      const name = (parameter.left ?? parameter).typeAnnotation?.typeAnnotation;
      if (name) own.push({ kind: "type", name, scope: outer.scope });
      // TypeScript's `this` parameter takes no argument.
      if (parameter.name !== "this") origins.push(own);
      declare(parameter, scope, own, []);
      visit(parameter);
    }
    parameters.set(node, origins);
    if (node.expression) noteStatement(node, node.body);
    if (node.body) visit(node.body);
    ({ scope, varScope, owner, suspensions } = outer);
  }

  function visitBlock(node: Node): void {
    const outer = scope;
    const outerVarScope = varScope;
    scope = { parent: scope, names: undefined };
    if (node.type === "StaticBlock" || node.type === "TSModuleBlock") varScope = scope;
    if (node.type === "CatchClause" && node.param) declare(node.param, scope, [], []);
    if (node.type === "ClassExpression" && node.id) declare(node.id, scope, [], []);
    forEachChild(node, visit);
    scope = outer;
    varScope = outerVarScope;
  }

  function visitImport(node: Node): void {
    for (const specifier of node.specifiers as Node[]) {
      const name = specifier.type === "ImportDefaultSpecifier"
        ? "default"
        : specifier.imported?.name ?? specifier.imported?.value;
      const origin: Origin = { kind: "module", specifier: node.source.value };
      declare(specifier.local, scope, [origin], name === undefined ? [] : [name]);
    }
  }

  function visit(node: Node): void {
    switch (node.type) {
      case "Identifier":
        onIdentifier?.(node, scope);
        if (COMMONJS_NAMES.has(node.name)) commonJsUses.push({ name: node.name, scope });
        if (!node.decorators?.length) return;
        break;
      case "Literal":
      case "TSInterfaceDeclaration":
      case "TSTypeAliasDeclaration":
        return;
      case "MemberExpression":
        visit(node.object);
        if (node.computed) visit(node.property);
        return;
      case "Property":
        if (node.computed) visit(node.key);
        return visit(node.value);
      case "CallExpression": {
        const isWhole = statementValue === node;
        const isRead = !isWhole && statementRoot === node;
        const call: CallInfo = {
          node,
          scope,
          statement: isWhole ? statement : undefined,
          reading: isRead ? { node: statementValue!, statement: statement! } : undefined,
          opensStatement: node.start === statementStart,
          endsChain: chainEnd === node,
          owner,
          suspends: false,
        };
        const before = suspensions;
        calls.push(call);
        forEachChild(node, visit);
        call.suspends = suspensions !== before;
        return;
      }
      case "ChainExpression":
        chainEnd = node.expression;
        break;
      case "ExpressionStatement":
      case "ReturnStatement":
        noteStatement(node, node.expression ?? node.argument);
        break;
      case "AwaitExpression":
      case "YieldExpression":
        suspensions++;
        break;
      case "VariableDeclaration":
        for (const { id, init } of node.declare ? [] : node.declarations as Node[]) {
          declare(id, node.kind === "var" ? varScope : scope, valueOf(init), []);
        }
        break;
      case "AssignmentExpression":
        if (node.left.type === "Identifier") assignments.push({ node, scope });
        break;
      case "ImportDeclaration":
        return visitImport(node);
      case "TSImportEqualsDeclaration": {
        const specifier = node.moduleReference.expression?.value;
        if (specifier) commonJsUses.push({ name: "require", scope });
        return declare(node.id, scope, specifier ? [{ kind: "module", specifier }] : [], []);
      }
      case "TSExportAssignment":
        commonJsUses.push({ name: "module", scope });
        break;
      case "ClassDeclaration":
      case "TSEnumDeclaration":
      case "TSModuleDeclaration":
        if (node.id) declare(node.id, scope, [], []);
        break;
      case "BlockStatement":
      case "CatchClause":
      case "ClassExpression":
      case "ForInStatement":
      case "ForOfStatement":
      case "ForStatement":
      case "StaticBlock":
      case "SwitchStatement":
      case "TSModuleBlock":
        return visitBlock(node);
      default:
        if (isFunction(node)) return visitFunction(node);
    }
    forEachChild(node, visit);
  }

  try {
    visit(program);
  } catch (error) {
    // The stack ran out, which can happen inside the limit if it is small or was nearly full.
    if (!(error instanceof RangeError)) throw error;
    throw new SourceError(TOO_DEEP, filename, lines.locate((statement ?? owner).start));
  }
  for (const { node, scope } of assignments) {
    const binding = lookUp(node.left.name, scope);
    if (binding?.path.length === 0) {
      binding.origins.push({ kind: "expression", node: node.right, scope });
    }
  }
  const usesCommonJs = commonJsUses.some(({ name, scope }) => !lookUp(name, scope));
  return { calls, reads, parameters, top, usesCommonJs };
}
