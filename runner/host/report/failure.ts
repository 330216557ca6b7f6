// Draws failures in full. Every format takes its wording from here.
import type { Failure, Frame } from "../../protocol/events.ts";
import { AWAIT_FRAME } from "../../protocol/failure_words.ts";
import { drawDiff, drawFindings, drawSpies } from "./diff.ts";
import { type Look, narrowed, type Paragraph, PLAIN_LOOK, wrap } from "./look.ts";
import { drawSource, hasDiagram, isInDiagram } from "./source.ts";
import { printable, printableLines, type Problem } from "./text.ts";

const QUOTES_ITS_SOURCE = "The expression evaluated to a falsy value:";
/** Beside a diagram, these say nothing. */
const SELF_EVIDENT = /^(The value is not (truthy|falsy|true|false)\.|The assertion failed)$/;

/** The failures of a test, a hook or a fault. */
export function failuresOf(problem: Problem): readonly Failure[] {
  return problem.type === "fault" ? [problem.failure] : problem.failures;
}

/** Failures as plain text with no margin and no last line end. */
export function drawFailures(failures: readonly Failure[], file: string | undefined): string {
  const paragraphs = failures.flatMap((failure) => [
    ...describe(failure, file, PLAIN_LOOK),
    ...drawTrace(failure, PLAIN_LOOK),
  ]);
  return join(paragraphs, "").slice(0, -1);
}

/** What went wrong, led by the error's class and by how it escaped. */
export function headline(failure: Failure): string[] {
  const { kind, name } = failure;
  const message = tidyMessage(failure).replace(/^[\r\n]+/, "").trimEnd();
  const isError = kind !== "assertion" && name !== undefined && !message.startsWith(name);
  const text = isError ? (message === "" ? name : `${name}: ${message}`) : message;
  if (kind === "uncaught" && !/^uncaught/i.test(text)) return printableLines(`Uncaught ${text}`);
  if (kind === "rejection" && !/^unhandled/i.test(text)) {
    return printableLines(`Unhandled rejection: ${text}`);
  }
  const subject = name === undefined || name === "AssertionError" ? "The assertion" : name;
  return printableLines(text || `${subject} failed`);
}

/** An assertion library's message, less what the diagram or the diff says better. */
function tidyMessage({ name, message, gist, explanation }: Failure): string {
  if (gist !== undefined) return gist;
  if (name !== "AssertionError") return message;
  if (explanation && message.startsWith(QUOTES_ITS_SOURCE)) return "The value is not truthy.";
  // Where the diff of @std/assert could not be read, only colour tells which sign is which.
  return printableLines(message).join("\n")
    .replace(/\n+ +\[Diff\] Actual \/ Expected\n+/, "\n\nDifference (- actual, + expected):\n");
}

/** A frame as editors and terminals link it. */
export function placeOf({ file, line, column }: Frame): string {
  return printable(`${file}:${line}:${column}`);
}

function indented(lines: Paragraph): Paragraph {
  return lines.map((line) => line && `  ${line}`);
}

/** What a failure says besides its source: its message, its diff, its values and its hint. */
function drawAccount(failure: Failure, look: Look, lead = ""): Paragraph[] {
  const { paint } = look;
  const isDrawn = hasDiagram(failure);
  const [first = "", ...rest] = headline(failure).filter((it) =>
    !isDrawn || !SELF_EVIDENT.test(it)
  );
  const hint = failure.hint === undefined ? [] : printableLines(failure.hint);
  const details = (failure.details ?? []).filter(({ text }) => !isInDiagram(failure, text));
  return [
    [
      ...lead + first ? wrap(lead + first, look).map((row) => paint("bold", row)) : [],
      ...rest.flatMap((line) => wrap(line, look)),
    ],
    ...drawFindings(failure, look),
    drawDiff(failure, look),
    ...drawSpies(failure, look),
    details.flatMap(({ label, text }) => {
      const name = printable(label.replace(/:?$/, ":"));
      // In a value a colour code is data, so it is spelled out and not dropped.
      const lines = text.split("\n").map(printable);
      return lines.length === 1 && name.length + text.length < look.columns
        ? [`${paint("dim", name)} ${lines[0]}`]
        : [paint("dim", name), ...indented(lines.flatMap((it) => wrap(it, narrowed(look, 2), 2)))];
    }),
    hint.flatMap((line) => wrap(line, narrowed(look, "Hint: ".length)))
      .map((line, index) => `${index === 0 ? paint("cyan", "Hint:") : "     "} ${line}`),
  ];
}

/** A failure's place, its source and its account. `file` stands in for a place that is unknown. */
export function describe(failure: Failure, file: string | undefined, look: Look): Paragraph[] {
  const [frame] = failure.frames;
  const place = frame ? [placeOf(frame)] : file === undefined ? [] : [printable(file)];
  if (frame?.name === AWAIT_FRAME) place.push("waiting here");
  if (failure.hook !== undefined) place.push(`in ${printable(failure.hook)}`);
  return [
    place.length > 0 ? [look.paint("dim", place.join(" · "))] : [],
    ...drawSource(failure, look),
    ...drawAccount(failure, look),
  ];
}

function drawFrames(frames: readonly Frame[], { paint }: Look): Paragraph {
  return frames.map((frame) =>
    paint(
      "dim",
      `at ${frame.name ? `${printable(frame.name)} (${placeOf(frame)})` : placeOf(frame)}`,
    )
  );
}

/** Each error behind a failure, with the frames that have not been shown yet. */
export function drawCauses({ causes = [], frames }: Failure, look: Look): Paragraph[] {
  const shown = new Set(frames.map(placeOf));
  return causes.flatMap((cause) => {
    const own = cause.frames.filter((frame, index) => index === 0 || !shown.has(placeOf(frame)));
    for (const frame of own) shown.add(placeOf(frame));
    const lead = cause.field === "cause" ? "Caused by " : `${printable(cause.field ?? "")}: `;
    const [message, ...account] = drawAccount(cause, narrowed(look, 2), lead);
    const rest = [...drawSource(cause, narrowed(look, 2)), ...account];
    return [[...message, ...indented(drawFrames(own, look))], ...rest.map(indented)];
  });
}

/** A failure's frames, unless its place says all, and then its causes. */
export function drawTrace(failure: Failure, look: Look): Paragraph[] {
  const { frames } = failure;
  return [frames.length > 1 ? drawFrames(frames, look) : [], ...drawCauses(failure, look)];
}

/** Paragraphs behind a margin, with an empty line between each two. */
export function join(paragraphs: readonly Paragraph[], indent: string): string {
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `${line && indent + line}\n`).join(""))
    .join("\n");
}
