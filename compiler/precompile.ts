// Deno's `"jsx": "precompile"`, under which plain elements become templates of HTML. This pass
// replaces the markup between the expressions, and leaves components to the transformer.
import { transformSync } from "oxc-transform";
import type { Edits, TextRange } from "./edits.ts";
import { attributeName, escapeHtml, IS_BOOLEAN, IS_VOID } from "./precompile_html.ts";
import { forEachChild, type Node, type Parsed } from "./syntax.ts";

/** How to precompile. */
export interface Precompile {
  readonly importSource?: string;
  /** The names of elements that are treated like components. */
  readonly skip: readonly string[];
}

/** An expression in a template, and the code around it. */
interface Hole {
  readonly range: TextRange;
  readonly open: string;
  readonly close: string;
}

/** Adds the edits, and returns what must be appended to the edited text. */
export function precompile(parsed: Parsed, edits: Edits, options: Precompile): string {
  const templates: string[][] = [];

  function isPlain(node: Node): boolean {
    if (node.type !== "JSXElement") return node.type === "JSXFragment";
    const { name, attributes } = node.openingElement;
    return name.type === "JSXIdentifier" && /^[a-z]/.test(name.name) &&
      !options.skip.includes(name.name) &&
      attributes.every(({ name }: Node) => name && name.name !== "dangerouslySetInnerHTML");
  }

  function replace(whole: TextRange, nodes: readonly Node[], before = "", after = ""): void {
    const template = new Template(isPlain);
    nodes.forEach((node) => template.add(node));
    let text = `${before}__avTemplate(__avTemplates(${templates.push(template.strings) - 1})`;
    let start = whole.start;
    for (const { range, open, close } of template.holes) {
      put(start, range.start, `${text},${open}`);
      if ("type" in range) visit(range as Node);
      [start, text] = [range.end, close];
    }
    put(start, whole.end, `${text})${after}`);
  }

  /** Between two components there may be nothing to replace. */
  function put(start: number, end: number, text: string): void {
    if (/[^\r\n]/.test(parsed.text.slice(start, end))) edits.replace({ start, end }, text);
    else edits.insert(start, text);
  }

  function visit(node: Node): void {
    const children: Node[] = node.children?.filter(isContent) ?? [];
    if (node.type === "JSXFragment" && children.length === 0) return edits.replace(node, "null");
    if (node.type === "JSXFragment" && children.length === 1 && isComponent(children[0])) {
      edits.replace({ start: node.start, end: children[0].start }, "(");
      edits.replace({ start: children[0].end, end: node.end }, ")");
      return visit(children[0]);
    }
    if (isPlain(node)) return replace(node, [node]);
    // A component's children are joined only where markup has text or more markup beside it.
    const markup = children.filter(isPlain).length;
    const hasText = children.some(({ type }) => type === "JSXText");
    if (markup < (hasText ? 1 : 2)) {
      return forEachChild(node, (child) => {
        const needsBraces = node.type === "JSXElement" || node.type === "JSXAttribute";
        if (needsBraces && isPlain(child)) replace(child, [child], "{", "}");
        else visit(child);
      });
    }
    visit(node.openingElement);
    replace({ start: node.openingElement.end, end: node.closingElement.start }, children, "{", "}");
  }

  const isComponent = (node: Node): boolean => node.type === "JSXElement" && !isPlain(node);
  visit(parsed.program);
  if (templates.length === 0) return "";
  const source = /@jsxImportSource\s+([^\s*]+)/.exec(parsed.text)?.[1] ?? options.importSource ??
    "react";
  // A declaration hoists, so it can stand last. A runtime may know a template by its identity.
  return "\nimport{jsxTemplate as __avTemplate,jsxAttr as __avAttribute,jsxEscape as __avEscape}" +
    `from ${JSON.stringify(`${source}/jsx-runtime`)};` +
    `function __avTemplates(index){return (__avTemplates.all??=${
      JSON.stringify(templates)
    })[index]}`;
}

class Template {
  readonly strings: string[] = [""];
  readonly holes: Hole[] = [];
  readonly #isPlain: (node: Node) => boolean;

  constructor(isPlain: (node: Node) => boolean) {
    this.#isPlain = isPlain;
  }

  add(node: Node): void {
    if (node.type === "JSXText") return this.#write(escapeHtml(cooked(`<a>${node.raw}</a>`)));
    if (node.type === "JSXExpressionContainer") return this.#addExpression(node.expression);
    if (node.type === "JSXSpreadChild") return;
    if (!this.#isPlain(node)) return this.#leave(node, "", "");
    const name: string | undefined = node.openingElement?.name.name;
    if (name) {
      this.#write(`<${name}`);
      for (const attribute of node.openingElement.attributes) this.#addAttribute(attribute);
      this.#write(">");
      if (IS_VOID.test(name)) return;
    }
    for (const child of node.children) this.add(child);
    if (name) this.#write(`</${name}>`);
  }

  #addExpression(node: Node): void {
    if (node.type === "JSXEmptyExpression" || typeof node.value === "boolean") return;
    const text = textOf(node);
    if (text !== undefined) this.#write(escapeHtml(text));
    else if (node.raw === "null") this.#leave(node, "", "");
    else this.#leave(node, "__avEscape((", "))");
  }

  #addAttribute({ name: written, value }: Node): void {
    const name = written.namespace
      ? `${written.namespace.name}:${written.name.name}`
      : attributeName(written.name);
    const inner: Node | null = value?.expression ?? value;
    const isBoolean = IS_BOOLEAN.test(name);
    if (inner?.type.startsWith("JSX") || (isBoolean && inner?.value === false)) return;
    const text = inner && (inner === value ? cooked(`<a children=${value.raw}/>`) : textOf(inner));
    const call = `__avAttribute(${JSON.stringify(name)},`;
    this.#write(" ");
    if (isBoolean && (!inner || inner.value === true)) this.#write(name);
    else if (!inner) this.#leave({ start: written.end, end: written.end }, `${call}true)`, "");
    else if (typeof text !== "string") {
      this.#leave(inner, isBoolean ? "(" : `${call}(`, isBoolean ? `)?"${name}":""` : "))");
    } else if (name === "key" || name === "ref") {
      this.#leave({ start: inner.end, end: inner.end }, `${call}${JSON.stringify(text)})`, "");
    } else this.#write(`${name}="${escapeHtml(text)}"`);
  }

  #write(text: string): void {
    this.strings[this.strings.length - 1] += text;
  }

  #leave(range: TextRange, open: string, close: string): void {
    this.holes.push({ range, open, close });
    this.strings.push("");
  }
}

function isContent({ type, raw, expression }: Node): boolean {
  return type === "JSXText" ? !/^\s*\n\s*$/.test(raw) : expression?.type !== "JSXEmptyExpression";
}

/** The text of a string or a number. */
function textOf(node: Node): string | undefined {
  if (node.operator === "-" && typeof node.argument?.value === "number") {
    return `-${node.argument.value}`;
  }
  return node.type === "Literal" && /string|number/.test(typeof node.value)
    ? `${node.value}`
    : undefined;
}

/** The children of an element that has only text, by the transformer's rules for space and entities. */
function cooked(element: string): string {
  const plain = /^<a>([^&\r\n]*)<\/a>$|^<a children=["']([^&\r\n]*)["']\/>$/.exec(element);
  if (plain) return plain[1] ?? plain[2];
  const { code } = transformSync("text.jsx", element, { jsx: { runtime: "classic", pragma: "h" } });
  // The code is one call with a string literal, in which nothing of the user's can run.
  const h = (_: string, properties: { children: string } | null, text = "") =>
    properties?.children ?? text;
  return new Function("h", `return ${code}`)(h);
}
