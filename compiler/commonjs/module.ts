// Rewrites a module's import and export statements.
import type { Edits } from "../edits.ts";
import type { Node } from "../syntax.ts";
import { namesIn } from "../patterns.ts";
import { importedName, nameOf } from "../types/declarations.ts";
import { COMMONJS_HELPERS, type Helper, markGenerated } from "./helpers.ts";

function member(object: string, name: string): string {
  return /^[\w$]+$/.test(name) && !/^\d/.test(name)
    ? `${object}.${name}`
    : `${object}[${JSON.stringify(name)}]`;
}

function getter(name: string, place: string): string {
  return `Object.defineProperty(exports,${JSON.stringify(name)},` +
    `{enumerable:true,get:function(){return ${place}}});`;
}

/** A module's imports and exports. */
export class Module {
  readonly places = new Map<string, string>();
  readonly updates = new Map<string, string>();
  readonly #edits: Edits;
  /** The last top-level declaration of each name. */
  readonly #declarations = new Map<string, Node>();
  readonly #interop: boolean;
  readonly #likeEsbuild: boolean;
  readonly #names: string[] = [];
  readonly #hoisted: string[] = [];
  readonly #used = new Set<Helper>();
  #count = 0;
  #lastAtTop: Node | undefined;
  /** Later imports, where there is none at the top for them to follow. */
  #firstImports = "";

  constructor(edits: Edits, interop: boolean, likeEsbuild = false) {
    this.#edits = edits;
    this.#interop = interop;
    this.#likeEsbuild = likeEsbuild;
  }

  use(helper: Helper): string {
    this.#used.add(helper);
    if (helper.endsWith("Star")) this.#used.add("__createBinding");
    return helper;
  }

  /** Every export exists from the start, so that `export *` leaves it alone. */
  prelude(): string {
    const names = this.#names.map((name) => `${member("exports", name)}=`).reverse().join("");
    const prelude = (names && `${names}void 0;`) + this.#hoisted.join("");
    if (!this.#likeEsbuild || !(prelude || this.#used.has("__exportStar"))) {
      return prelude + this.#firstImports;
    }
    // `exports` stays the module's own, and others get an object that reads from it.
    const shown = 'Object.defineProperty({},"__esModule",{value:true})';
    return `${prelude}module.exports=${
      this.use("__publish")
    }(exports,${shown});${this.#firstImports}`;
  }

  helpers(): string {
    return [...this.#used].map((name) => `\nfunction ${name}${COMMONJS_HELPERS[name]}\n`).join("");
  }

  /** Rewrites any import or export but a list of the module's own names. */
  declare(statement: Node, isAtTop: boolean): void {
    const node: Node = statement.declaration ?? statement;
    for (const { id } of node.declarations ?? [node]) {
      for (const { name } of id ? namesIn(id) : []) this.#declarations.set(name, node);
    }
    const { type, source, declaration } = statement;
    if (source && this.#likeEsbuild && !isAtTop) this.#hoist(statement);
    else if (source) this.#rewire(this.#lastAtTop = statement, this.#request(statement));
    else if (type === "ExportDefaultDeclaration") this.#exportDefault(statement);
    else if (type === "ExportNamedDeclaration" && declaration) {
      this.#edits.replace({ start: statement.start, end: declaration.start }, "");
      if (declaration.id) {
        return this.#export(declaration.id.name, declaration.id.name, declaration);
      }
      for (const { id, init, end } of declaration.declarations as Node[]) {
        const names: string[] = namesIn(id).map(({ name }) => name);
        for (const name of names) this.places.set(name, member("exports", name));
        this.#names.push(...names);
        const assignments = names.map((name) => `${this.places.get(name)}=${name}`);
        if (init) this.#edits.insert(end, `,{}=[${assignments}]`);
      }
    }
  }

  /** Rewrites `export { a as b }`, once all names are known. */
  exportByName(statement: Node): void {
    if (statement.type !== "ExportNamedDeclaration" || statement.source) return;
    if (statement.declaration) return;
    let getters = "";
    for (const { local: { name }, exported } of statement.specifiers as Node[]) {
      const place = this.places.get(name);
      const home = this.#declarations.get(name);
      if (home && !place) this.#export(name, nameOf(exported), home);
      else {
        this.#names.push(nameOf(exported));
        getters += getter(nameOf(exported), place ?? name);
      }
    }
    this.#rewire(statement, getters);
  }

  /** The new code follows the old, so that the old one's mappings lead to it. */
  #rewire(statement: Node, code: string): void {
    this.#edits.replace(statement, "");
    this.#edits.insert(statement.end, markGenerated(code));
  }

  #hoist(statement: Node): void {
    const code = this.#request(statement);
    this.#edits.replace(statement, "");
    if (this.#lastAtTop) this.#edits.insert(this.#lastAtTop.end, markGenerated(code));
    else this.#firstImports += code;
  }

  #export(local: string, name: string, declaration: Node): void {
    const assignment = `${member("exports", name)}=${local}`;
    this.updates.set(local, [this.updates.get(local) ?? [], assignment].flat().join());
    if (declaration.type === "FunctionDeclaration") {
      return void this.#hoisted.push(`${assignment};`);
    }
    if (name !== "default" || this.#likeEsbuild) this.#names.push(name);
    this.#edits.insert(declaration.end, markGenerated(`;${assignment};`));
  }

  #exportDefault({ start, declaration }: Node): void {
    const head = { start, end: declaration.start };
    if (!declaration.type.endsWith("Declaration")) {
      if (this.#likeEsbuild) this.#names.push("default");
      return this.#edits.replace(head, "exports.default=");
    }
    this.#edits.replace(head, "");
    if (!declaration.id) {
      const { type, async, generator } = declaration;
      const words = type === "ClassDeclaration"
        ? "class"
        : `${async ? "async " : ""}function${generator ? "*" : ""}`;
      this.#edits.insert(declaration.start + words.length, " default_1");
    }
    this.#export(declaration.id?.name ?? "default_1", "default", declaration);
  }

  /** The statements that load another module, and pass on what is re-exported from it. */
  #request({ type, source, specifiers = [], exported }: Node): string {
    const required = `require(${JSON.stringify(source.value)})`;
    const whole = (value: string): string =>
      this.#interop ? `${this.use("__importStar")}(${value})` : value;
    if (type === "ExportAllDeclaration") {
      if (!exported) {
        const publish = this.#likeEsbuild ? "__publish(exports,module.exports);" : "";
        return `${this.use("__exportStar")}(${required},exports);${publish}`;
      }
      this.#names.push(nameOf(exported));
      return `${member("exports", nameOf(exported))}=${whole(required)};`;
    }
    if (specifiers.length === 0) return `${required};`;
    // The name shows in the message of a failed call.
    const stem = /([a-z]\w*)[^/a-z]*(\.\w+)?$/i.exec(source.value)?.[1] ?? "module";
    const holder = `${stem}_$${++this.#count}`;
    let text = `var ${holder}=${required};`;
    for (const specifier of specifiers as Node[]) {
      const name = specifier.exported ? nameOf(specifier.local) : importedName(specifier);
      let place = member(holder, name);
      if (name === "*") {
        text += `const ${specifier.local.name}=${whole(holder)};`;
        continue;
      }
      if (name === "default") {
        const helper = this.use(this.#interop ? "__importDefault" : "__importDefaultIfAny");
        text += `var ${holder}_=${helper}(${holder});`;
        place = `${holder}_.default`;
      }
      if (!specifier.exported) this.places.set(specifier.local.name, place);
      else {
        this.#names.push(nameOf(specifier.exported));
        text += getter(nameOf(specifier.exported), place);
      }
    }
    return text;
  }
}
