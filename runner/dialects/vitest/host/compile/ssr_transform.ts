// Turns a module into an asynchronous function that imports and exports through an object, as Vite
// does for Vitest. Each use of an import reads the other module anew, so a spy on it is seen.
import { wiring } from "../../../../../compiler/commonjs/helpers.ts";
import { redirect } from "../../../../../compiler/commonjs/references.ts";
import { Edits } from "../../../../../compiler/edits.ts";
import {
  forEachChild,
  type Node,
  type Parsed,
  parseSource,
} from "../../../../../compiler/syntax.ts";
import { namesIn } from "../../../../../compiler/patterns.ts";
import { importedName, nameOf } from "../../../../../compiler/types/declarations.ts";
import { GLOB_QUERY, HOST_VARIABLE as HOST, VITEST_MODULES } from "../../../shared/host/forms.ts";
import { hoistVitestCalls, type Mapped } from "./hoisting.ts";

const quote = JSON.stringify;

/** Rewrites some JavaScript, and keeps its mappings in step. */
export function toHosted(source: Mapped, tree: Parsed): Mapped {
  const { code, mappings, calls } = hoistVitestCalls(source, tree);
  const parsed = code === source.code ? tree : parseSource(code, "hoisted.js");
  const edits = new Edits(code, parsed.lines);
  const links = new Links(edits);
  for (const statement of parsed.program.body as Node[]) links.declare(statement);
  const dynamicImport = (): string => `${HOST}.importLater(`;
  redirect(parsed, edits, { places: links.places, updates: new Map(), dynamicImport });
  const globs = /\bimport\.meta\s*\.glob\b/.test(code) ? globCalls(parsed.program) : [];
  for (const call of globs) links.glob(call);
  for (const meta of parsed.module.importMetas) {
    if (!globs.some(({ start }) => start === meta.start)) edits.replace(meta, `${HOST}.meta`);
  }
  if (code.startsWith("#!")) edits.replace({ start: 0, end: 2 }, "//");
  edits.insert(0, wiring(`${HOST}.start(async()=>{"use strict";${links.prelude(calls)}`));
  return { code: `${edits.apply()}\n});`, mappings: edits.carry(mappings) };
}

/** A module's imports and exports. */
class Links {
  readonly places = new Map<string, string>();
  readonly #edits: Edits;
  /** Each export's name, and the variable or the place that holds it. */
  readonly #exports: [name: string, held: string][] = [];
  /** Vitest's own module is there before the calls that are hoisted, and all others after. */
  readonly #requests = { early: "", late: "" };
  #count = 0;

  constructor(edits: Edits) {
    this.#edits = edits;
  }

  prelude(hoistedCalls: string): string {
    // In a cycle, an export that has no value yet reads as undefined.
    const getters = this.#exports.map(([name, held]) =>
      `${HOST}.export(${quote(name)},()=>{try{return ${this.places.get(held) ?? held}}catch{}});`
    );
    return getters.join("") + this.#requests.early + hoistedCalls + this.#requests.late;
  }

  declare(statement: Node): void {
    const { type, start, source, declaration, specifiers } = statement;
    if (source) this.#request(statement);
    else if (!type.startsWith("Export")) return;
    if (!declaration) {
      for (const { local, exported } of source ? [] : specifiers as Node[]) {
        this.#exports.push([nameOf(exported), local.name]);
      }
      return this.#edits.replace(statement, ";");
    }
    const head = { start, end: declaration.start };
    const isDefault = type === "ExportDefaultDeclaration";
    if (isDefault && !(declaration.type.endsWith("Declaration") && declaration.id)) {
      this.#exports.push(["default", "__avDefault"]);
      // The key gives a nameless function the name that the language would.
      this.#edits.replace(head, "const __avDefault={default:");
      return this.#edits.insert(declaration.end, "}.default;");
    }
    this.#edits.replace(head, "");
    for (const { id } of declaration.declarations ?? [declaration]) {
      for (const { name } of namesIn(id)) this.#exports.push([isDefault ? "default" : name, name]);
    }
  }

  /** Takes a call of `import.meta.glob` for an import of what it finds. */
  glob(call: Node): void {
    const holder = `glob_$${++this.#count}`;
    const specifier = GLOB_QUERY + encodeURIComponent(quote(call.arguments.map(literalOf)));
    this.#requests.late += `const ${holder}=await ${HOST}.import(${quote(specifier)});`;
    this.#edits.replace(call, `${holder}.default`);
  }

  #request({ type, source, specifiers = [], exported }: Node): void {
    // The name shows in the message of a failed call.
    const stem = /([a-z]\w*)[^/a-z]*(\.\w+)?$/i.exec(source.value)?.[1] ?? "module";
    const holder = `${stem}_$${++this.#count}`;
    let text = `const ${holder}=await ${HOST}.import(${quote(source.value)});`;
    if (exported) this.#exports.push([nameOf(exported), holder]);
    else if (type === "ExportAllDeclaration") text += `${HOST}.exportAll(${holder});`;
    for (const specifier of specifiers as Node[]) {
      const name = specifier.exported ? nameOf(specifier.local) : importedName(specifier);
      const member = /^[a-z_$][\w$]*$/i.test(name) ? `.${name}` : `[${quote(name)}]`;
      const place = specifier.type === "ImportNamespaceSpecifier" ? holder : holder + member;
      if (specifier.exported) this.#exports.push([nameOf(specifier.exported), place]);
      else this.places.set(specifier.local.name, place);
    }
    this.#requests[VITEST_MODULES.includes(source.value) ? "early" : "late"] += text;
  }
}

function globCalls(node: Node, found: Node[] = []): Node[] {
  const { object, property } = node.type === "CallExpression" && node.callee;
  if (object?.type === "MetaProperty" && property.name === "glob") found.push(node);
  else forEachChild(node, (child) => void globCalls(child, found));
  return found;
}

function literalOf({ type, value, elements, properties, quasis }: Node): unknown {
  if (type === "Literal") return value;
  if (type === "TemplateLiteral" && quasis.length === 1) return quasis[0].value.cooked;
  if (type === "ArrayExpression") return elements.map(literalOf);
  if (type !== "ObjectExpression") throw new Error("import.meta.glob takes only literals.");
  return Object.fromEntries(
    (properties as Node[]).map((
      member,
    ) => [member.key?.name ?? member.key?.value, literalOf(member.value ?? member)]),
  );
}
