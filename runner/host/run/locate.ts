// Places failures in the user's source: their own stack frames, and the lines around the first.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { readSource } from "../../../compiler/read_text.ts";
import type { SourceRange, TitledCall } from "../compile/calls.ts";
import { folderUrl, nameOf } from "../discover/names.ts";
import type { Failure, Frame, RunEvent, TestEnd } from "../../protocol/events.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import { UPDATE_HINT } from "../../protocol/snapshots.ts";
import { isProjectUrl } from "../../protocol/urls.ts";
import { pathOf, readImportFailure } from "./import_failures.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";

const FRAME =
  /^\s*at (?:async )?(?:(.+?) \()?((?:file:\/\/|\/|[A-Za-z]:\\|\\\\).+?):(\d+):(\d+)\)?$/;
const SNAPSHOT_MISMATCH = /\bSnapshot (`.*` mismatched$|name: `|does not match:)/m;
const MOST_FRAMES = 20;
const LONGEST_LINE = 500;

/** Completes the failures of an event. */
export async function locateFailures(event: RawEvent, root: string): Promise<RunEvent> {
  if ("failure" in event) return { ...event, failure: await locate(event.failure, root) };
  if (!("failures" in event)) return event;
  const failures = await Promise.all(event.failures.map((raw) => locate(raw, root)));
  if (event.type !== "test-end") return { ...event, failures };
  const location = event.location ?? await locationOf({ ...event, failures }, root);
  // A timeout that knows of no better place is put at its test.
  const placed = failures.map((failure) =>
    location && failure.kind === "timeout" && failure.frames.length === 0 && !failure.hook
      ? { ...failure, frames: [location], excerpt: excerptOf(location, undefined, root) }
      : failure
  );
  return { ...event, location, failures: placed };
}

/** Finds a test by its titles. One whose title is computed is found by where it failed. */
async function locationOf(
  { file, title, path = [title], failures }: TestEnd,
  root: string,
): Promise<Frame | undefined> {
  const failedAt = failures.find(({ hook }) => hook === undefined)
    ?.frames.findLast((frame) => frame.file === file);
  const source = sourceAt(file, root);
  if (!source) return failedAt;
  const { titledCalls } = await import("../compile/calls.ts");
  try {
    const calls = source.calls ??= titledCalls(source.text, source.path);
    const named = calls.filter((call) => call.title === path.at(-1));
    const groups = calls.filter((call) => path.slice(0, -1).includes(call.title!));
    const depthOf = ({ start }: TitledCall): number =>
      groups.filter((it) => holds(it, start)).length;
    const found = named.find((call) => failedAt && holds(call, failedAt)) ??
      named.sort((a, b) => depthOf(b) - depthOf(a))[0];
    return found ? { file, ...found.start } : failedAt;
  } catch {
    // The file is in a language that only its runner's transformer knows.
    return failedAt;
  }
}

function holds({ start, end }: SourceRange, { line, column }: SourceRange["start"]): boolean {
  return (start.line - line || start.column - column) <= 0 &&
    (end.line - line || end.column - column) > 0;
}

async function locate(raw: RawFailure, root: string): Promise<Failure> {
  const { stack, causes, overlapped, ...failure } = readImportFailure(
    raw,
    root,
    (path) => sourceAt(path, root)?.lines,
  );
  const frames = framesOf(stack ?? "", root);
  const { explanation } = failure;
  // The stack of a library's error may start anywhere, or be missing. The diagram's place is sure.
  const place = frames.findIndex(({ file }) => file === explanation?.file);
  if (place > 0) frames.splice(0, place);
  if (explanation && place === -1) {
    frames.unshift({
      file: explanation.file,
      line: explanation.line,
      column: explanation.column + 1,
    });
  }
  const hint = failure.hint ?? snapshotHint(failure.message) ??
    (failure.kind === "thrown" ? await eagerCallHint(frames, root) : undefined) ??
    (overlapped ? await overlapHint(frames, root) : undefined);
  return {
    ...failure,
    hint,
    frames,
    excerpt: frames[0] && excerptOf(frames[0], explanation, root),
    causes: causes?.map(({ stack = "", causes: _, ...cause }) => (
      { ...cause, frames: framesOf(stack, root) }
    )),
  };
}

/** The frames of a stack that are in the project's own files. */
export function framesOf(stack: string, root: string): Frame[] {
  const rootUrl = folderUrl(root);
  return stack.split("\n").flatMap((text) => {
    const [, name, place, line, column] = FRAME.exec(text) ?? [];
    const path = place && pathOf(place);
    if (!path || !isProjectUrl(pathToFileURL(path).href, rootUrl) || path.includes("$deno$")) {
      return [];
    }
    const frame = { file: nameOf(root, path), line: Number(line), column: Number(column) };
    const ownName = name?.replace(/^(Object\.)?<anonymous>$/, "");
    return [ownName ? { ...frame, name: ownName } : frame];
  }).slice(0, MOST_FRAMES);
}

interface ReadFile {
  readonly path: string;
  readonly text: string;
  readonly lines: string[];
  calls?: TitledCall[];
}

const readFiles = new Map<string, ReadFile>();

/** A file with a thousand failures is read once. */
function sourceAt(file: string, root: string): ReadFile | undefined {
  const path = resolve(root, file);
  if (readFiles.has(path)) return readFiles.get(path);
  try {
    const text = readSource(path);
    // The next run of a watch must see the file anew.
    setTimeout(() => readFiles.delete(path), 0);
    readFiles.set(path, { path, text, lines: text.split(/\r\n|[\n\r\u2028\u2029]/) });
    return readFiles.get(path);
  } catch {
    return undefined;
  }
}

/** The lines around a frame, and all those of the assertion that it lies in. */
function excerptOf(
  { file, line }: Frame,
  explanation: Failure["explanation"],
  root: string,
): Failure["excerpt"] {
  const all = sourceAt(file, root)?.lines;
  if (!all || line > all.length) return undefined;
  const start = explanation?.line ?? line;
  const end = start + (explanation?.source.split("\n").length ?? 1) - 1;
  const isWithin = start <= line && line <= end;
  const firstLine = Math.max(1, (isWithin ? start : line) - 1);
  const lines = all.slice(firstLine - 1, Math.max(isWithin ? end : 0, line + 1))
    .map((text) => text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text);
  return {
    firstLine,
    lines: line === all.length - 1 && all[line] === "" ? lines.slice(0, -1) : lines,
  };
}

/** Recognises a mismatch in the words of Vitest, of Jest and of `@std/testing/snapshot`. */
function snapshotHint(message: string): string | undefined {
  return SNAPSHOT_MISMATCH.test(message) ? UPDATE_HINT : undefined;
}

/** Recognises an error that was thrown by `fn()` in `t.throws(fn())`. */
async function eagerCallHint(frames: readonly Frame[], root: string): Promise<string | undefined> {
  for (const { file, line, column } of frames) {
    const source = sourceAt(file, root);
    const nearby = source?.lines.slice(Math.max(0, line - 10), line).join("\n");
    if (!source || !/throws/i.test(nearby!)) continue;
    const { eagerThrowsArguments } = await import("../compile/calls.ts");
    try {
      const eager = eagerThrowsArguments(source.text, source.path).find((range) =>
        holds(range, { line, column })
      );
      if (!eager) continue;
      const call = eager.text.length > 60 || eager.text.includes("\n") ? "…" : eager.text;
      return `The argument of t.${eager.assertion}() threw before the assertion could watch it. ` +
        `Wrap it in a function: t.${eager.assertion}(() => ${call})`;
    } catch { /* A file that no longer parses gets no hint. */ }
  }
}

/** Recognises a test that overlapped with others, and uses a variable that `beforeEach` resets. */
async function overlapHint(frames: readonly Frame[], root: string): Promise<string | undefined> {
  const frame = frames.findLast(({ file }) => sourceAt(file, root)?.text.includes("beforeEach"));
  const source = frame && sourceAt(frame.file, root);
  if (!source) return undefined;
  const { variableResetFor } = await import("../compile/reset_variables.ts");
  try {
    const name = variableResetFor(source.text, source.path, frame.line);
    if (name === undefined) return undefined;
    const remedy = /\.beforeEach\b/.test(source.text) && !/\bconcurrent\b/.test(source.text)
      ? "Keep it in t.context, or declare them with test.serial()."
      : "Give each test its own, or run them one at a time.";
    return `This test overlaps with others, and they share \`${name}\`, which beforeEach resets ` +
      `for each of them. ${remedy}`;
  } catch { /* A file that no longer parses gets no hint. */ }
}
