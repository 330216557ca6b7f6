// Carries out a request to run tests, one project after another.
import type * as vscode from "vscode";
import { runAvow } from "./avow_process.ts";
import { debugFile } from "./debug.ts";
import type { Project } from "./project.ts";
import { Results } from "./results.ts";
import { childrenOf, pathsOf, without } from "./selection.ts";
import type { Workspace } from "./workspace.ts";

/** What sets the ways of running apart. */
export interface RunMode {
  readonly flags: readonly string[];
  readonly debugs?: boolean;
}

/** Resolves when avow has ended, which after a cancel is when the cleanup has. */
export async function runTests(
  workspace: Workspace,
  request: vscode.TestRunRequest,
  mode: RunMode,
  token?: vscode.CancellationToken,
): Promise<void> {
  const run = workspace.controller.createTestRun(request);
  const cancel = new AbortController();
  const stop = (): void => cancel.abort();
  const listeners = [token, run.token].map((one) => one?.onCancellationRequested(stop));
  workspace.signal.addEventListener("abort", stop);
  try {
    for (const project of workspace.projects) {
      const items = await itemsOf(project, workspace, request, mode);
      if (items.length === 0) continue;
      const results = new Results(project, run, items, cancel.signal);
      const paths = pathsOf(project, items);
      if (!mode.debugs) {
        results.end(await runAvow(project.root, [...paths, ...mode.flags], results));
        continue;
      }
      for (const path of paths) {
        results.end(await debugFile(project.root, path, results, run, stop));
      }
    }
  } finally {
    workspace.signal.removeEventListener("abort", stop);
    for (const listener of listeners) listener?.dispose();
    run.end();
  }
}

/** What a request asks of one project, as it is after the latest edits. */
async function itemsOf(
  project: Project,
  workspace: Workspace,
  { include = [project.item], exclude = [] }: vscode.TestRunRequest,
  { debugs }: RunMode,
): Promise<vscode.TestItem[]> {
  const items = include.filter((item) => workspace.projectOf(item) === project)
    .flatMap((item) => without(item, exclude))
    // The debugger takes one file at a time.
    .flatMap((item) => debugs && item === project.item ? childrenOf(item) : [item]);
  // Tests are picked by line, and an edit may have moved them.
  await Promise.all(items.filter(({ range }) => range).map((item) => project.resolve(item)));
  return items.filter((item) => item === project.item || project.fileOf(item));
}
