// Turns the items of a request into paths for avow's command line.
import type * as vscode from "vscode";
import type { Project } from "./project.ts";

/** The children of an item. */
export function childrenOf(item: vscode.TestItem): vscode.TestItem[] {
  return [...item.children].map(([, child]) => child);
}

/** The outermost items that hold all that is wanted of one, and nothing that is excluded. */
export function without(
  item: vscode.TestItem,
  excluded: readonly vscode.TestItem[],
): vscode.TestItem[] {
  const holds = (inner?: vscode.TestItem): boolean =>
    inner !== undefined && (inner === item || holds(inner.parent));
  if (excluded.includes(item)) return [];
  if (!excluded.some(holds)) return [item];
  return childrenOf(item).flatMap((child) => without(child, excluded));
}

/** An absolute path for each file, with lines where only some of it runs. None for everything. */
export function pathsOf(project: Project, items: readonly vscode.TestItem[]): string[] {
  if (items.includes(project.item)) return [];
  const lines = new Map<string, (number | undefined)[]>();
  for (const item of items) {
    const { path } = project.fileOf(item)!;
    if (!lines.get(path)?.push(lineOf(item))) lines.set(path, [lineOf(item)]);
  }
  return [...lines].map(([path, own]) => own.includes(undefined) ? path : `${path}:${own}`);
}

/** A test whose line is not known runs with whatever holds it. */
function lineOf({ range, parent }: vscode.TestItem): number | undefined {
  return range ? range.start.line + 1 : parent && lineOf(parent);
}
