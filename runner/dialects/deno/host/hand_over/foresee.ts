// A worker finds out that a file needs `deno test` by loading it. Where the text shows that already,
// the file goes there at once, so that its top-level code runs only once.
import type { DenoTestConfig } from "../../options.ts";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + "`[^`]*`";
const OPTION = String.raw`permissions:\s*(?:["']none|\{)|sanitizeOps:\s*true`;
const DECLARES_OPTION = new RegExp(
  String.raw`^\s*Deno\.test\(\s*(?:(?:${STRING}),\s*)?\{(?:${STRING}|[^()"'\x60])*?\b(?:${OPTION})`,
  "m",
);
/** Such a file's tests must be seen before it can be said which of them run, and where. */
const IN_DOUBT = /\bonly\b|["'](npm:)?ava["'@]|@avow\/test["'@]/;

/** Whether a file's text shows that `deno test` must run it. */
export function needsDenoTest(
  text: string,
  { sanitizeOps, hasPermissions }: DenoTestConfig,
): boolean {
  if (!text.includes("Deno.test") || IN_DOUBT.test(text)) return false;
  return hasPermissions || (sanitizeOps && !/sanitizeOps|sanitizer/.test(text)) ||
    DECLARES_OPTION.test(text);
}
