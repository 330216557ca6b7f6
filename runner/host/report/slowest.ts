// For --slowest: where a run's time went, and which lines to look at.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { FileEnd, ImportTime, TestEnd } from "../../protocol/events.ts";
import { groupBy } from "../../protocol/group_by.ts";
import { count, drawDuration, type Paint, printable } from "./text.ts";

interface Row {
  /** What the rows are ranked by. */
  readonly weight: number;
  readonly figure: string;
  readonly subject: string;
  /** Only the rows that are shown need it. */
  place?(): string | undefined;
}

/** Lists the `most` slowest of each kind. Files are named from `root`. */
export function drawSlowest(
  ends: readonly (TestEnd | FileEnd)[],
  most: number,
  root: string,
  paint: Paint,
): string {
  const ran = ends.filter(({ outcome }) => !/^(skipped|todo|not-run)$/.test(outcome));
  const tests = ran.filter((end) => end.type === "test-end");
  const files = ran.filter((end) => end.type === "file-end");
  const lists = {
    "Slowest tests": tests.map(({ file, title, path, duration }) =>
      timed(duration, title, () => lineWith(root, [file], quoted(path?.at(-1) ?? title)) ?? file)
    ),
    "Slowest files": files.map(({ file, duration, handedOver }) =>
      timed(duration, file, () => handedOver && `handed over, because ${handedOver}`)
    ),
    "Slowest imports, summed over the files that loaded them": importRows(files, root),
    "Workers that were replaced": replacementRows(files),
  };
  return Object.entries(lists).map(([heading, all]) => {
    const rows = all.sort((a, b) => b.weight - a.weight).slice(0, most);
    const lines = rows.map(({ figure, subject, place }) => {
      const where = place?.();
      return `  ${figure.padStart(7)}  ${printable(subject)}` +
        `${where ? paint("dim", ` · ${printable(where)}`) : ""}\n`;
    });
    return rows.length === 0 ? "" : `  ${paint("bold", heading)}\n${lines.join("")}\n`;
  }).join("");
}

function importRows(files: readonly FileEnd[], root: string): Row[] {
  const sums = new Map<string, ImportTime & { first: FileEnd; loads: number }>();
  for (const end of files) {
    for (const time of end.importTimes ?? []) {
      const { duration = 0, loads = 0, first = end } = sums.get(time.module) ?? {};
      sums.set(time.module, {
        ...time,
        duration: duration + time.duration,
        loads: loads + 1,
        first,
      });
    }
  }
  return [...sums.values()].map(({ module, isPackage, duration, first, loads }) =>
    timed(
      duration,
      `${module}, in ${count(loads, "file")}`,
      () => isPackage ? importOf(root, module, first) : undefined,
    )
  );
}

/** Where a test file, or a module of the project's that it loaded, asks for a package. */
function importOf(
  root: string,
  name: string,
  { file, importTimes = [] }: FileEnd,
): string | undefined {
  const modules = importTimes.filter(({ isPackage }) => !isPackage).map(({ module }) => module);
  const request = new RegExp(
    `^(?!import type).*(from|import|require)[ (]*["']${escaped(name)}["'/]`,
  );
  return lineWith(root, [file, ...modules], request);
}

function replacementRows(files: readonly FileEnd[]): Row[] {
  const groups = groupBy(
    files.filter(({ workerReplaced }) => workerReplaced !== undefined),
    (end) => JSON.stringify([end.workerReplaced, end.workerReplacedAt]),
  );
  return [...groups.values()].map(([{ file, workerReplaced, workerReplacedAt: at }, ...more]) => ({
    weight: more.length,
    figure: `${more.length + 1}`,
    subject: `because ${workerReplaced}`,
    place: () =>
      at ? `${at.file}:${at.line}` : file + (more.length > 0 ? ` and ${more.length} more` : ""),
  }));
}

/** The first line of some files that fits a pattern, as `file:line`. */
function lineWith(root: string, files: readonly string[], pattern: RegExp): string | undefined {
  for (const file of files) {
    try {
      const lines = readFileSync(resolve(root, file), "utf8").split("\n");
      const index = lines.findIndex((line) => pattern.test(line));
      if (index !== -1) return `${file}:${index + 1}`;
    } catch { /* A virtual module, or a name with its project after it, is no file. */ }
  }
}

function timed(milliseconds: number, subject: string, place: Row["place"]): Row {
  return { weight: milliseconds, figure: drawDuration(milliseconds), subject, place };
}

function quoted(text: string): RegExp {
  return new RegExp(`["'\`]${escaped(text.slice(0, 500))}["'\`]`);
}

function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}
