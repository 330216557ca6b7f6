// Runs one file under `deno test`, which alone can enforce a test's permissions and find the
// operations that it leaves pending, and reports the results as those of any other file.
import type { PreparedJob } from "../../../../host/run/jobs.ts";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { FileEnd } from "../../../../protocol/events.ts";
import { OUTPUT_LIMIT, type RawFailure } from "../../../../protocol/messages.ts";
import { testEnvironment } from "../../../../host/launch/lanes.ts";
import type { RunContext } from "../../../../host/run/file_run.ts";
import { denoTestArguments, REPORT } from "./command.ts";
import { failureOf, readResults } from "./results.ts";

// Deno answers an interrupt by writing its report. One that does not is ended after this long.
const GRACE_MILLISECONDS = 2000;
const MOST_CHARACTERS = 50 * OUTPUT_LIMIT;
const STARTED = /running \d+ tests? from /;
const PROGRESS = /\.\.\. \S*(ok|FAILED|ignored|retrying)/;
const INTERRUPTED: RawFailure = { kind: "interrupted", message: "The run was interrupted." };

/** One file in a `deno test` of its own. */
export class DenoTestRun {
  readonly #context: RunContext;
  readonly #job: PreparedJob;
  #child: Deno.ChildProcess | undefined;
  /** Absent until the tests start, since Deno may first have to download what they import. */
  #silence: number | undefined;
  #endedFor: RawFailure | undefined;

  constructor(context: RunContext, job: PreparedJob) {
    this.#context = context;
    this.#job = job;
  }

  /** Runs the tests with these titles, or all, and says how the file ended. */
  async run(titles: readonly string[] | undefined): Promise<FileEnd["outcome"]> {
    const { settings } = this.#context;
    const folder = mkdtempSync(join(tmpdir(), "avow-"));
    try {
      const child = this.#child = new Deno.Command(Deno.execPath(), {
        args: denoTestArguments(this.#job, titles, settings, folder),
        cwd: settings.root,
        env: testEnvironment(settings),
        stdin: "null",
        stdout: "piped",
        stderr: "piped",
      }).spawn();
      const [{ success }, stdout, stderr] = await Promise.all([
        child.status,
        this.#read(child.stdout),
        this.#read(child.stderr),
      ]);
      const report = join(folder, REPORT);
      const junit = existsSync(report) ? readFileSync(report, "utf8") : "";
      return this.#report(junit, stdout, stripVTControlCharacters(stderr), success);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Deno cannot be told to start no more tests, so only an interrupt stops it. */
  stop(cause: "fail-fast" | "interrupt"): void {
    if (cause === "interrupt") this.#interrupt(INTERRUPTED);
  }

  kill(failure: RawFailure): void {
    this.#endedFor ??= failure;
    this.#signal("SIGKILL");
  }

  tick(milliseconds: number): void {
    if (this.#silence === undefined) return;
    this.#silence += milliseconds;
    const { timeout, isTimeoutChosen } = this.#job;
    if (this.#endedFor && this.#silence > GRACE_MILLISECONDS) this.#signal("SIGKILL");
    if (!isTimeoutChosen || this.#silence <= timeout) return;
    this.#interrupt({
      kind: "timeout",
      message: `Timed out: no test or step has ended for ${timeout} ms.`,
      hint: "If the work needs longer, pass a larger --timeout.",
    });
  }

  #interrupt(failure: RawFailure): void {
    if (this.#endedFor) return;
    this.#endedFor = failure;
    this.#silence = 0;
    this.#signal("SIGINT");
  }

  #signal(signal: "SIGINT" | "SIGKILL"): void {
    try {
      this.#child?.kill(signal);
    } catch { /* It has already ended, or Windows knows no such signal. */ }
  }

  /** Stops soon after Deno has ended, since a child of a test may keep the stream open. */
  async #read(stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<string> {
    const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timed = this.#child!.status.then(() =>
      timer = setTimeout(() => reader.cancel(), GRACE_MILLISECONDS)
    );
    let [text, line] = ["", ""];
    for (let read; !(read = await reader.read()).done;) {
      // Deno writes a line in several pieces.
      const latest = line + read.value;
      line = latest.slice(latest.lastIndexOf("\n") + 1).slice(-100);
      const isNews = (this.#silence === undefined ? STARTED : PROGRESS).test(latest);
      if (isNews && !this.#endedFor) this.#silence = 0;
      if (text.length < MOST_CHARACTERS) text += read.value;
    }
    await timed;
    clearTimeout(timer);
    return text;
  }

  #report(junit: string, stdout: string, stderr: string, success: boolean): FileEnd["outcome"] {
    const { emit } = this.#context;
    const file = this.#job.name;
    const { tests, output, uncaught } = readResults(junit, stdout, this.#job.url);
    const cut = (pieces: typeof output) =>
      pieces.map((piece) => ({ ...piece, text: piece.text.slice(0, OUTPUT_LIMIT) }));
    if (this.#job.coverage) {
      emit({ type: "notice", file, message: "It ran under deno test, and adds no coverage." });
    }
    for (const piece of cut(output)) emit({ type: "output", file, ...piece });
    emit({ type: "tests-selected", file, titles: tests.map(({ title }) => title) });

    // What ended the file fails the test that was running.
    let cause = this.#endedFor ?? uncaught;
    const outcomes = tests.map(({ isCancelled, steps, ...test }) => {
      const blamed = isCancelled && cause && { outcome: "failed", failures: [cause] } as const;
      if (blamed) cause = undefined;
      const end = { ...test, ...blamed, path: [test.title], output: cut(test.output) };
      const reason = end.outcome === "not-run" ? "its file could not go on" : undefined;
      emit({ type: "test-end", file, ...end, reason, steps: steps.length > 0 ? steps : undefined });
      return end.outcome;
    });
    // Whether .only may stand has been judged already.
    const isSound = (success && tests.length > 0) || stderr.includes('the "only" option was used');
    if (!isSound && !outcomes.includes("failed")) cause ??= whyFailed(stderr);
    if (cause) emit({ type: "fault", file, failure: cause });
    if (cause || outcomes.includes("failed")) return "failed";
    return outcomes.includes("not-run") ? "not-run" : "passed";
  }
}

function whyFailed(stderr: string): RawFailure {
  const error = /^error: ([^]*?)(\n+Stack backtrace:[^]*)?$(?![^])/m.exec(stderr.trimEnd())?.[1];
  if (error === undefined) {
    return {
      kind: "crash",
      message: `deno test ended before it had run a test.\n${stderr}`.trimEnd(),
    };
  }
  return {
    ...failureOf(error),
    kind: "load",
    hint: 'This file runs under deno test, because it needs "permissions" or "sanitizeOps".',
  };
}
