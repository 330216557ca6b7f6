// Coverage as one HTML page that needs no script and no other file.
import { posix } from "node:path";
import type { FileCoverage } from "../../protocol/events.ts";
import { groupBy } from "../../protocol/group_by.ts";
import { compareNaturally } from "../discover/names.ts";
import { gradeOf, MEASURES, percentOf, shareOf } from "../report/coverage_share.ts";
import { STYLE } from "./page_style.ts";

/** Marks a page as one that may be replaced. */
export const SIGNATURE = '<meta name="generator" content="avow coverage">';

/** The page. `sourceOf` gives a file's text, or undefined when it is not to be had. */
export function pageOf(
  files: readonly FileCoverage[],
  sourceOf: (file: string) => string | undefined,
): string {
  const ids = new Map(files.map((file, index) => [file, `file-${index}`]));
  const folders = groupBy(files, ({ file }) => posix.dirname(file));
  const groups = [...folders].sort(([a], [b]) => compareNaturally(a, b)).map(([folder, own]) => {
    const rows = own.map((file) =>
      drawRow(`<a href="#${ids.get(file)}">${escape(posix.basename(file.file))}</a>`, [file])
    );
    return `<tbody style="${ranksOf(own)}">${drawRow(`${escape(folder)}/`, own)}\n${
      rows.join("\n")
    }`;
  });
  const headings = ["file", ...MEASURES].map((name, index) =>
    `<th><label><input type="radio" name="sort" id="by-${name}"${
      index === 0 ? " checked" : ""
    }>${name}</label>`
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
${SIGNATURE}
<meta name="viewport" content="width=device-width">
<title>Coverage</title>
<style>${STYLE}</style>
${files.map((file) => drawFile(file, ids.get(file)!, sourceOf(file.file))).join("\n")}
<main>
<header><h1>Coverage</h1>${drawTotals(files)}</header>
<table class="files">
<thead><tr>${headings.join("")}
${groups.join("\n")}
</table>
</main>
`;
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The numbers by which the style sheet sorts: the least covered first, and last what has nothing to count. */
function ranksOf(files: readonly FileCoverage[]): string {
  return MEASURES.map((measure) => {
    const { covered, total } = shareOf(files, measure);
    return `--${measure}:${total === 0 ? 1001 : Math.floor(1000 * covered / total)}`;
  }).join(";");
}

function drawRow(heading: string, files: readonly FileCoverage[]): string {
  return `<tr style="${ranksOf(files)}"><th>${heading}` +
    MEASURES.map((measure) => `<td>${drawShare(files, measure)}`).join("");
}

function drawShare(files: readonly FileCoverage[], measure: typeof MEASURES[number]): string {
  const share = shareOf(files, measure);
  const { covered, total } = share;
  return `<span class="share ${gradeOf(share)}"><b>${percentOf(share)}</b>` +
    `<i style="--done:${Math.floor(100 * covered / (total || 1))}%"></i>` +
    `<small>${covered}/${total}</small></span>`;
}

function drawTotals(files: readonly FileCoverage[]): string {
  const totals = MEASURES.map((measure) => `<dt>${measure}<dd>${drawShare(files, measure)}`);
  return `<dl>${totals.map((total) => `<div>${total}</div>`).join("")}</dl>`;
}

function drawFile(file: FileCoverage, id: string, source: string | undefined): string {
  const body = source === undefined
    ? "<p>The source was not there when this page was written.</p>"
    : `<table class="source">${drawLines(file, source)}</table>`;
  return `<section id="${id}"><header><h1><a href="#">Coverage</a> / ${escape(file.file)}</h1>` +
    `${drawTotals([file])}</header>${body}</section>`;
}

function drawLines(file: FileCoverage, source: string): string {
  const counts = new Map(file.lines.map(({ line, count }) => [line, count]));
  const remarks = remarksOn(file);
  const untaken = untakenIn(file);
  return source.replace(/\r?\n$/, "").split(/\r\n|[\n\r]/).map((text, index) => {
    const [count, remark] = [counts.get(index + 1), remarks.get(index + 1)];
    const state = count === 0 ? "missed" : remark ? "partly" : count ? "run" : "";
    return `<tr${state && ` class="${state}"`}><th>${index + 1}` +
      `<td>${count === undefined ? "" : `${count}×`}<td>` +
      drawCode(text, count === 0 ? [] : untaken.get(index + 1) ?? []) +
      (remark && count !== 0 ? `<em>${remark.join(", ")}</em>` : "");
  }).join("\n");
}

/** By line, the columns of the ways that were not taken. */
function untakenIn({ branches }: FileCoverage): Map<number, [from: number, to: number][]> {
  const byLine = new Map<number, [number, number][]>();
  for (const { counts, ways = [] } of branches) {
    // The lines of a choice that was never reached are marked as a whole.
    if (counts.every((count) => count === 0)) continue;
    ways.forEach((way, index) => {
      if (!way || counts[index] > 0) return;
      const { line, from, to = Infinity } = way;
      byLine.set(line, [...byLine.get(line) ?? [], [from, to]]);
    });
  }
  return byLine;
}

function drawCode(text: string, marks: readonly [number, number][]): string {
  let [html, done] = ["", 0];
  for (const [from, to] of marks.toSorted(([a], [b]) => a - b)) {
    if (from < done) continue;
    html += `${escape(text.slice(done, from))}<mark>${escape(text.slice(from, to))}</mark>`;
    done = to;
  }
  return html + escape(text.slice(done));
}

/** By line, what was missed there that the line's own count does not show. */
function remarksOn({ functions, branches }: FileCoverage): Map<number, string[]> {
  const remarks = new Map<number, string[]>();
  const remark = (line: number, text: string) =>
    remarks.set(line, [...remarks.get(line) ?? [], text]);
  for (const { line, count } of functions) if (count === 0) remark(line, "never called");
  for (const { line, counts, ways } of branches) {
    const missed = counts.flatMap((count, way) => count === 0 ? [way + 1] : []);
    if (missed.length === 0) continue;
    if (missed.length === 1 && ways?.[missed[0] - 1] === null) {
      remark(line, "the condition was never false");
    } else remark(line, `branch ${missed.join(" and ")} of ${counts.length} not taken`);
  }
  return remarks;
}
