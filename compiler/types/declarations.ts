// What a name is declared as, through imports and re-exports. tsc knows that from the whole
// program, and a few things that it emits depend on it. Only those are asked about.
import { SourceError } from "../source_error.ts";
import { type Node, parseSource } from "../syntax.ts";

/** A TypeScript file or a declaration file. */
export interface DeclarationFile {
  readonly path: string;
  readonly text: string;
}

/** Finds the file that declares what a module exports. The same object is never parsed twice. */
export type FindSource = (specifier: string, importer: string) => DeclarationFile | undefined;

/** The statements of a file or of a namespace. */
export interface StatementBlock {
  readonly source: DeclarationFile;
  readonly statements: readonly Node[];
  readonly parent?: StatementBlock;
}

/** One declaration of a name. A module that is imported whole has its program as `node`. */
export interface TypeDeclaration {
  readonly node: Node;
  readonly block: StatementBlock;
  /** Whether it was reached through `import type` or `export type`. */
  readonly isTypeOnly?: boolean;
}

const blocks = new WeakMap<DeclarationFile, StatementBlock | undefined>();

/** Looks up names. Each answer is empty if the name's declaration cannot be found. */
export class DeclarationIndex {
  readonly #find: FindSource;
  /** Re-exports may run in a circle. */
  readonly #open = new Set<string>();

  constructor(find: FindSource) {
    this.#find = find;
  }

  /** The declarations of an identifier or a dotted name, as seen from a block. */
  of(name: Node, block: StatementBlock): TypeDeclaration[] {
    if (name.type !== "TSQualifiedName") return this.#local(name.name, block);
    return this.#members(this.of(name.left, block), name.right.name);
  }

  /** The declarations of what the module at a specifier exports under a name. */
  imported(specifier: string, name: string, block: StatementBlock): TypeDeclaration[] {
    const source = this.#find(specifier, block.source.path);
    const key = `${name} ${source?.path}`;
    if (!source || this.#open.has(key)) return [];
    const mayHaveIt = name === "*" || name === "default" || source.text.includes(name) ||
      /\bexport\s*(type\s*)?[*=]/.test(source.text);
    const target = mayHaveIt ? blockOf(source) : undefined;
    if (!target) return [];
    if (name === "*") return [{ node: { type: "Program", start: 0, end: 0 }, block: target }];
    this.#open.add(key);
    try {
      return this.#exported(name, target);
    } finally {
      this.#open.delete(key);
    }
  }

  #local(name: string, block: StatementBlock | undefined): TypeDeclaration[] {
    if (!block) return [];
    const found = block.statements.flatMap((statement) => {
      if (statement.type !== "ImportDeclaration") return declaredBy(statement, name, block);
      const specifier = statement.specifiers.find(({ local }: Node) => local.name === name);
      if (!specifier) return [];
      const imported = this.imported(statement.source.value, importedName(specifier), block);
      return marked(imported, [statement.importKind, specifier.importKind]);
    });
    return found.length > 0 ? found : this.#local(name, block.parent);
  }

  #exported(name: string, block: StatementBlock): TypeDeclaration[] {
    const named = block.statements.flatMap((statement) => this.#exportedBy(statement, name, block));
    if (named.length > 0 || name === "default") return named;
    for (const { type, exported, source, exportKind } of block.statements) {
      if (type !== "ExportAllDeclaration" || exported) continue;
      const found = this.imported(source.value, name, block);
      if (found.length > 0) return marked(found, [exportKind]);
    }
    return [];
  }

  #exportedBy(statement: Node, name: string, block: StatementBlock): TypeDeclaration[] {
    const { type, declaration, source, exportKind } = statement;
    if (type === "TSExportAssignment") {
      return this.#members(this.of(statement.expression, block), name);
    }
    if (type === "ExportDefaultDeclaration" && name === "default") {
      const isName = declaration.type === "Identifier";
      return isName ? this.of(declaration, block) : [{ node: declaration, block }];
    }
    if (type === "ExportAllDeclaration" && statement.exported?.name === name) {
      return marked(this.imported(source.value, "*", block), [exportKind]);
    }
    if (type !== "ExportNamedDeclaration") return [];
    if (declaration) return declaredBy(statement, name, block);
    const specifier = statement.specifiers.find(({ exported }: Node) => nameOf(exported) === name);
    if (!specifier) return [];
    const found = source
      ? this.imported(source.value, nameOf(specifier.local), block)
      : this.of(specifier.local, block);
    return marked(found, [exportKind, specifier.exportKind]);
  }

  #members(holders: readonly TypeDeclaration[], name: string): TypeDeclaration[] {
    return holders.flatMap(({ node, block, isTypeOnly }) => {
      const statements: Node[] = node.type === "TSModuleDeclaration" && node.body?.body || [];
      const inner = { source: block.source, statements, parent: block };
      const found = node.type === "Program"
        ? this.#exported(name, block)
        : statements.flatMap((statement) => declaredBy(statement, name, inner));
      return marked(found, [isTypeOnly ? "type" : "value"]);
    });
  }
}

/** Whether a declaration leaves anything behind when the program runs. */
export function hasValue(declaration: TypeDeclaration): boolean {
  return !declaration.isTypeOnly && !isAmbientConstEnum(declaration) && !isType(declaration.node);
}

/** Whether it is a `const enum` for which no object is ever made. */
export function isAmbientConstEnum({ node, block }: TypeDeclaration): boolean {
  return node.type === "TSEnumDeclaration" && node.const &&
    (node.declare || /\.d\.[cm]?ts$/.test(block.source.path));
}

/** The name under which a module exports what a specifier imports. `*` is the module itself. */
export function importedName(specifier: Node): string {
  if (specifier.imported) return nameOf(specifier.imported);
  return specifier.type === "ImportDefaultSpecifier" ? "default" : "*";
}

/** The name in a specifier, which may be written as a string. */
export function nameOf(node: Node): string {
  return node.name ?? node.value;
}

function isType(node: Node): boolean {
  if (node.type !== "TSModuleDeclaration") return /^TS(Interface|TypeAlias)/.test(node.type);
  return (node.body?.body ?? []).every((inner: Node) => isType(inner.declaration ?? inner));
}

function declaredBy(statement: Node, name: string, block: StatementBlock): TypeDeclaration[] {
  const declaration: Node = statement.declaration ?? statement;
  return (declaration.declarations as Node[] ?? [declaration])
    .filter(({ id }) => id?.name === name).map((node) => ({ node, block }));
}

function marked(found: TypeDeclaration[], kinds: readonly string[]): TypeDeclaration[] {
  return kinds.includes("type") ? found.map((one) => ({ ...one, isTypeOnly: true })) : found;
}

function blockOf(source: DeclarationFile): StatementBlock | undefined {
  if (blocks.has(source)) return blocks.get(source);
  let block: StatementBlock | undefined;
  try {
    block = { source, statements: parseSource(source.text, source.path).program.body };
  } catch (error) {
    // A file that does not parse is reported if it is ever loaded.
    if (!(error instanceof SourceError)) throw error;
  }
  blocks.set(source, block);
  return block;
}
