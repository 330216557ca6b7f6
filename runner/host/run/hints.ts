// Recognises common mistakes by a failure and the source around it, and says what to do.
import type { Sketch } from "../../../assert/render/explanation.ts";
import type { Failure, Frame } from "../../protocol/events.ts";
import { UPDATE_HINT } from "../../protocol/snapshots.ts";
import { didYouMean } from "../config/spelling.ts";
import { holds, sourceAt } from "./sources.ts";

/** In the words of Vitest, of Jest and of `@std/testing/snapshot`. */
const SNAPSHOT_MISMATCH = /\bSnapshot (`.*` mismatched$|name: `|does not match:)/m;
const BAD_READ = /^Cannot read properties of (undefined|null) \(reading '(.*)'\)$/;

/** The hint for a failure that has none. `overlapped` says that its test ran beside another. */
export async function hintFor(
  failure: Omit<Failure, "causes">,
  root: string,
  overlapped = false,
): Promise<string | undefined> {
  if (SNAPSHOT_MISMATCH.test(failure.message)) return UPDATE_HINT;
  return (failure.kind === "thrown" ? await eagerCallHint(failure.frames, root) : undefined) ??
    (overlapped ? await overlapHint(failure.frames, root) : undefined) ??
    await badReadHint(failure, root);
}

/** Names the expression that was `undefined`, and the object that lacked it. */
async function badReadHint(
  { message, frames: [frame], explanation }: Omit<Failure, "causes">,
  root: string,
): Promise<string | undefined> {
  const [, nothing, key] = BAD_READ.exec(message) ?? [];
  const source = nothing && frame && sourceAt(frame.file, root);
  if (!source) return undefined;
  const { propertyRead } = await import("../compile/property_read.ts");
  try {
    const read = propertyRead(source.text, source.path, frame, key);
    if (!read?.holder || nothing === "null") return read && `\`${read.object}\` is ${nothing}.`;
    const seen = explanation?.values.flatMap(({ sketch }) => keysIn(sketch)) ?? [];
    return `\`${read.object}\` is undefined, so \`${read.holder}\` lacks \`${read.key}\`.` +
      didYouMean(read.key!, seen.filter((other) => other !== read.key));
  } catch { /* A file that no longer parses gets no hint. */ }
}

function keysIn(sketch: Sketch | undefined): string[] {
  if (typeof sketch !== "object") return [];
  return sketch.parts.flatMap(({ label = "", value }) => [
    ...label.endsWith(": ") ? [label.slice(0, -2)] : [],
    ...keysIn(value),
  ]);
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
