// Shows the events of a run: verdicts, failures, output and coverage.
import * as vscode from "vscode";
import { drawFailures } from "../../../runner/host/report/failure.ts";
import { printable } from "../../../runner/host/report/text.ts";
import type { Failure, RunEvent, TestEnd } from "../../../runner/protocol/events.ts";
import type { Listener } from "./avow_process.ts";
import { fileCoverageOf } from "./coverage.ts";
import { messagesOf } from "./messages.ts";
import type { Project } from "./project.ts";
import { childrenOf } from "./selection.ts";

/** One project's part of a run. */
export class Results implements Listener {
  readonly signal: AbortSignal;
  readonly #project: Project;
  readonly #run: vscode.TestRun;
  #hasShownFailure = false;

  constructor(
    project: Project,
    run: vscode.TestRun,
    items: readonly vscode.TestItem[],
    signal: AbortSignal,
  ) {
    this.#project = project;
    this.#run = run;
    this.signal = signal;
    for (const item of items) this.#enqueue(item);
  }

  text(text: string, item?: vscode.TestItem): void {
    this.#run.appendOutput(text.replace(/\r?\n/g, "\r\n"), undefined, item);
  }

  event(event: RunEvent): void {
    const [project, run] = [this.#project, this.#run];
    switch (event.type) {
      case "tests-selected":
        return void project.fileNamed(event.file).add(event);
      case "test-start": {
        const item = project.fileNamed(event.file).find(event.id);
        return item && run.started(item);
      }
      case "test-end":
        return this.#endTest(event);
      case "hook-end":
        for (const { text } of event.output) this.text(text);
        return this.#fail(event.failures, event.file);
      case "fault":
        return this.#fail([event.failure], event.file);
      case "output":
        return this.text(event.text);
      case "notice":
        return this.text(`${event.message}\n`);
      case "coverage":
        return event.files.forEach((file) => run.addCoverage(fileCoverageOf(project.root, file)));
      case "run-end":
        // Whatever failed the run, it must not look green.
        if (event.passed || this.#hasShownFailure || this.signal.aborted) return;
        return this.end("The run did not finish every file.");
    }
  }

  /** Takes what kept avow from a verdict, if anything did. */
  end(problem: string | undefined): void {
    if (problem) this.#run.errored(this.#project.item, new vscode.TestMessage(problem));
  }

  #enqueue(item: vscode.TestItem): void {
    if (this.#project.fileOf(item)?.isTest(item)) this.#run.enqueued(item);
    for (const child of childrenOf(item)) this.#enqueue(child);
  }

  #endTest({ file, id, title, outcome, duration, failures, output }: TestEnd): void {
    const node = this.#project.fileNamed(file);
    const item = node.find(id) ?? node.item;
    for (const { stream, text } of output) this.text(stream === "log" ? `${text}\n` : text, item);
    if (outcome === "failed") {
      this.#hasShownFailure = true;
      this.text(`${printable(title)}\n${drawFailures(failures, file)}\n\n`, item);
      this.#run.failed(item, this.#messagesOf(failures, item), duration);
    } else if (/^(passed|flaky|known-failure)$/.test(outcome)) this.#run.passed(item, duration);
    else this.#run.skipped(item);
  }

  /** Fails a file, or the project, for what no test can take. */
  #fail(failures: readonly Failure[], file: string | undefined): void {
    if (failures.length === 0) return;
    const item = file === undefined ? this.#project.item : this.#project.fileNamed(file).item;
    this.#hasShownFailure = true;
    this.text(`${drawFailures(failures, file)}\n\n`);
    this.#run.errored(item, this.#messagesOf(failures, item));
  }

  #messagesOf(failures: readonly Failure[], item: vscode.TestItem): vscode.TestMessage[] {
    return failures.flatMap((failure) => messagesOf(failure, this.#project.root, item));
  }
}
