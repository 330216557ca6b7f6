// Standard decorators and `accessor` fields, which no engine runs and the transformer leaves as
// they are. This pass works on the transformer's output, and moves no code. With D for the state
// of one evaluation of the class, `@a class A { @b m() {} }` becomes
//
//   let A = helper([a], "A", (D) => { let A; (class {
//     static { A = D.apply(this) } #start = D.start(this);
//     static [D.add(0, [b], "method", ...)]() {} [D.key(0, "m")]() {}
//     static { D.finish() } }); return A });
//
// Computed keys run in the order in which decorators must, so they carry the decorators.
import { DECORATOR_HELPER } from "./decorator_helper.ts";
import { Edits, type TextRange } from "./edits.ts";
import { forEachChild, nextToken, type Node, parseCompiled } from "./syntax.ts";

const HELPER = "__avDecorate";
const STATE = "__avD";
/** Passes over most of the `@` in comments and strings. A false alarm costs only a parse. */
const MAY_DECORATE = /(?:^|[\s([{])(?<!\* )@[\p{ID_Start}$_(]|\baccessor [^=]/u;

/** Lowers the decorators in some JavaScript, and keeps its mappings in step. */
export function lowerDecorators(
  code: string,
  mappings: string,
  commonjs: boolean,
): { code: string; mappings: string } {
  if (!MAY_DECORATE.test(code)) return { code, mappings };
  const { program, lines } = parseCompiled(code, "lowered.js", commonjs);
  const edits = new Edits(code, lines);
  (function visit(node: Node, parent: Node): void {
    if (node.type.startsWith("Class") && node.body.body && needsLowering(node)) {
      lowerClass(code, edits, node, parent);
    }
    forEachChild(node, (child) => visit(child, node));
  })(program, program);
  if (edits.isEmpty) return { code, mappings };
  const edited = `${edits.apply()}\nfunction ${HELPER}${DECORATOR_HELPER}\n`;
  return { code: edited, mappings: edits.carry(mappings) };
}

function needsLowering(node: Node): boolean {
  return node.decorators.length > 0 || node.body.body.some(isLowered);
}

function isLowered(element: Node): boolean {
  return element.type === "AccessorProperty" || element.decorators?.length > 0;
}

function span(start: number, end: number): TextRange {
  return { start, end };
}

/** Turns `@a @b` into `open a, b,` and returns where it ends. */
function listDecorators(edits: Edits, decorators: Node[], open: string): number {
  decorators.forEach(({ start }, index) =>
    edits.replace(span(start, start + 1), index ? "," : open)
  );
  return decorators.at(-1)!.end;
}

function lowerClass(code: string, edits: Edits, node: Node, parent: Node): void {
  const isDeclaration = node.type === "ClassDeclaration";
  const isDefault = parent.type === "ExportDefaultDeclaration";
  const isExported = isDeclaration && parent.type.startsWith("Export");
  const inferred = isDefault ? "default" : (parent.id ?? parent.left ?? parent.key)?.name ?? "";
  const name: string = node.id?.name ?? inferred;
  const binding: string = node.id?.name ?? "__avClass";

  let open = `${HELPER}([`;
  let close = `);return ${binding}})`;
  if (!isDeclaration) [open, close] = [`(${open}`, `${close})`];
  else if (!node.id) [open, close] = [`export default ${open}`, `${close};`];
  else {
    open = `${isExported && !isDefault ? "export " : ""}let ${name}=${open}`;
    close += isDefault ? `;export{${name} as default};` : ";";
  }

  // The head, from `export` or the last decorator to the name, is written anew.
  const start = isExported ? parent.start : node.start;
  const first = node.decorators[0]?.start ?? start;
  if (start < first) edits.replace(span(start, first), "");
  const head = node.decorators.length ? listDecorators(edits, node.decorators, open) : start;
  let end = head;
  for (let word = ""; word !== "class"; end += word.length) {
    end = nextToken(code, end);
    word = /^\w+/.exec(code.slice(end, end + 8))![0];
  }
  edits.replace(
    span(head, node.id?.end ?? end),
    `${node.decorators.length ? "" : open}],${JSON.stringify(name)},` +
      `(${STATE})=>{let ${binding};(class`,
  );
  edits.replace(
    span(node.body.start, node.body.start + 1),
    `{static{${binding}=${STATE}.apply(this)}#__avStart=${STATE}.start(this);`,
  );
  (node.body.body as Node[]).filter(isLowered)
    .forEach((element, index) => lowerElement(code, edits, element, index));
  edits.replace(span(node.end - 1, node.end), `;static{${STATE}.finish()}}${close}`);
}

function lowerElement(code: string, edits: Edits, element: Node, index: number): void {
  const { key, value, decorators, computed } = element;
  const kind = element.type === "AccessorProperty"
    ? "accessor"
    : element.type === "PropertyDefinition"
    ? "field"
    : { get: "getter", set: "setter" }[element.kind as string] ?? "method";
  const isPrivate = key.type === "PrivateIdentifier";
  const name = isPrivate ? `#${key.name}` : key.name ?? String(key.value);
  const place = element.static ? "static " : "";
  const state = (method: string, rest = "") => `${STATE}.${method}(${index}${rest})`;
  const storage = `#__avValue${index}`;

  const access = isPrivate
    ? `,"${name}",{has:(o)=>${name} in o,get:(o)=>o.${name},set:(o,v)=>{o.${name}=v}}`
    : "";
  const open = `;static[${STATE}.add(${index},[`;
  const head = decorators.length ? listDecorators(edits, decorators, open) : element.start;
  let text = `${decorators.length ? "" : open}],"${kind}",${element.static}${access})](){}`;

  // A private function cannot be replaced, so it is defined under a symbol and called from a stub.
  const stub = (which: string, use: string) => `${state("stub", `,"${which}"`)}${use}`;
  if (isPrivate && kind === "method") text += `${place}get ${name}(){return ${stub("value", "")}}`;
  if (isPrivate && (kind === "getter" || kind === "accessor")) {
    text += `${place}get ${name}(){return ${stub("get", ".call(this)")}}`;
  }
  if (isPrivate && (kind === "setter" || kind === "accessor")) {
    text += `${place}set ${name}(v){${stub("set", ".call(this,v)")}}`;
  }

  text += place;
  if (kind === "method") text += `${value.async ? "async " : ""}${value.generator ? "*" : ""}`;
  else if (kind !== "field") text += kind === "setter" ? "set " : "get ";
  let tail = "";
  if (kind === "accessor") {
    tail = `(){return this.${storage}}${place}set[${state("key")}](v){this.${storage}=v}` +
      place + storage;
  }
  const holdsValue = kind === "field" || kind === "accessor";
  if (holdsValue && !value) tail += `=${state("initialize", ",this")}`;

  if (computed) {
    const bracket = code.indexOf("]", nextToken(code, key.end));
    edits.replace(span(head, key.start), `${text}[${STATE}.key(${index},(`);
    edits.replace(span(key.end, bracket + 1), `))]${tail}`);
  } else {
    const spelt = isPrivate ? state("key") : state("key", `,${JSON.stringify(name)}`);
    const written = isPrivate && kind === "field" ? name : `[${spelt}]`;
    edits.replace(span(head, key.end), text + written + tail);
  }
  if (!holdsValue) return;
  if (value) {
    // An anonymous function takes its name from the property that it is first put in.
    const label = `[${state("name")}]`;
    edits.wrap(value, `${STATE}.initialize(${index},this,{${label}:`, `}${label})`);
  }
  const after = `;${place}#__avDone${index}=${state("done", ",this")};`;
  edits.replace(span(element.end - 1, element.end), after);
}
