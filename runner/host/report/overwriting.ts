// A slip in a report's path must not cost the user a test, a source or a config.
import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";

/** How the reports of avow, Jest and Vitest start. */
const REPORT_START = new RegExp(
  `^(${
    [
      "TAP version",
      "::(error|warning|notice|group)",
      String.raw`\{"type":"(run-start|fault|notice)"`,
      String.raw`\{\s*"num(Total|Failed)TestSuites"`,
      String.raw`(<[?!][^>]*>\s*)*<testsuites?\b`,
    ].join("|")
  })`,
);
const REPORT_NAME = /\.(tap|xml|jsonl?|ndjson|log|out)$/i;
const STRUCTURED_START = /^[{[</]/;

/** Whether writing to a path goes to a device or a pipe, such as /dev/stdout. */
export function isStream(path: string): boolean {
  if (/^\/(dev\/(std|fd\/)|proc\/)/.test(path)) return true;
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Whether a report may take a path: it holds nothing, or what is left of an earlier report. */
export function mayOverwrite(path: string): boolean {
  if (isStream(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) return true;
  const start = startOf(path);
  // package.json and pom.xml are named like reports too.
  return start === "" || REPORT_START.test(start) ||
    (REPORT_NAME.test(realpathSync(path)) && !STRUCTURED_START.test(start));
}

function startOf(path: string): string {
  const bytes = new Uint8Array(4096);
  const descriptor = openSync(path, "r");
  try {
    return new TextDecoder().decode(bytes.subarray(0, readSync(descriptor, bytes))).trimStart();
  } finally {
    closeSync(descriptor);
  }
}
