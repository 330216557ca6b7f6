// One project's part of the Testing view, as `avow list` gives it.
import { basename } from "node:path";
import type * as vscode from "vscode";
import { drawFailures } from "../../../runner/host/report/failure.ts";
import { runAvow } from "./avow_process.ts";
import { FileNode, labelOf } from "./file_node.ts";

/** A folder in which avow is started. */
export class Project {
  readonly root: string;
  readonly item: vscode.TestItem;
  readonly #controller: vscode.TestController;
  readonly #signal: AbortSignal;
  /** By their names in events. */
  readonly #files = new Map<string, FileNode>();
  /** Those that the next listing takes. */
  readonly #queued = new Set<FileNode>();
  #listed: Promise<void> = Promise.resolve();

  constructor(root: string, controller: vscode.TestController, signal: AbortSignal) {
    this.root = root;
    this.#controller = controller;
    this.#signal = signal;
    this.item = controller.createTestItem(root, labelOf(basename(root)));
  }

  /** The file of a name in an event. A run may be the first to tell of it. */
  fileNamed(name: string): FileNode {
    let file = this.#files.get(name);
    if (!file) {
      this.#files.set(name, file = new FileNode(this.root, name, this.#controller));
      this.item.children.add(file.item);
    }
    return file;
  }

  /** The file that an item is, or is in. */
  fileOf(item: vscode.TestItem): FileNode | undefined {
    return item.parent === this.item
      ? this.#files.get(item.id)
      : item.parent && this.fileOf(item.parent);
  }

  /** Asks which files there are. With `isThorough` their tests count as out of date. */
  async listFiles(isThorough: boolean): Promise<void> {
    const names = new Set<string>();
    const faults: string[] = [];
    this.item.busy = true;
    const problem = await runAvow(this.root, ["list", "--files"], {
      signal: this.#signal,
      event(event): void {
        if (event.type === "run-start") event.files.forEach((name) => names.add(name));
        if (event.type === "fault") faults.push(drawFailures([event.failure], event.file));
      },
    });
    this.item.busy = false;
    this.item.error = problem ?? (faults.join("\n\n") || undefined);
    for (const [name, file] of this.#files) {
      if (isThorough || file.item.error) file.listedVersion = undefined;
      if (names.has(name)) continue;
      this.#files.delete(name);
      this.item.children.delete(name);
    }
    for (const name of names) this.fileNamed(name);
  }

  /** Brings the tests of an item's file up to date. */
  resolve(item: vscode.TestItem): Promise<void> {
    const file = this.fileOf(item);
    return file ? this.#list([file]) : Promise.resolve();
  }

  /** The same for the files that are open, or whose tests are shown. */
  listWanted(open: ReadonlySet<string>): Promise<void> {
    const files = [...this.#files.values()];
    return this.#list(files.filter(({ path, item }) => open.has(path) || item.children.size > 0));
  }

  /** Files that are asked for while one listing is under way share the next. */
  #list(files: readonly FileNode[]): Promise<void> {
    const stale = files.filter((file) => file.isStale);
    if (stale.length === 0) return Promise.resolve();
    for (const file of stale) this.#queued.add(file);
    return this.#listed = this.#listed.then(() => this.#listQueued(), () => this.#listQueued());
  }

  async #listQueued(): Promise<void> {
    const files = [...this.#queued].filter((file) => file.isStale);
    this.#queued.clear();
    if (files.length === 0) return;
    const versions = files.map((file) => file.version);
    const found = new Set<string>();
    const faults = new Map<string | undefined, string>();
    for (const { item } of files) item.busy = true;
    const problem = await runAvow(this.root, ["list", ...new Set(files.map(({ path }) => path))], {
      signal: this.#signal,
      event: (event) => {
        if (event.type === "fault") {
          faults.set(event.file, drawFailures([event.failure], event.file));
        } else if (event.type === "tests-selected") {
          for (const { id } of this.fileNamed(event.file).add(event)) found.add(id);
        }
      },
    });
    files.forEach((file, at) => {
      file.item.busy = false;
      file.item.error = problem ?? faults.get(file.item.id) ?? faults.get(undefined);
      file.listedVersion = versions[at];
      // A file that is half typed keeps its tests.
      if (!file.item.error) file.keepOnly(found);
    });
  }
}
