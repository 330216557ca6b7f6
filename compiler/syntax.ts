// Parsing, and the few things that every pass needs to know about the tree.
import {
  type EcmaScriptModule,
  type OxcError,
  type ParseResult,
  parseSync,
  visitorKeys,
} from "oxc-parser";
import { type Language, languageOf } from "./extensions.ts";
import { findExcessDepth, MAX_SOURCE_LENGTH, TOO_DEEP, TOO_MUCH_CODE, tooLarge } from "./limits.ts";
import { Lines } from "./lines.ts";
import { SourceError } from "./source_error.ts";

/** An ESTree node. The passes switch on `type` and read the fields that it implies. */
export interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  // deno-lint-ignore no-explicit-any
  readonly [field: string]: any;
}

/** A parsed file. */
export interface Parsed {
  /** The source without its byte-order mark. All offsets point into this. */
  readonly text: string;
  readonly filename: string;
  readonly language: Language;
  readonly lines: Lines;
  readonly module: EcmaScriptModule;
  /** The tree, which is built on first use. */
  readonly program: Node;
}

/** Parses a user's file. Throws a {@link SourceError} for a syntax error or a source past the limits. */
export function parseSource(source: string, filename: string, commonjs?: boolean): Parsed {
  const text = source[0] === "\ufeff" ? source.slice(1) : source;
  if (text.length > MAX_SOURCE_LENGTH) throw new SourceError(tooLarge(text), filename);
  const excess = findExcessDepth(text, languageOf(filename).endsWith("x"));
  if (excess !== -1) throw new SourceError(TOO_DEEP, filename, new Lines(text).locate(excess));
  return parseCompiled(text, filename, commonjs);
}

/** Parses what has been made of a user's file. It is larger and deeper, so the limits do not apply. */
export function parseCompiled(text: string, filename = "compiled.js", commonjs?: boolean): Parsed {
  const lines = new Lines(text);
  const language = languageOf(filename);
  function attempt(sourceType: "module" | "commonjs" | "unambiguous"): ParseResult {
    // For the other languages the transformer makes these checks.
    const showSemanticErrors = language === "js";
    try {
      return parseSync(filename, text, { lang: language, sourceType, showSemanticErrors });
    } catch (error) {
      // The tree crosses from native code as one string of JSON, and V8 holds none past 512 MB.
      if (!String(error).includes("Failed to convert rust `String`")) throw error;
      throw new SourceError(TOO_MUCH_CODE, filename);
    }
  }
  const isModule = commonjs === false || /\.m[jt]s$/.test(filename);
  let result = attempt(isModule ? "module" : "unambiguous");
  const error = firstError(result.errors);
  if (error) {
    // Only CommonJS may `return` at the top level.
    if (!isModule && !result.module.hasModuleSyntax) result = attempt("commonjs");
    if (firstError(result.errors)) {
      throw new SourceError(describe(error), filename, lines.locate(offsetOf(error)));
    }
  }
  return {
    text,
    filename,
    language,
    lines,
    module: result.module,
    get program() {
      return result.program as unknown as Node;
    },
  };
}

// The module record leaves out `export {} from "x"`, in which comments may stand anywhere.
const MAY_REEXPORT_NOTHING = /\bexport\s*(\/[/*]|\{\s*(\/[/*]|\}\s*(\/[/*]|from)))/;

/** The specifiers of static imports and re-exports, in order. It seldom needs the costly tree. */
export function moduleRequests(parsed: Parsed): { start: number; end: number; value: string }[] {
  if (MAY_REEXPORT_NOTHING.test(parsed.text)) {
    return parsed.program.body.flatMap((node: Node) => node.source ?? []);
  }
  const { staticImports, staticExports } = parsed.module;
  const requests = [...staticImports, ...staticExports.flatMap(({ entries }) => entries)]
    .flatMap(({ moduleRequest }) => moduleRequest ?? []);
  const byPlace = new Map(requests.map((request) => [request.start, request]));
  return [...byPlace.values()].sort((a, b) => a.start - b.start);
}

/** The first diagnostic that is more than a warning. */
export function firstError<T extends { severity: string }>(errors: T[]): T | undefined {
  return errors.find((error) => error.severity === "Error");
}

/** A diagnostic as one plain line. */
export function describe(error: Pick<OxcError, "message" | "helpMessage">): string {
  const { message, helpMessage } = error;
  return helpMessage ? `${message.replace(/\.$/, "")}. ${helpMessage}` : message;
}

/** Where a diagnostic points. Of two labels, the later is the fault and the earlier its cause. */
export function offsetOf(error: Pick<OxcError, "labels">): number {
  return Math.max(0, ...error.labels.map((label) => label.start));
}

const TRANSPARENT = new Set([
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSInstantiationExpression",
  "TSNonNullExpression",
  "TSSatisfiesExpression",
  "TSTypeAssertion",
]);

/** The expression inside any parentheses and type syntax. */
export function unwrap(node: Node): Node {
  while (TRANSPARENT.has(node.type)) node = node.expression;
  return node;
}

/** Whether the node is a function that has a body. */
export function isFunction({ type }: Node): boolean {
  return type === "ArrowFunctionExpression" || type === "FunctionExpression" ||
    type === "FunctionDeclaration";
}

/** The name of a member or a property, if it can be told without running anything. */
export function keyOf(node: Node): string | undefined {
  const key: Node = node.property ?? node.key;
  if (key.type === "Identifier") return node.computed ? undefined : key.name;
  return stringOf(key);
}

/** The value of a string literal, or of a template that has no expressions. */
export function stringOf(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.quasis.length === 1) {
    return node.quasis[0].value.cooked;
  }
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

const TYPE_FIELDS = /^(typeAnnotation|typeArguments|typeParameters|returnType|superTypeArguments)$/;
const fieldsByType = new Map<string, string[]>();

/** Visits a node's children in the order of the source, leaving out type annotations. */
export function forEachChild(node: Node, visit: (child: Node) => void): void {
  let fields = fieldsByType.get(node.type);
  if (!fields) {
    fields = (visitorKeys[node.type] ?? []).filter((field) => !TYPE_FIELDS.test(field));
    fieldsByType.set(node.type, fields);
  }
  for (let index = 0; index < fields.length; index++) {
    const child = node[fields[index]];
    if (!child) continue;
    if (!Array.isArray(child)) visit(child);
    else for (let at = 0; at < child.length; at++) if (child[at]) visit(child[at]);
  }
}

const GAP = /[\s)]+|\/\/.*|\/\*[^]*?\*\//y;

/** The offset of the next token, past white space, comments and closing parentheses. */
export function nextToken(text: string, from: number): number {
  for (GAP.lastIndex = from; GAP.test(text);) from = GAP.lastIndex;
  return from;
}
