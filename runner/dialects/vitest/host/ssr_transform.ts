// Turns a module into an asynchronous function that imports and exports through an object, as Vite
// does for Vitest. Each use of an import reads the other module anew, so a spy on it is seen.
import { markGenerated } from "../../../../compiler/commonjs/helpers.ts";
import { redirect } from "../../../../compiler/commonjs/references.ts";
import { Edits } from "../../../../compiler/edits.ts";
import { type Node, parseCompiled, type Parsed } from "../../../../compiler/syntax.ts";
import { namesIn } from "../../../../compiler/patterns.ts";
import { importedName, nameOf } from "../../../../compiler/types/declarations.ts";
import { VITEST_MODULES } from "../options.ts";
import { RUNNER_VARIABLE as RUNNER } from "../ssr_module.ts";
import { hoistVitestCalls, type Mapped } from "./hoisting.ts";

const quote = JSON.stringify;

/** Rewrites some JavaScript, and keeps its mappings in step. */
export function ssrTransform(source: Mapped, tree: Parsed): Mapped {
  const { code, mappings, calls } = hoistVitestCalls(source, tree);
  const parsed = code === source.code ? tree : parseCompiled(code);
  const edits = new Edits(code, parsed.lines);
  const links = new Links(edits);
  for (const statement of parsed.program.body as Node[]) links.declare(statement);
  const dynamicImport = (): string => `${RUNNER}.importLater(`;
  redirect(parsed, edits, { places: links.places, updates: new Map(), dynamicImport });
  for (const meta of parsed.module.importMetas) edits.replace(meta, `${RUNNER}.meta`);
  if (code.startsWith("#!")) edits.replace({ start: 0, end: 2 }, "//");
  edits.insert(0, markGenerated(`${RUNNER}.start(async()=>{"use strict";${links.prelude(calls)}`));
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
      `${RUNNER}.export(${quote(name)},()=>{try{return ${this.places.get(held) ?? held}}catch{}});`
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

  #request({ type, source, specifiers = [], exported }: Node): void {
    // The name shows in the message of a failed call.
    const stem = /([a-z]\w*)[^/a-z]*(\.\w+)?$/i.exec(source.value)?.[1] ?? "module";
    const holder = `${stem}_$${++this.#count}`;
    let text = `const ${holder}=await ${RUNNER}.import(${quote(source.value)});`;
    if (exported) this.#exports.push([nameOf(exported), holder]);
    else if (type === "ExportAllDeclaration") text += `${RUNNER}.exportAll(${holder});`;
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
