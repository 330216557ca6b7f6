// Reads a JSON report back, and refuses one that is not whole.
import { readFileSync } from "node:fs";
import type { RunEnd, RunEvent, RunStart } from "../../protocol/events.ts";
import { UsageError } from "../usage_error.ts";
import { describeFileError } from "../../protocol/replace_file.ts";
import { noTests } from "./text.ts";

const FORMAT: RunStart["format"] = 1;

/** The JSON report of a run that reached its end. */
export interface ShardReport {
  readonly path: string;
  readonly start: RunStart;
  readonly end: RunEnd;
  /** The events between the two. They are parsed anew, since text is far smaller to keep. */
  events(): Iterable<RunEvent>;
}

type Check = (value: unknown) => boolean;

const text: Check = (value) => typeof value === "string";
const amount: Check = (value) => typeof value === "number" && value >= 0;
const position: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 1;
const optional = (check: Check): Check => (value) => value === undefined || check(value);
const list = (check: Check): Check => (value) => Array.isArray(value) && value.every(check);
const oneOf = (...words: unknown[]): Check => (value) => words.includes(value);
const shape = (fields: Record<string, Check>): Check => {
  const checks = Object.entries(fields);
  return (value) =>
    typeof value === "object" && value !== null &&
    checks.every(([key, check]) => check((value as Record<string, unknown>)[key]));
};

const OUTCOMES = Object.keys(noTests());
const output = { stream: oneOf("log", "stdout", "stderr"), text };
const frame = shape({ file: text, line: amount, column: amount, name: optional(text) });
const failure: Check = shape({
  kind: (value) => text(value) && /^[a-z-]+$/.test(value as string),
  message: text,
  name: optional(text),
  hook: optional(text),
  step: optional(list(text)),
  hint: optional(text),
  gist: optional(text),
  field: optional(text),
  causes: optional(list((cause) => failure(cause))),
  details: optional(list(shape({ label: text, text }))),
  frames: list(frame),
  excerpt: optional(shape({ firstLine: amount, lines: list(text) })),
});
const result = {
  file: text,
  title: text,
  path: optional(list(text)),
  failures: list(failure),
  output: list(shape(output)),
};
const EVENTS: Record<RunEvent["type"], Check> = {
  "run-start": shape({
    format: oneOf(FORMAT),
    files: list(text),
    shard: optional(shape({ index: position, total: position, allFiles: list(text) })),
  }),
  "file-start": shape({ file: text }),
  "tests-selected": shape({ file: text, titles: list(text), leftOutByOnly: optional(amount) }),
  "test-start": shape({ file: text, id: text, title: text, path: list(text) }),
  "test-end": shape({
    ...result,
    id: optional(text),
    location: optional(frame),
    outcome: oneOf(...OUTCOMES),
    duration: amount,
    reason: optional(text),
    steps: optional(list(shape({
      path: list(text),
      outcome: oneOf("passed", "failed", "skipped"),
      duration: amount,
    }))),
  }),
  "hook-end": shape(result),
  output: shape({ ...output, file: text, title: optional(text) }),
  fault: shape({ file: optional(text), title: optional(text), failure }),
  notice: shape({ file: optional(text), message: text }),
  "file-end": shape({
    file: text,
    outcome: oneOf("passed", "failed", "not-run"),
    duration: amount,
  }),
  coverage: shape({
    report: text,
    thresholds: optional(
      shape({ lines: optional(amount), functions: optional(amount), branches: optional(amount) }),
    ),
    files: list(shape({
      file: text,
      lines: list(shape({ line: position, count: amount })),
      functions: list(shape({ name: text, line: position, count: amount })),
      branches: list(shape({ line: position, counts: list(amount) })),
    })),
  }),
  diagnosis: shape({
    file: text,
    title: text,
    behaviour: oneOf("flaky", "fails-alone", "depends-on-others", "fails-again", "unknown"),
    others: optional(list(shape({ file: text, title: text }))),
    frames: list(shape({ frame: shape({ file: text }), variables: list(shape({ name: text })) })),
  }),
  repetition: shape({ number: position, total: position, duration: amount }),
  "run-end": shape({
    passed: oneOf(true, false),
    tests: shape(Object.fromEntries(OUTCOMES.map((outcome) => [outcome, amount]))),
    duration: amount,
    stoppedBy: oneOf(undefined, "fail-fast", "interrupt"),
  }),
};

/** Reads and checks a report. Whatever is wrong with it is a `UsageError`. */
export function readShardReport(path: string): ShardReport {
  const lines = readLines(path);
  const refuse = (problem: string) => new UsageError(`${path} ${problem}`);
  const cutShort = "is cut short: its run did not reach the end. Run that shard again.";
  const damaged = (detail: string) => refuse(`is damaged: ${detail}. Run that shard again.`);

  if (lines.length === 0) throw refuse("is empty: its run did not start. Run that shard again.");
  const first = parse(lines[0]) as { type?: unknown; format?: unknown } | undefined;
  if (first?.type === "run-start" && typeof first.format === "number" && first.format > FORMAT) {
    throw refuse(
      `has format ${first.format}, and this avow reads format ${FORMAT}. ` +
        "Merge with the version of avow that ran the shards.",
    );
  }
  if (!isEvent(first) || first.type !== "run-start") {
    if (lines.length === 1 && !first && lines[0].startsWith('{"type":')) throw refuse(cutShort);
    throw refuse("is not a JSON report from avow. Write one with --reporter json=FILE.");
  }
  const start: RunStart = first;

  const tests = noTests();
  const unended = new Set(start.files);
  let end: RunEnd | undefined;
  for (let index = 1; index < lines.length; index++) {
    const event = parse(lines[index]);
    if (event === undefined && index === lines.length - 1 && !end) throw refuse(cutShort);
    if (!isEvent(event)) throw damaged(`line ${index + 1} is not an event`);
    if (end || event.type === "run-start") {
      throw refuse("holds more than one run. Give each shard's report as a file of its own.");
    }
    if (event.type === "test-end") tests[event.outcome]++;
    else if (event.type === "file-end") unended.delete(event.file);
    else if (event.type === "run-end") end = event;
  }
  if (!end) throw refuse(cutShort);
  for (const outcome of OUTCOMES as (keyof typeof tests)[]) {
    if (tests[outcome] === end.tests[outcome]) continue;
    throw damaged(`it lists ${tests[outcome]} ${outcome} tests but counts ${end.tests[outcome]}`);
  }
  if (end.passed && unended.size > 0) throw damaged(`it has no result for ${[...unended][0]}`);

  return {
    path,
    start,
    end,
    *events() {
      for (let index = 1; index < lines.length - 1; index++) yield JSON.parse(lines[index]);
    },
  };
}

function readLines(path: string): string[] {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell redirects output as UTF-16. The decoder drops a byte-order mark.
    const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
    const content = new TextDecoder(encoding).decode(bytes).trimEnd();
    return content === "" ? [] : content.split("\n");
  } catch (cause) {
    throw new UsageError(
      `Cannot read ${path}: ${describeFileError(cause)}. Name each shard's JSON report.`,
      { cause },
    );
  }
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function isEvent(value: unknown): value is RunEvent {
  const type = (value as { type?: RunEvent["type"] } | null | undefined)?.type;
  return type !== undefined && Object.hasOwn(EVENTS, type) && EVENTS[type](value);
}
