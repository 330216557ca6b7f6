// A test file's item, and those of the groups and tests in it.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import * as vscode from "vscode";
import { printable } from "../../../runner/host/report/text.ts";
import type { Declared, TestsSelected } from "../../../runner/protocol/events.ts";

/** A title as a label, in which VS Code would take `$(name)` for an icon. */
export function labelOf(title: string): string {
  return printable(title).replace(/\$\([\w~-]+\)/g, "\\$&") || "(no title)";
}

/** One test file of a project. */
export class FileNode {
  readonly path: string;
  readonly item: vscode.TestItem;
  /** What `version` was when its tests were listed. */
  listedVersion: number | undefined;
  readonly #controller: vscode.TestController;
  readonly #items = new Map<string, vscode.TestItem>();
  readonly #groups = new Set<string>();

  constructor(root: string, name: string, controller: vscode.TestController) {
    // A file that runs more than once has its project, or a number, in brackets after its name.
    let path = resolve(root, name);
    while (!existsSync(path) && / \[[^[]*\]$/.test(path)) path = path.replace(/ \[[^[]*\]$/, "");
    this.path = path;
    this.#controller = controller;
    this.item = controller.createTestItem(name, labelOf(name), vscode.Uri.file(path));
    this.item.canResolveChildren = true;
  }

  /** Changes with the file on the disk. */
  get version(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  }

  /** Whether its tests may have moved since they were listed. */
  get isStale(): boolean {
    return this.listedVersion !== this.version;
  }

  /** The item of a test's id. */
  find(id: string | undefined): vscode.TestItem | undefined {
    return this.#items.get(id!);
  }

  /** Whether an item gets a verdict of its own, as a file or a group does not. */
  isTest(item: vscode.TestItem): boolean {
    return this.#items.get(item.id) === item && !this.#groups.has(item.id);
  }

  /** Adds what an event names, or moves it to its present line. Returns its items. */
  add({ groups = [], tests = [] }: TestsSelected): vscode.TestItem[] {
    for (const { id } of groups) this.#groups.add(id);
    for (const { id } of tests) this.#groups.delete(id);
    const all = [...groups, ...tests];
    const items = all.map((declared) => this.#itemOf(declared));
    all.forEach(({ parent }, at) => (this.find(parent) ?? this.item).children.add(items[at]));
    return items;
  }

  /** Removes the tests and groups that are gone. */
  keepOnly(ids: ReadonlySet<string>): void {
    for (const [id, item] of this.#items) {
      if (ids.has(id)) continue;
      item.parent?.children.delete(id);
      this.#items.delete(id);
    }
  }

  #itemOf({ id, path, location }: Declared): vscode.TestItem {
    const item = this.find(id) ??
      this.#controller.createTestItem(id, labelOf(path.at(-1)!), this.item.uri);
    this.#items.set(id, item);
    const start = location && new vscode.Position(location.line - 1, location.column - 1);
    if (start) item.range = new vscode.Range(start, start);
    return item;
  }
}
