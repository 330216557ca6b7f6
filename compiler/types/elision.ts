// The transformer sees one file, and takes whatever is imported for a value. Where that is wrong,
// the source gets the `type` marks that its author was free to leave out.
import type { Edits } from "../edits.ts";
import type { Node, Parsed } from "../syntax.ts";
import {
  type DeclarationIndex,
  hasValue,
  importedName,
  isAmbientConstEnum,
  nameOf,
  type StatementBlock,
  type TypeDeclaration,
} from "./declarations.ts";

/** Whether a file exports any name that it has from another. It needs no tree. */
export function reexportsNames({ module }: Parsed): boolean {
  const imported = new Set(
    module.staticImports.flatMap(({ entries }) => entries.map(({ localName }) => localName.value)),
  );
  return module.staticExports.some(({ entries }) =>
    entries.some(({ isType, importName, localName }) =>
      !isType && (importName.name !== null || imported.has(localName.name!))
    )
  );
}

/** Marks the types among a file's re-exports. */
export function markExportedTypes(
  block: StatementBlock,
  declarations: DeclarationIndex,
  edits: Edits,
): void {
  const isType = (found: TypeDeclaration[]): boolean =>
    found.length > 0 && !found.some(hasValue) && found[0].block.source !== block.source;
  for (const statement of block.statements) {
    const { type, declaration, source, exportKind } = statement;
    if (type === "ExportDefaultDeclaration" && declaration.type === "Identifier") {
      if (isType(declarations.of(declaration, block))) edits.replace(statement, ";");
    }
    if (type !== "ExportNamedDeclaration" || exportKind === "type") continue;
    for (const { local, start, exportKind } of statement.specifiers as Node[]) {
      if (exportKind === "type") continue;
      const found = source
        ? declarations.imported(source.value, nameOf(local), block)
        : declarations.of(local, block);
      if (isType(found)) edits.insert(start, "type ");
    }
  }
}

/** The imported names that a file uses as it would an enum. It needs no tree. */
export function possibleEnums({ module, text }: Parsed): Set<string> {
  const names = module.staticImports.flatMap(({ entries }) => entries)
    .filter(({ isType, importName }) => !isType && importName.name !== null)
    .map(({ localName }) => localName.value);
  const isUsedSo = (name: string): boolean =>
    text.includes(`${name}.`) || text.includes(`${name}[`);
  return new Set(names.filter((name) => /^_*\p{Lu}/u.test(name) && isUsedSo(name)));
}

/** No module has an object for an ambient `const enum`, so each file that uses one gets its own. */
export function copyConstEnums(
  block: StatementBlock,
  names: ReadonlySet<string>,
  declarations: DeclarationIndex,
  edits: Edits,
): void {
  for (const statement of block.statements) {
    if (isAmbientConstEnum({ node: statement, block })) {
      edits.replace({ start: statement.start, end: statement.start + "declare".length }, "");
    }
    if (statement.type !== "ImportDeclaration") continue;
    for (const specifier of statement.specifiers as Node[]) {
      if (!names.has(specifier.local.name)) continue;
      const found = declarations.imported(statement.source.value, importedName(specifier), block);
      if (found.length === 0 || !found.every(isAmbientConstEnum)) continue;
      const { name } = specifier.local;
      edits.replace(specifier, `type ${importedName(specifier)} as __avEnum${name}`);
      const copies = found.map(enumText).join("");
      edits.insert(
        statement.end,
        `;var ${name}=(()=>{${copies}return ${found[0].node.id.name}})();`,
      );
    }
  }
}

function enumText({ node, block }: TypeDeclaration): string {
  const members = (node.body.members as Node[])
    .map(({ start, end }) =>
      block.source.text.slice(start, end).replace(/\s*(\/\/.*)?\n\s*/g, " ")
    );
  return `enum ${node.id.name}{${members.join(",")}}`;
}
