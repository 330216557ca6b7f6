// Turns a file's counts into what VS Code shows in the editor.
import { resolve } from "node:path";
import * as vscode from "vscode";
import type { FileCoverage } from "../../../runner/protocol/events.ts";

const DETAILS = new WeakMap<vscode.FileCoverage, vscode.FileCoverageDetail[]>();

/** avow counts by line, so a line stands for a statement. */
export function fileCoverageOf(
  root: string,
  { file, lines, functions, branches }: FileCoverage,
): vscode.FileCoverage {
  const at = (line: number): vscode.Position => new vscode.Position(line - 1, 0);
  const ways = new Map<number, number[]>();
  for (const { line, counts } of branches) ways.set(line, [...ways.get(line) ?? [], ...counts]);
  const details = [
    ...lines.map(({ line, count }) => {
      const own = ways.get(line)?.map((count) => new vscode.BranchCoverage(count, at(line)));
      return new vscode.StatementCoverage(count, at(line), own);
    }),
    ...functions.map(({ name, line, count }) =>
      new vscode.DeclarationCoverage(name, count, at(line))
    ),
  ];
  const coverage = vscode.FileCoverage.fromDetails(vscode.Uri.file(resolve(root, file)), details);
  DETAILS.set(coverage, details);
  return coverage;
}

/** The counts behind what {@link fileCoverageOf} gave. */
export function detailsOf(coverage: vscode.FileCoverage): vscode.FileCoverageDetail[] {
  return DETAILS.get(coverage) ?? [];
}
