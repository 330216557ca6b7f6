// Turns a failure into what VS Code shows at its line.
import { resolve } from "node:path";
import * as vscode from "vscode";
import { drawFailures, headline } from "../../../runner/host/report/failure.ts";
import type { Failure, Frame } from "../../../runner/protocol/events.ts";

/** The failure as the terminal draws it, and then any diff, which VS Code shows in place of a text. */
export function messagesOf(
  failure: Failure,
  root: string,
  { uri, range }: vscode.TestItem,
): vscode.TestMessage[] {
  const locationOf = ({ file, line, column }: Frame): vscode.Location =>
    new vscode.Location(
      vscode.Uri.file(resolve(root, file)),
      new vscode.Position(Math.max(0, line - 1), Math.max(0, column - 1)),
    );
  const { frames, explanation } = failure;
  const location = frames[0]
    ? locationOf(frames[0])
    : uri && new vscode.Location(uri, range ?? new vscode.Position(0, 0));
  // The first line stands beside the code. The text is a string, so none of it is Markdown.
  const [summary] = headline(failure);
  const drawn = new vscode.TestMessage(`${summary}\n${drawFailures([failure], undefined)}`);
  drawn.location = location;
  if (frames.length > 1) {
    drawn.stackTrace = frames.map((frame) => {
      const { uri, range } = locationOf(frame);
      return new vscode.TestMessageStackFrame(frame.name ?? frame.file, uri, range.start);
    });
  }
  const comparison = failure.comparison ??
    explanation?.equalities.find((equality) => equality.comparison)?.comparison;
  if (!comparison) return [drawn];
  const { expected, actual } = comparison;
  const diff = vscode.TestMessage.diff("Expected against actual", expected, actual);
  diff.location = location;
  return [drawn, diff];
}
