// Follows a name back through declarations, imports and parameters to the value that it stands for.
import {
  callbackParameterName,
  FOREIGN,
  globalName,
  memberName,
  moduleName,
  resultName,
} from "./libraries.ts";
import {
  type CallInfo,
  type LexicalScope,
  lookUp,
  type Origin,
  type ScopeAnalysis,
} from "../../compiler/scopes.ts";
import { isFunction, keyOf, type Node, stringOf, unwrap } from "../../compiler/syntax.ts";

/** A chain of aliases that is longer than this is not followed. */
const MAX_STEPS = 100;

type Resolve = (specifier: string) => string | undefined;

/** Names the values in one file, in the terms of `libraries.ts`. */
export class Bindings {
  readonly #scopes: ScopeAnalysis;
  readonly #resolve: Resolve | undefined;
  readonly #known = new Map<Origin[], string | undefined>();
  /** The variables met during the present question. They may refer to each other in a cycle. */
  readonly #visited = new Set<Origin[]>();
  #steps = 0;

  constructor(scopes: ScopeAnalysis, resolve?: Resolve) {
    this.#scopes = scopes;
    this.#resolve = resolve;
    for (const call of scopes.calls) this.#linkArguments(call);
  }

  /** The name of the value of an expression, if it is a known one. */
  nameOf(node: Node, scope: LexicalScope): string | undefined {
    const name = this.#expression(node, scope);
    if (this.#visited.size === 0) return name;
    // A variable that came out unknown may only have been waiting on one that then became known.
    const settled = [...this.#visited].every((origins) => !this.#known.has(origins));
    if (settled) this.#visited.forEach((origins) => this.#known.set(origins, undefined));
    this.#visited.clear();
    return name;
  }

  /** Notes what the call gives to a local function, and which function it may call back. */
  #linkArguments({ node, scope }: CallInfo): void {
    const args: Node[] = node.arguments;
    if (args.length === 0) return;
    const { parameters } = this.#scopes;
    for (const helper of this.#functions(node.callee, scope, 0)) {
      parameters.get(helper)?.forEach((origins, index) => {
        if (args[index]) origins.push({ kind: "expression", node: args[index], scope });
      });
    }
    // A title or options may come first; what follows the function is passed on to it.
    for (let index = 0; index < args.length && index < 3; index++) {
      const callbacks = this.#functions(args[index], scope, 0);
      for (const callback of callbacks) {
        parameters.get(callback)?.[0]?.push({ kind: "callback", callee: node.callee, scope });
      }
      if (callbacks.length > 0) break;
    }
  }

  /** The functions that an expression stands for: itself, a macro's `exec`, or a list of macros. */
  #functions(expression: Node, scope: LexicalScope, depth: number): Node[] {
    const node = unwrap(expression);
    if (isFunction(node)) return [node];
    if (depth > 3) return [];
    const follow = (next: Node | null | undefined, where = scope) =>
      next ? this.#functions(next, where, depth + 1) : [];
    switch (node.type) {
      case "Identifier": {
        const binding = lookUp(node.name, scope);
        const origin = binding?.path.length === 0 ? binding.origins[0] : undefined;
        return origin?.kind === "expression" ? follow(origin.node, origin.scope) : [];
      }
      case "ObjectExpression":
        return follow(node.properties.find((it: Node) => it.key && keyOf(it) === "exec")?.value);
      case "ArrayExpression":
        return depth > 1 ? [] : node.elements.slice(0, 16).flatMap((it: Node) => follow(it));
      case "CallExpression":
        return node.callee.property?.name === "macro" ? follow(node.arguments[0]) : [];
      default:
        return [];
    }
  }

  #expression(expression: Node, scope: LexicalScope): string | undefined {
    const node = unwrap(expression);
    switch (node.type) {
      case "Identifier": {
        const binding = lookUp(node.name, scope);
        if (!binding) return globalName(node.name);
        let name = this.#variable(binding.origins);
        for (const key of binding.path) name = name && key && memberName(name, key);
        return name;
      }
      case "MemberExpression": {
        const object = this.#step(node.object, scope);
        const key = object && keyOf(node);
        return key && memberName(object, key);
      }
      case "TSQualifiedName": {
        const object = this.#step(node.left, scope);
        return object && memberName(object, node.right.name);
      }
      case "AwaitExpression":
        return this.#step(node.argument, scope);
      case "ImportExpression":
        return this.#module(stringOf(node.source));
      case "CallExpression": {
        if (node.callee.name === "require") return this.#module(stringOf(node.arguments[0]));
        const callee = this.#step(node.callee, scope);
        return callee && resultName(callee);
      }
    }
  }

  #step(node: Node, scope: LexicalScope): string | undefined {
    if (this.#steps >= MAX_STEPS) return undefined;
    this.#steps++;
    const name = this.#expression(node, scope);
    this.#steps--;
    return name;
  }

  #module(specifier: string | undefined): string | undefined {
    if (!specifier) return undefined;
    const name = moduleName(specifier);
    return name === FOREIGN && this.#resolve ? moduleName(this.#resolve(specifier) ?? "") : name;
  }

  #variable(origins: Origin[]): string | undefined {
    if (this.#known.has(origins)) return this.#known.get(origins);
    if (this.#visited.has(origins)) return undefined;
    this.#visited.add(origins);
    for (const origin of origins) {
      const name = this.#origin(origin);
      if (!name) continue;
      this.#known.set(origins, name);
      return name;
    }
  }

  #origin(origin: Origin): string | undefined {
    switch (origin.kind) {
      case "module":
        return this.#module(origin.specifier);
      case "expression":
        return this.#step(origin.node, origin.scope);
      case "callback": {
        const callee = this.#step(origin.callee, origin.scope);
        return callee && callbackParameterName(callee);
      }
      case "type": {
        const name: Node | undefined = origin.name.typeName ?? origin.name.qualifier;
        if (!name) return undefined;
        const written = (name.right ?? name).name === "ExecutionContext";
        return written || this.#step(name, origin.scope) === "#context" ? "t" : undefined;
      }
    }
  }
}
