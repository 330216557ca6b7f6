// Places failures in the user's source: their own stack frames, and the lines around the first.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import type { Explanation } from "../../../assert/render/explanation.ts";
import type { TitledCall } from "../compile/calls.ts";
import { folderUrl, nameOf } from "../discover/names.ts";
import type { Failure, Frame, RunEvent, TestEnd } from "../../protocol/events.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import { THROWN_FIELD } from "../../protocol/failure_words.ts";
import { isProjectUrl } from "../../protocol/urls.ts";
import { hintFor } from "./hints.ts";
import { holds, sourceAt } from "./sources.ts";
import { pathOf, readImportFailure } from "./import_failures.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";

const FRAME =
  /^\s*at (?:async )?(?:(.+?) \()?((?:file:\/\/|\/|[A-Za-z]:\\|\\\\).+?):(\d+):(\d+)\)?$/;
const WRITTEN_FRAME = /^\s+at (?:.*? \()?(<anonymous>|.+?(?=:\d+:\d+))[:\d]*\)?$/;
const MOST_FRAMES = 20;
const LONGEST_LINE = 500;
const FARTHEST_COLUMN = 10_000;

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

async function locate(raw: RawFailure, root: string): Promise<Failure> {
  const { stack, causes, overlapped, ...failure } = readImportFailure(
    raw,
    root,
    (path) => sourceAt(path, root)?.lines,
  );
  const frames = framesOf(stack ?? "", root);
  const explanation = failure.explanation && withCallsPlaced(failure.explanation, root);
  // The stack of a library's error may start anywhere, or be missing. The diagram's place is sure.
  if (explanation && !explanation.isUnfinished) {
    const place = frames.findIndex(({ file }) => file === explanation.file);
    if (place > 0) frames.splice(0, place);
    const { file, line, column } = explanation;
    if (place === -1) frames.unshift({ file, line, column: column + 1 });
  }
  const tidy = (text: string) => failure.kind === "assertion" ? withOwnFrames(text, root) : text;
  return {
    ...failure,
    message: tidy(failure.message),
    gist: failure.gist && tidy(failure.gist),
    explanation,
    hint: failure.hint ?? await hintFor({ ...failure, frames }, root, overlapped),
    frames,
    excerpt: frames[0] && excerptOf(frames[0], explanation, root),
    causes: causes && await Promise.all(causes.map(async ({ causes: _, ...raw }) => {
      // What an assertion caught in place of the error that it wanted is as telling as itself.
      if (raw.field === THROWN_FIELD) return await locate(raw, root);
      const { stack = "", ...cause } = raw;
      return { ...cause, frames: framesOf(stack, root) };
    })),
  };
}

function withCallsPlaced(explanation: Explanation, root: string): Explanation {
  const spies = explanation.spies?.map((spy) => ({
    ...spy,
    calls: spy.calls.map(({ args, stack = "" }) => {
      const [frame] = framesOf(stack, root);
      return { args, place: frame && `${frame.file}:${frame.line}:${frame.column}` };
    }),
  }));
  return { ...explanation, spies };
}

/** Jest writes the stack of a caught error into its message, and takes out only its own frames. */
function withOwnFrames(message: string, root: string): string {
  return message.split("\n").filter((line) => {
    const [, place] = WRITTEN_FRAME.exec(stripVTControlCharacters(line)) ?? [];
    if (place === undefined) return true;
    // It takes a URL for a relative path, which costs that two slashes.
    const url = /(file:\/[^/]|file:\/{3}|node:|ext:).*/.exec(place)?.[0] ??
      pathToFileURL(resolve(root, place));
    return place !== "<anonymous>" && isProjectUrl(new URL(url).href, folderUrl(root));
  }).join("\n");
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

/** The lines around a frame, and all those of the assertion that it lies in. */
function excerptOf(
  { file, line, column }: Frame,
  drawn: Explanation | undefined,
  root: string,
): Failure["excerpt"] {
  const all = sourceAt(file, root)?.lines;
  if (!all || line > all.length) return undefined;
  const explanation = drawn?.file === file ? drawn : undefined;
  const start = explanation?.line ?? line;
  const end = start + (explanation?.source.split("\n").length ?? 1) - 1;
  const isWithin = start <= line && line <= end;
  const firstLine = Math.max(1, (isWithin ? start : line) - 1);
  const lines = all.slice(firstLine - 1, Math.max(isWithin ? end : 0, line + 1))
    .map((text, at) => {
      const most = LONGEST_LINE + (firstLine + at === line ? Math.min(column, FARTHEST_COLUMN) : 0);
      return text.length > most ? `${text.slice(0, most)}…` : text;
    });
  return {
    firstLine,
    lines: line === all.length - 1 && all[line] === "" ? lines.slice(0, -1) : lines,
  };
}
