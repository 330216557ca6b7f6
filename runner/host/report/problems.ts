// The entries of the terminal report. One error that failed many tests gets one, under all titles.
import { cut } from "../../../assert/render/fit.ts";
import type { Diagnosis, Failure, Frame } from "../../protocol/events.ts";
import { groupBy } from "../../protocol/group_by.ts";
import { drawDiagnosis } from "./diagnosis.ts";
import { describe, drawTrace, failuresOf, join, placeOf } from "./failure.ts";
import { type Look, measure, narrowed, wrap } from "./look.ts";
import { afterItsEnd, drawOutput, printable, type Problem } from "./text.ts";

const INDENT = "    ";
const MOST_LISTED = 50;
const SHORTEST_TITLE = 20;

/** What two problems share if they are one error, by whatever way it was reached. */
function identityOf(problem: Problem): string {
  const atTheirPlaces = (failures: readonly Failure[]): unknown[] =>
    failures.map((
      { frames, causes = [], ...rest },
    ) => [rest, frames[0] ?? problem.file, atTheirPlaces(causes)]);
  const failures = failuresOf(problem);
  const outcome = problem.type === "test-end" && problem.outcome;
  const own = failures.length === 0 && [problem.file, problem.title];
  return JSON.stringify([outcome, own, atTheirPlaces(failures)]);
}

/** The first problem's failures, with only the frames that all the problems have. */
function sharedPart(all: readonly (readonly Failure[])[]): Failure[] {
  return all[0].map((failure, index) => {
    const others = all.map((failures) => failures[index]);
    const isShared = (frame: Frame, at: number) =>
      others.every(({ frames }) => frames[at] && placeOf(frames[at]) === placeOf(frame));
    const end = failure.frames.findIndex((frame, at) => !isShared(frame, at));
    const causes = failure.causes && sharedPart(others.map(({ causes }) => causes!));
    return { ...failure, causes, frames: failure.frames.slice(0, end === -1 ? undefined : end) };
  });
}

function drawHeading(problem: Problem, title: string, { paint }: Look): string {
  return problem.type === "test-end" && problem.outcome === "flaky"
    ? `  ${paint("yellow", "↻")} ${title} ${paint("yellow", "[flaky: passed on a retry]")}`
    : `  ${paint("red", "✘")} ${title}${
      problem.type === "fault" ? afterItsEnd(problem, paint) : ""
    }`;
}

function drawEntry(
  group: readonly Problem[],
  titleOf: (it: Problem) => string,
  look: Look,
  diagnosis: Diagnosis | undefined,
): string {
  const { paint } = look;
  const [first] = group;
  const inner = narrowed(look, INDENT.length);
  const failures = sharedPart(group.map(failuresOf));
  const outputs = group.map((it) => it.type === "fault" ? "" : drawOutput(it.output, paint));
  const isOutputShared = outputs.every((output) => output === outputs[0]);
  const headings = group.map((problem, index) => {
    const ownFrame = failuresOf(problem)[0]?.frames.slice(failures[0].frames.length).at(-1);
    const place = ownFrame ? ` ${paint("dim", `(${placeOf(ownFrame)})`)}` : "";
    const heading = wrap(drawHeading(problem, titleOf(problem), look) + place, look, 2);
    return `${heading.join("\n")}\n${isOutputShared ? "" : outputs[index]}`;
  });
  const output = isOutputShared ? outputs[0] : "";
  // A fault without a title is headed by its file already, and a hook of the whole file by its name.
  const file = first.title === undefined ? undefined : first.file;
  const blocks = failures.flatMap((failure, index) => {
    const isNamed = first.type === "hook-end" && failure.hook === first.title;
    return [
      join(describe(isNamed ? { ...failure, hook: undefined } : failure, file, inner), INDENT),
      index === failures.length - 1 ? output : "",
      join(drawTrace(failure, inner), INDENT),
    ];
  });
  if (failures.length === 0) blocks.push(output);
  if (diagnosis) blocks.push(join(drawDiagnosis(diagnosis, inner), INDENT));
  return headings.join("") + blocks.filter(Boolean).join("\n");
}

/** Draws the problems of a run. `titleOf` gives a title that is ready to print. */
export function drawProblems(
  problems: readonly Problem[],
  titleOf: (problem: Problem) => string,
  look: Look,
  diagnoses: readonly Diagnosis[] = [],
): string[] {
  const byTest = new Map(diagnoses.map((it) => [`${it.file}\0${it.title}`, it]));
  const diagnosisOf = ({ type, file, title }: Problem) =>
    type === "test-end" ? byTest.get(`${file}\0${title}`) : undefined;
  const groups = groupBy(problems, (problem) => {
    const { behaviour, others, frames } = diagnosisOf(problem) ?? {};
    return identityOf(problem) + JSON.stringify([behaviour, others, frames]);
  });
  return [...groups.values()].map((group) =>
    drawEntry(group, titleOf, look, diagnosisOf(group[0]))
  );
}

/** The failed tests, each after a place that the command line takes to run it again. */
export function listFailedTests(problems: readonly Problem[], look: Look): string {
  const { paint, columns, wraps } = look;
  const failed = problems.filter((it) => it.type === "test-end")
    .filter(({ outcome }) => outcome === "failed");
  const lines = failed.slice(0, MOST_LISTED).map(({ file, location, title }) => {
    const place = location?.file === file ? placeOf(location) : printable(file);
    const room = wraps ? Math.max(SHORTEST_TITLE, columns - measure(place) - 4) : Infinity;
    return `  ${paint("red", place)}  ${cut(printable(title), room, measure)}\n`;
  });
  const more = failed.length - lines.length;
  return lines.join("") + (more > 0 ? `  and ${more} more\n` : "");
}
