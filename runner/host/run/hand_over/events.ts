// Turns what a runner reported into events, and lets nothing pass that it did not report as passed.
import { stripVTControlCharacters } from "node:util";
import type { FileEnd, Output } from "../../../protocol/events.ts";
import { OUTPUT_LIMIT, type RawFailure } from "../../../protocol/messages.ts";
import type { RawEvent } from "../../../protocol/raw_events.ts";
import { wholeTitle } from "../../../protocol/titles.ts";
import type { EndedProcess, FileResult, HandOverResults } from "../../dialect/hand_over.ts";
import type { HandedOver } from "./handed_over.ts";

const SHOWN_CHARACTERS = 6000;

/** Whether a runner's report has a failure of its own. */
export function hasFailure({ files, faults = [] }: HandOverResults): boolean {
  return faults.length > 0 ||
    files.some(({ tests, faults = [] }) =>
      faults.length > 0 || tests.some(({ outcome }) => outcome === "failed")
    );
}

/** A failure that quotes the end of a runner's output, which is where it says what went wrong. */
export function runnerFailure(heading: string, { stdout, stderr }: EndedProcess): RawFailure {
  const ends = [stdout, stderr].map((text) =>
    stripVTControlCharacters(text.slice(-SHOWN_CHARACTERS)).trim()
  );
  return { kind: "crash", message: [heading, ...ends.filter(Boolean)].join("\n") };
}

/**
 * The events of one file. A test that a worker has given a verdict keeps it, and fails the file if
 * the runner saw it fail. `cause` is what ended the runner, and fails the test that was running.
 */
export function eventsOf(
  { file: { name: file }, reason, before }: HandedOver,
  result: Omit<FileResult, "path">,
  cause?: RawFailure,
): RawEvent[] {
  const events: RawEvent[] = before ? [] : [{ type: "file-start", file }];
  const cut = (pieces: readonly Output[] = []): Output[] =>
    pieces.map((piece) => ({ ...piece, text: piece.text.slice(0, OUTPUT_LIMIT) }));
  events.push(...cut(result.output).map((piece) => ({ type: "output", file, ...piece } as const)));
  const ended = new Map(before?.ended);
  const waiting = new Map(before?.waiting);
  const titles: string[] = [];
  const verdicts: RawEvent[] = [];
  const faults = [...result.faults ?? []];
  for (const { path, isCancelled, steps, ...test } of result.tests) {
    const title = wholeTitle(path);
    const blamed = isCancelled && cause ? [cause] : undefined;
    if (blamed) cause = undefined;
    const outcome = blamed ? "failed" : test.outcome;
    const given = blamed ?? test.failures ?? [];
    const failures = outcome === "failed" && given.length === 0
      ? [{ kind: "thrown", message: "The runner reported a failure, and no cause." } as const]
      : given;
    if (takeOne(ended, title)) {
      if (outcome === "failed") {
        verdicts.push(
          ...failures.map((failure) => ({ type: "fault", file, title, failure } as const)),
        );
      }
      continue;
    }
    if (!takeOne(waiting, title)) titles.push(title);
    verdicts.push({
      type: "test-end",
      file,
      title,
      path,
      outcome,
      duration: test.duration ?? 0,
      failures,
      output: cut(test.output),
      reason: outcome === "not-run" ? "its file could not go on" : undefined,
      steps: steps?.length ? steps : undefined,
    });
  }
  // Each test that was announced gets its one verdict, even if the runner calls it otherwise.
  for (const [title, count] of waiting) {
    const end = {
      type: "test-end",
      file,
      title,
      path: [title],
      outcome: "skipped",
      duration: 0,
    } as const;
    const rest = {
      failures: [],
      output: [],
      reason: "its runner reported no test with this title",
    };
    verdicts.push(...Array.from({ length: count }, () => ({ ...end, ...rest })));
  }
  if (cause) faults.push(cause);
  verdicts.push(...faults.map((failure) => ({ type: "fault", file, failure } as const)));
  const duration = result.duration ??
    result.tests.reduce((sum, test) => sum + (test.duration ?? 0), 0);
  return [...events, { type: "tests-selected", file, titles }, ...verdicts, {
    ...before?.end,
    type: "file-end",
    file,
    outcome: before?.end.outcome === "failed" ? "failed" : outcomeOf(verdicts),
    duration: duration + (before?.end.duration ?? 0),
    handedOver: reason,
  }];
}

function takeOne(counts: Map<string, number>, title: string): boolean {
  const count = counts.get(title) ?? 0;
  if (count > 0) counts.set(title, count - 1);
  return count > 0;
}

function outcomeOf(verdicts: readonly RawEvent[]): FileEnd["outcome"] {
  const outcomes = verdicts.map((event) => event.type === "test-end" ? event.outcome : "failed");
  return outcomes.includes("failed")
    ? "failed"
    : outcomes.includes("not-run")
    ? "not-run"
    : "passed";
}
