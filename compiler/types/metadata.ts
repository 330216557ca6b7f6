// `emitDecoratorMetadata` records a constructor for each type in a decorated signature. For a name
// that is no class, tsc looks at its declaration, so such a name is replaced here by a plain type.
import type { Edits } from "../edits.ts";
import { forEachChild, type Node, unwrap } from "../syntax.ts";
import type { DeclarationIndex, StatementBlock, TypeDeclaration } from "./declarations.ts";

/** A type for which the transformer records the same constructor as tsc does for the real one. */
type Plain =
  | "string"
  | "number"
  | "boolean"
  | "bigint"
  | "symbol"
  | "object"
  | "void"
  | "[]"
  | "(()=>0)";

const MAX_ALIASES = 20;

/** Adds the edits that make the transformer record what tsc would. */
export function simplifyDecoratedTypes(
  program: Node,
  block: StatementBlock,
  declarations: DeclarationIndex,
  edits: Edits,
  strictNullChecks: boolean,
): void {
  const kinds = new Kinds(declarations, strictNullChecks);
  function simplify(type: Node | undefined): void {
    if (type?.type === "TSParenthesizedType") simplify(type.typeAnnotation);
    else if (type?.types) type.types.forEach(simplify);
    if (type?.type !== "TSTypeReference") return;
    const plain = kinds.ofName(declarations.of(type.typeName, block));
    if (plain) edits.replace(type, plain);
  }
  function simplifyParameter(parameter: Node): void {
    const inner: Node = parameter.parameter ?? parameter;
    const type: Node | undefined = (inner.left ?? inner).typeAnnotation?.typeAnnotation;
    if (inner.type !== "RestElement" || type?.type !== "TSArrayType") return simplify(type);
    // For a rest parameter tsc records the type of one element.
    edits.replace({ start: type.elementType.end, end: type.end }, "");
    edits.replace({ start: inner.start, end: inner.argument.start }, "");
    simplify(type.elementType);
  }
  (function visit(node: Node): void {
    for (const member of node.type.startsWith("Class") && node.body.body as Node[] || []) {
      const parameters: Node[] = member.type === "MethodDefinition" ? member.value.params : [];
      const bearers = [member, ...parameters, ...member.kind === "constructor" ? [node] : []];
      if (!bearers.some(({ decorators }) => decorators?.length)) continue;
      parameters.forEach(simplifyParameter);
      const annotation = member.kind ? member.value.returnType : member.typeAnnotation;
      simplify(annotation?.typeAnnotation);
    }
    forEachChild(node, visit);
  })(program);
}

class Kinds {
  readonly #declarations: DeclarationIndex;
  readonly #strictNullChecks: boolean;

  constructor(declarations: DeclarationIndex, strictNullChecks: boolean) {
    this.#declarations = declarations;
    this.#strictNullChecks = strictNullChecks;
  }

  /** Nothing for a name whose own value is recorded, or whose declaration is unknown. */
  ofName(found: readonly TypeDeclaration[], depth = 0): Plain | undefined {
    const named = (type: string): TypeDeclaration | undefined =>
      found.find(({ node }) => node.type === type);
    const [alias, enumeration, shape] = ["TypeAlias", "Enum", "Interface"]
      .map((kind) => named(`TS${kind}Declaration`));
    const constructor = named("ClassDeclaration");
    if (constructor) return depth > 0 ? "object" : constructor.isTypeOnly && "(()=>0)" || undefined;
    if (alias) return this.#ofType(alias.node.typeAnnotation, alias.block, depth + 1);
    if (enumeration) {
      const members: Node[] = enumeration.node.body.members;
      return common(members.map(({ initializer }) => ofLiteral(initializer) ?? "number"));
    }
    // An interface beside a variable of its name is how the library declares a class.
    const variable = named("VariableDeclarator");
    return shape && (!variable || variable.isTypeOnly)
      ? ofMembers(shape.node.body.body)
      : undefined;
  }

  #ofType(type: Node, block: StatementBlock, depth: number): Plain {
    if (depth > MAX_ALIASES) return "object";
    const inner = (part: Node): Plain => this.#ofType(part, block, depth + 1);
    switch (type.type) {
      case "TSParenthesizedType":
        return inner(type.typeAnnotation);
      case "TSTypeOperator":
        return type.operator === "keyof" ? "string" : inner(type.typeAnnotation);
      case "TSUnionType": {
        const parts = (type.types as Node[]).map(inner);
        return common(parts.filter((part) => this.#strictNullChecks || part !== "void"));
      }
      case "TSIntersectionType":
        return (type.types as Node[]).map(inner).find((part) => part !== "object") ?? "object";
      case "TSTypeReference":
        if (/^(Readonly)?Array$/.test(type.typeName.name)) return "[]";
        return this.ofName(this.#declarations.of(type.typeName, block), depth) ?? "object";
      case "TSIndexedAccessType":
        return this.#ofValuesIn(type.objectType, block);
      case "TSLiteralType":
        return ofLiteral(type.literal) ?? "number";
      case "TSTemplateLiteralType":
        return "string";
      case "TSArrayType":
      case "TSTupleType":
        return "[]";
      case "TSFunctionType":
        return "(()=>0)";
      case "TSTypeLiteral":
        return ofMembers(type.members);
    }
    if (/^TS(Null|Undefined|Void|Never)Keyword$/.test(type.type)) return "void";
    const keyword = /^TS(String|Number|Boolean|BigInt|Symbol)Keyword$/.exec(type.type)?.[1];
    return keyword?.toLowerCase() as Plain ?? "object";
  }

  /** `(typeof Role)[keyof typeof Role]`, with which a constant stands in for an enum. */
  #ofValuesIn(type: Node, block: StatementBlock): Plain {
    const name: Node | undefined = (type.typeAnnotation ?? type).exprName;
    const variable = name && this.#declarations.of(name, block)
      .find(({ node }) => node.type === "VariableDeclarator")?.node;
    const value = variable?.id.typeAnnotation?.typeAnnotation ??
      (variable?.init && unwrap(variable.init));
    const parts: Node[] = value?.members ?? value?.properties ?? value?.elements ?? [];
    return common(parts.map((part) => {
      const literal = part?.typeAnnotation?.typeAnnotation?.literal ??
        (part?.key ? part.value : part);
      return ofLiteral(literal) ?? "object";
    }));
  }
}

function ofLiteral(node: Node | null | undefined): Plain | undefined {
  if (node?.type === "TemplateLiteral") return "string";
  return node?.type === "Literal" ? typeof node.value as Plain : undefined;
}

function ofMembers(members: readonly Node[]): Plain {
  return members.some(({ type }) => type === "TSCallSignatureDeclaration") ? "(()=>0)" : "object";
}

function common([first = "object", ...others]: readonly Plain[]): Plain {
  return others.every((other) => other === first) ? first : "object";
}
