// The commands by which the project's AVA runs files, and the reading of its TAP.
import type {
  EndedProcess,
  FileResult,
  HandOverCommand,
  HandOverRequest,
  TestResult,
} from "../../../host/dialect/hand_over.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { binOf, installedPackage } from "../../shared/host/installed.ts";

const POINT = /^(ok|not ok) \d+ - (.*?)(?: # (SKIP|TODO))?\n((?:(?: {2}.*)?\n)*)/gm;
// AVA's TAP has a point for each of these too, though none is a test.
const NO_TEST =
  /^(Uncaught exception|Unhandled rejection|Exited because|No tests found|.* exited (with|due to) )|^\w*Error\b/;

/** One command for each file, since AVA's TAP does not say which file a test is in. */
export function avaCommands(
  { files, options }: HandOverRequest,
  root: string,
  typed: readonly string[],
  typedPaths: readonly string[] = [],
): HandOverCommand[] {
  const ava = installedPackage("ava", root);
  if (!ava) throw new Error("It is not installed. Add it to the project.");
  const cli = binOf(ava, "ava");
  const end = typed.includes("--") ? typed.indexOf("--") : typed.length;
  const flags = typed.slice(0, end).filter((word) =>
    !typedPaths.includes(word) && !/^(-w|--watch|-t|--tap)$/.test(word)
  );
  return files.map((file) => ({
    files: [file],
    program: "Deno" in globalThis ? "node" : process.execPath,
    args: [
      cli,
      ...flags,
      "--tap",
      ...(file.match ?? options.match).map((pattern) => `--match=${pattern}`),
      ...options.updateSnapshots ? ["--update-snapshots"] : [],
      ...options.failFast ? ["--fail-fast"] : [],
      ...options.serial ? ["--serial"] : [],
      // AVA takes a path for a glob.
      file.name.replace(/[()[\]{}*?!]/g, "\\$&") + (file.lines ? `:${file.lines}` : ""),
      ...options.argv.length > 0 ? ["--", ...options.argv] : [],
    ],
    // AVA cuts the files into shares by these, and avow has done so already.
    env: { CI_NODE_INDEX: "", CI_NODE_TOTAL: "" },
    read: (ended) => ({
      files: /^1\.\.\d+$/m.test(ended.stdout) ? [resultOf(file.path, ended)] : [],
    }),
  }));
}

function resultOf(path: string, { stdout }: EndedProcess): FileResult {
  const tests: TestResult[] = [];
  const faults: RawFailure[] = [];
  for (const [, status, escaped, directive, details] of stdout.matchAll(POINT)) {
    const title = escaped.replace(/\\([#\\])/g, "$1");
    const message = details.replace(/^ {2}(---|\.\.\.)\n/gm, "").replace(/^ {4}/gm, "").trim();
    if (status === "not ok" && !directive && NO_TEST.test(title)) {
      faults.push({ kind: "uncaught", message: `${title}\n${message}`.trim() });
    } else if (directive) {
      tests.push({ path: [title], outcome: directive === "SKIP" ? "skipped" : "todo" });
    } else if (status === "ok") tests.push({ path: [title], outcome: "passed" });
    else {tests.push({
        path: [title],
        outcome: "failed",
        failures: [{ kind: "assertion", message }],
      });}
  }
  return { path, tests, faults };
}
