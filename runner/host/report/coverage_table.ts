// The summary of coverage in the terminal report.
import { widthOf } from "../../../assert/render/width.ts";
import type { Coverage, FileCoverage } from "../../protocol/events.ts";
import { gradeOf, MEASURES, percentOf, shareOf } from "./coverage_share.ts";
import { widthOptions } from "./locale.ts";
import { type Paint, printable, printableLines } from "./text.ts";

const HEADINGS = ["Lines", "Functions", "Branches"];
const WIDTHS = HEADINGS.map(({ length }) => Math.max(length, "100.0%".length));
const LEAST_ROOM_FOR_LINES = 14;

/** A row for each file and one for their sum, or the runner's own summary. Then where the reports are. */
export function drawCoverage(
  { files, report, page, summary }: Coverage,
  paint: Paint,
  columns: number,
): string {
  if (summary !== undefined) {
    const lines = summary.trim() === "" ? [] : printableLines(summary.trim());
    const places = [report, page].flatMap((path) => path ? paint("dim", printable(path)) : []);
    return [...lines, ...places].map((line) => `  ${line}\n`).join("") + "\n";
  }
  if (files.length === 0) return "  No coverage: the tests loaded no code under test.\n\n";
  const names = files.map(({ file }) => printable(file));
  const width = names.reduce(
    (most, name) => Math.max(most, widthOf(name, widthOptions())),
    "All files".length,
  );
  const room = Math.max(
    LEAST_ROOM_FOR_LINES,
    WIDTHS.reduce((left, cell) => left - cell - 2, columns - width - 5),
  );
  const row = (name: string, cells: string[], last = ""): string =>
    `  ${[name + " ".repeat(width - widthOf(name, widthOptions())), ...cells, last].join("  ")}`
      .trimEnd();
  const shares = (files: readonly FileCoverage[]): string[] =>
    MEASURES.map((measure, index) => {
      const share = shareOf(files, measure);
      return paint(gradeOf(share), percentOf(share).padStart(WIDTHS[index]));
    });
  const headings = HEADINGS.map((heading, index) => heading.padStart(WIDTHS[index]));
  return [
    paint("dim", row("Coverage", headings, "Lines not run")),
    ...files.map((file, index) => row(names[index], shares([file]), drawGaps(file, room))),
    row("All files", shares(files), paint("dim", printable(report))),
    ...page ? [row("", WIDTHS.map((cell) => " ".repeat(cell)), paint("dim", printable(page)))] : [],
  ].join("\n") + "\n\n";
}

/** Such as `3, 8-12`. A stretch runs on over lines that hold no statement. */
function drawGaps({ lines }: FileCoverage, room: number): string {
  const gaps: [first: number, last: number][] = [];
  lines.forEach(({ line, count }, index) => {
    if (count > 0) return;
    if (lines[index - 1]?.count === 0) gaps.at(-1)![1] = line;
    else gaps.push([line, line]);
  });
  const text = gaps.map(([first, last]) => first === last ? first : `${first}-${last}`).join(", ");
  return text.length <= room ? text : `${text.slice(0, text.lastIndexOf(" ", room - 2) + 1)}…`;
}
