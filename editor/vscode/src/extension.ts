// The extension's entry: it offers avow's tests, and the ways to run them, to VS Code's testing API.
import * as vscode from "vscode";
import { runContinuously } from "./continuous.ts";
import { detailsOf } from "./coverage.ts";
import { type RunMode, runTests } from "./run.ts";
import { Workspace } from "./workspace.ts";

/** Called by VS Code, which by the manifest does so only in a workspace that is trusted. */
export function activate({ subscriptions }: vscode.ExtensionContext): void {
  const controller = vscode.tests.createTestController("avow", "avow");
  const workspace = new Workspace(controller);
  const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
  const profile = (
    label: string,
    kind: vscode.TestRunProfileKind,
    mode: RunMode,
    isDefault = true,
  ): vscode.TestRunProfile =>
    controller.createRunProfile(label, kind, (request, token) => {
      if (request.continuous) return runContinuously(workspace, request, token);
      return runTests(workspace, request, mode, token);
    }, isDefault);

  profile("Run", Run, { flags: [] }).supportsContinuousRun = true;
  profile("Debug", Debug, { flags: [], debugs: true });
  profile("Coverage", Coverage, { flags: ["--coverage"] }).loadDetailedCoverage = (_run, file) =>
    Promise.resolve(detailsOf(file));
  const updating = { flags: ["--update-snapshots"] };
  const update = profile("Update snapshots", Run, updating, false);
  subscriptions.push(
    controller,
    workspace,
    vscode.commands.registerCommand("avow.updateSnapshots", (...items: vscode.TestItem[]) => {
      const request = new vscode.TestRunRequest(items[0] && items, undefined, update);
      return runTests(workspace, request, updating);
    }),
  );
}
