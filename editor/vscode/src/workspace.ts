// Finds the workspace's projects, and keeps their tests up to date as files change.
import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import * as vscode from "vscode";
import { foldersUpFrom } from "./command.ts";
import { Project } from "./project.ts";

const MANIFESTS = ["package.json", "deno.json", "deno.jsonc"];
const SOURCES = "**/*.{js,jsx,mjs,cjs,ts,tsx,mts,cts,json,jsonc,yaml,yml}";
const CONFIG = /(config|workspace|mocharc)[^\\/]*$|[\\/](package|deno)\.jsonc?$/;
const GENERATED = /[\\/](node_modules|coverage|\.git)[\\/]/;
// One save or checkout is many events.
const SETTLE_MILLISECONDS = 300;

/** All the projects of one window. */
export class Workspace implements vscode.Disposable {
  readonly controller: vscode.TestController;
  projects: readonly Project[] = [];
  readonly #closing = new AbortController();
  readonly #listeners: vscode.Disposable[];
  #refreshed: Promise<void> = Promise.resolve();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(controller: vscode.TestController) {
    this.controller = controller;
    controller.refreshHandler = () => this.#refresh(true);
    controller.resolveHandler = async (item) => {
      await (item ? this.projectOf(item)?.resolve(item) : this.#refreshed);
    };
    const watcher = vscode.workspace.createFileSystemWatcher(SOURCES);
    const { workspace } = vscode;
    this.#listeners = [
      watcher,
      watcher.onDidChange((uri) => this.#noteChange(uri, CONFIG.test(uri.fsPath))),
      watcher.onDidCreate((uri) => this.#noteChange(uri, true)),
      watcher.onDidDelete((uri) => this.#noteChange(uri, true)),
      // The watcher says nothing of the files in a folder that goes.
      workspace.onDidDeleteFiles(() => this.#refreshSoon()),
      workspace.onDidRenameFiles(() => this.#refreshSoon()),
      workspace.onDidChangeWorkspaceFolders(() => this.#refreshSoon()),
      workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("avow")) this.#refreshSoon();
      }),
      workspace.onDidOpenTextDocument(() => this.#listWanted()),
    ];
    this.#refresh(false);
  }

  /** Aborts when the window closes. */
  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  /** The project that holds an item. */
  projectOf(item: vscode.TestItem): Project | undefined {
    if (item.parent) return this.projectOf(item.parent);
    return this.projects.find((project) => project.item === item);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#closing.abort();
    for (const listener of this.#listeners) listener.dispose();
  }

  #noteChange({ fsPath }: vscode.Uri, mayChangeFiles: boolean): void {
    if (GENERATED.test(vscode.workspace.asRelativePath(fsPath, true))) return;
    if (mayChangeFiles) this.#refreshSoon();
    else this.#listWanted();
  }

  #refreshSoon(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#refresh(false), SETTLE_MILLISECONDS);
  }

  /** `isThorough` also loads again the files that have not changed. */
  #refresh(isThorough: boolean): Promise<void> {
    const refresh = async (): Promise<void> => {
      const folders = await Promise.all((vscode.workspace.workspaceFolders ?? []).map(rootsIn));
      this.projects = [...new Set(folders.flat())].map((root) =>
        this.projects.find((project) => project.root === root) ??
          new Project(root, this.controller, this.signal)
      );
      this.controller.items.replace(this.projects.map(({ item }) => item));
      for (const project of this.projects) await project.listFiles(isThorough);
      await this.#listWanted();
    };
    return this.#refreshed = this.#refreshed.then(refresh, refresh);
  }

  async #listWanted(): Promise<void> {
    const open = new Set(vscode.workspace.textDocuments.map(({ uri }) => uri.fsPath));
    await Promise.all(this.projects.map((project) => project.listWanted(open)));
  }
}

/** The project that holds a folder, as avow finds it, or else the outermost ones within. */
async function rootsIn(folder: vscode.WorkspaceFolder): Promise<string[]> {
  const holder = foldersUpFrom(folder.uri.fsPath)
    .find((path) => MANIFESTS.some((name) => existsSync(join(path, name))));
  if (holder) return [holder];
  const pattern = new vscode.RelativePattern(folder, `**/{${MANIFESTS}}`);
  const found = await vscode.workspace.findFiles(pattern, "**/node_modules/**");
  const roots = found.map(({ fsPath }) => dirname(fsPath)).sort();
  return roots.filter((root) => !roots.some((outer) => root.startsWith(outer + sep)));
}
