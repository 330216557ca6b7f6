// The words and marks that all reports share, and the rules for showing users' text.
import type { Fault, HookEnd, Outcome, Output, RunStart, TestEnd } from "../../protocol/events.ts";
import { TITLE_SEPARATOR, wholeTitle } from "../../protocol/titles.ts";

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
/** A colour or a weight. */
export type Style = keyof typeof STYLES;
/** Styles one line of text, or leaves it alone when colour is off. */
export type Paint = (style: Style, text: string) => string;
/** An event whose failures are drawn in full. */
export type Problem = TestEnd | HookEnd | Fault;

/** The paint of a report without colour. */
export const plain: Paint = (_style, text) => text;
/** The paint of a report with colour. */
export const colored: Paint = (style, text) => text && `\x1b[${STYLES[style]}m${text}\x1b[0m`;

// Controls, line and direction marks, and what neither UTF-8 nor XML can hold.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;
// deno-lint-ignore no-control-regex
const COLOR_CODE = /\x1b\[[\d;:]*m/g;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Text as one line, with every control character spelled out. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16).padStart(2, "0");
    return SHORT_ESCAPES[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code}`);
  });
}

/** Text as printable lines, without its colour codes and its last line end. */
export function printableLines(text: string): string[] {
  return text.replace(COLOR_CODE, "").replace(/\r?\n$/, "").split(/\r?\n/).map((line) =>
    printable(line.includes("\t") ? expandTabs(line) : line)
  );
}

function expandTabs(line: string): string {
  return line.split("\t").reduce((done, next) => done + " ".repeat(4 - done.length % 4) + next);
}

/** Breaks what CI would obey: `::` at the start of a line, and `##[` or `##vso[` anywhere. */
export function withoutCommands(text: string): string {
  if (!text.includes("::") && !text.includes("##")) return text;
  return text.replace(/^([\p{Zs}\p{Cf}]*)::/gmu, "$1\\::").replace(/(##(?:vso)?)\[/g, "$1\\[");
}

/** Calls `visit` with each line of output. A line that was written in pieces is whole again. */
export function eachOutputLine(
  output: readonly Output[],
  visit: (stream: Output["stream"], line: string, isFirst: boolean) => void,
): void {
  let text = "";
  output.forEach((piece, index) => {
    text += piece.text;
    if (piece.stream !== "log" && (text === "" || output[index + 1]?.stream === piece.stream)) {
      return;
    }
    printableLines(text).forEach((line, number) => visit(piece.stream, line, number === 0));
    text = "";
  });
}

/** Output behind a margin that tells the streams apart. */
export function drawOutput(output: readonly Output[], paint: Paint): string {
  const margins = {
    log: paint("cyan", "ℹ"),
    stdout: paint("dim", "│"),
    stderr: paint("yellow", "┃"),
  };
  let text = "";
  eachOutputLine(output, (stream, line, isFirst) => {
    text += `    ${stream === "log" && !isFirst ? " " : margins[stream]}${line && " " + line}\n`;
  });
  return text;
}

/** Each file's printable title prefix, such as `cart > `. A run of one file has none. */
export function titlePrefixes(start: RunStart, allFiles?: readonly string[]): Map<string, string> {
  // Titles must not depend on how the run was split.
  const files = allFiles ?? start.shard?.allFiles ?? start.files;
  if (files.length < 2) return new Map();
  const paths = files.map((file) => file.split("/"));
  let common = 0;
  while (paths.every((path) => common < path.length - 1 && path[common] === paths[0][common])) {
    common++;
  }
  const names = paths.map((path) => {
    const stem = path[path.length - 1].replace(/\.[^.]+$/, "");
    const name = stem.replace(/(\.test|\.spec|_test)$/, "").replace(/^test-/, "") || stem;
    return wholeTitle([...path.slice(common, -1).filter((part) => part !== "__tests__"), name]);
  });
  const uses = new Map<string, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return new Map(files.map((file, index) => {
    const name = uses.get(names[index]) === 1
      ? names[index]
      : wholeTitle(paths[index].slice(common));
    return [file, printable(name) + TITLE_SEPARATOR];
  }));
}

/** A tally with every outcome at zero. */
export function noTests(): Record<Outcome, number> {
  return { passed: 0, failed: 0, "known-failure": 0, flaky: 0, skipped: 0, todo: 0, "not-run": 0 };
}

/** A number and its noun, such as `2 tests`. */
export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** What a file's `.only` did. */
export function describeOnly(file: string, leftOut: number): string {
  // A library such as `@std/testing/bdd` never declares what its own `only` leaves out.
  if (leftOut === 0) return `.only in ${file} may have left out tests`;
  return `.only in ${file} left out ${count(leftOut, "test")}`;
}

/** The remark for a fault or for output whose test had ended. Others get none. */
export function afterItsEnd(event: { file?: string; title?: string }, paint: Paint): string {
  const hadEnded = event.file !== undefined && event.title !== undefined;
  return hadEnded ? paint("dim", " (after it had ended)") : "";
}

/** A duration in the unit that suits it. */
export function drawDuration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)}s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}
