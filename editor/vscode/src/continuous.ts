// Runs a request again at each save. avow's record of what each file depends on picks what runs.
import * as vscode from "vscode";
import { runTests } from "./run.ts";
import type { Workspace } from "./workspace.ts";

/** Runs now, and after every save until the token is cancelled. */
export function runContinuously(
  workspace: Workspace,
  request: vscode.TestRunRequest,
  token: vscode.CancellationToken,
): void {
  let latest = Promise.resolve();
  let isQueued = false;
  const run = (): Promise<void> | undefined => {
    isQueued = false;
    if (token.isCancellationRequested) return;
    return runTests(workspace, request, { flags: ["--since-last-run"] }, token);
  };
  const queue = (): void => {
    if (!isQueued) latest = latest.then(run, run);
    isQueued = true;
  };
  // A watcher of the disk would also hear the files that the tests themselves write.
  const listener = vscode.workspace.onDidSaveTextDocument(queue);
  token.onCancellationRequested(() => listener.dispose());
  queue();
}
