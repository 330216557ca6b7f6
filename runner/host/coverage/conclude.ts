// What follows from coverage once it is summed: the tracefile, the page and the verdict.
import { isAbsolute, join, resolve } from "node:path";
import type { Coverage, Fault, Notice } from "../../protocol/events.ts";
import { readSource } from "../../../compiler/read_text.ts";
import { nameOf } from "../discover/names.ts";
import { replaceFile } from "../../protocol/replace_file.ts";
import { textIfAny } from "../project/files.ts";
import { statOf } from "../project/json_file.ts";
import { lcovOf } from "./lcov.ts";
import { pageOf, SIGNATURE } from "./page.ts";
import { shortfalls } from "./thresholds.ts";

/** Summed coverage, and where it goes. */
export interface Findings extends Pick<Coverage, "files" | "thresholds"> {
  readonly root: string;
  readonly folder: string;
  /** Whether the thresholds are only passed on, as a shard passes them to the merge. */
  readonly isJudgedElsewhere?: boolean;
}

/** Writes the reports, and returns the events that tell of them and of missed thresholds. */
export function concludeCoverage(findings: Findings): (Coverage | Fault | Notice)[] {
  return [...writeReports(findings), ...verdictOf(findings)];
}

/** The fault for the thresholds of avow's config that are missed, if any are. */
export function verdictOf(
  { files, thresholds, isJudgedElsewhere }: Omit<Findings, "root" | "folder">,
): Fault[] {
  const missed = shortfalls(files, isJudgedElsewhere ? {} : thresholds ?? {});
  return missed.length > 0 ? [faultOf(missed.join("\n"))] : [];
}

/** Whether a page, if there is one, was made to be replaced: avow's own, or one of Istanbul's. */
export function isCoveragePage(text: string | undefined): boolean {
  return text === undefined || text.includes(SIGNATURE) ||
    /<title>Code coverage report for |window\.generatedDatetime/.test(text);
}

/** A fault of the whole run. */
export function faultOf(message: string, hint?: string): Fault {
  return { type: "fault", failure: { kind: "misuse", message, hint, frames: [] } };
}

function writeReports(
  { root, folder, files, thresholds }: Findings,
): (Coverage | Fault | Notice)[] {
  const [lcov, html] = [join(folder, "lcov.info"), join(folder, "index.html")];
  const event: Coverage = { type: "coverage", report: nameOf(root, lcov), files, thresholds };
  const page = nameOf(root, html);
  let path = lcov;
  try {
    replaceFile(path, lcovOf(files));
    path = html;
    if (!isCoveragePage(textIfAny(path))) {
      const message = `${page} is not a coverage page, so it is kept and none is written. ` +
        "Name another folder with --coverage=DIR.";
      return [{ type: "notice", message }, event];
    }
    replaceFile(path, pageOf(files, (file) => sourceOf(root, file)));
    return [{ ...event, page }];
  } catch (error) {
    const message = (error as Error).message;
    return [faultOf(message, "Its folder must be one that can be written to.")];
  }
}

/** A shard's report may come from anywhere, so a name in it opens nothing outside the project. */
function sourceOf(root: string, file: string): string | undefined {
  const path = resolve(root, file);
  const name = nameOf(root, path);
  if (name.startsWith("../") || isAbsolute(name) || !statOf(path)?.isFile()) return undefined;
  return readSource(path);
}
