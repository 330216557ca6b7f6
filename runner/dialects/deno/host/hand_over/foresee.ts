// A worker finds out that a file needs `deno test` by loading it. Where the text shows that already,
// the file goes there at once, so that its top-level code runs only once.
import type { PreparedJob } from "../../../../host/run/jobs.ts";
import { readSource } from "../../../../host/compile/read_source.ts";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + "`[^`]*`";
const OPTION = String.raw`permissions:\s*(?:["']none|\{)|sanitizeOps:\s*true`;
const DECLARES_OPTION = new RegExp(
  String.raw`^\s*Deno\.test\(\s*(?:(?:${STRING}),\s*)?\{(?:${STRING}|[^()"'\x60])*?\b(?:${OPTION})`,
  "m",
);
/** Such a file's tests must be seen before it can be said which of them run, and where. */
const IN_DOUBT = /\bonly\b|["'](npm:)?ava["'@]|@avow\/test["'@]/;

/** Whether a job is sure to be handed to `deno test`, with all of its tests. */
export function needsDenoTest(job: PreparedJob): boolean {
  if (!job.denoTest || isFiltered(job) || job.trackImports || job.debug) return false;
  const { text } = readSource(job.path);
  if (!text.includes("Deno.test") || IN_DOUBT.test(text)) return false;
  const { sanitizeOps, hasPermissions } = job.denoTest;
  return hasPermissions || (sanitizeOps && !/sanitizeOps|sanitizer/.test(text)) ||
    DECLARES_OPTION.test(text);
}

/** Whether the command line picks among the file's tests. */
export function isFiltered({ match, grep, lines, only }: PreparedJob): boolean {
  return match.length + grep.length > 0 || lines !== undefined || only;
}
