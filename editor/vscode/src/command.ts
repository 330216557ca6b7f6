// Finds the program and the arguments that start avow in a project.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import * as vscode from "vscode";

/** How avow is started. No shell sees any of it. */
export interface AvowCommand {
  readonly program: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

/** A folder and those above it, the nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** The setting wins, then the project's own install, then the PATH. */
export function commandAt(root: string): AvowCommand {
  const settings = vscode.workspace.getConfiguration("avow", vscode.Uri.file(root));
  const chosen = settings.get<string[]>("command", []);
  const [program, ...args] = chosen.length > 0 ? chosen : installedAt(root) ?? ["avow"];
  return { program, args, env: { ...process.env, ...settings.get("env", {}) } };
}

function installedAt(root: string): string[] | undefined {
  const cli = foldersUpFrom(root)
    .map((folder) => join(folder, "node_modules/@avow/test/runner/cli.js"))
    .find((path) => existsSync(path));
  const isDeno = ["deno.json", "deno.jsonc"].some((name) => existsSync(join(root, name)));
  return cli ? isDeno ? ["deno", "run", "-A", cli] : ["node", cli] : undefined;
}
