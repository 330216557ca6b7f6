// The coverage of `node --test`. Node has no API for it, but it counts every file in the folder
// that NODE_V8_COVERAGE names. So it runs one last test file, which puts our workers' counts there.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { asTyped } from "../../../host/coverage/as_typed.ts";
import type {
  CoverageCollector,
  CoverageContext,
  CoverageResult,
} from "../../../host/dialect/gates.ts";
import { textIfAny } from "../../../host/project/files.ts";

/** The part of the event `test:coverage` that is used. */
interface Summary {
  readonly files: readonly {
    readonly path: string;
    readonly lines: readonly { line: number; count: number }[];
    readonly functions: readonly { name: string; line?: number; count: number }[];
    readonly branches: readonly { line?: number; count: number }[];
  }[];
}

// Each removes itself, since Node leaves out a file that it cannot read.
const REPLAY = `const fs = require("node:fs");
fs.cpSync(__dirname + "/counts", process.env.NODE_V8_COVERAGE, { recursive: true });
fs.unlinkSync(__filename);`;
const REPORTER = `require("node:fs").unlinkSync(__filename);
module.exports = async function* (events) {
  for await (const { type, data } of events) {
    if (type === "test:coverage") yield JSON.stringify(data.summary);
  }
};`;

/** `flags` are those of the command that concern coverage, with any reporter that writes lcov. */
export function collectForNode(
  flags: readonly string[],
  cwd: string,
  { codeOf }: CoverageContext,
): CoverageCollector {
  const folder = mkdtempSync(join(tmpdir(), "avow-coverage-"));
  const v8Folder = join(folder, "counts");
  mkdirSync(v8Folder);
  let count = 0;
  return {
    usesV8: true,
    v8Folder,
    async add({ scripts }): Promise<void> {
      const result = await Promise.all(scripts.map((script) => asTyped(script, codeOf)));
      // Node takes only names with a process, a time and a thread.
      const name = `coverage-${process.pid}-${Date.now()}-${count++}.json`;
      writeFileSync(join(v8Folder, name), JSON.stringify({ result: result.filter(Boolean) }));
    },
    finish: () =>
      askNode(flags, cwd, folder).finally(() => rmSync(folder, { recursive: true, force: true })),
  };
}

async function askNode(
  flags: readonly string[],
  cwd: string,
  folder: string,
): Promise<CoverageResult> {
  const [replay, reporter, report] = ["replay.cjs", "reporter.cjs", "summary.json"]
    .map((name) => join(folder, name));
  writeFileSync(replay, REPLAY);
  writeFileSync(reporter, REPORTER);
  const args = [
    ...["--test", ...flags, "--test-reporter=spec", "--test-reporter-destination=stdout"],
    ...[`--test-reporter=${pathToFileURL(reporter)}`, `--test-reporter-destination=${report}`],
    replay,
  ];
  const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, NODE_OPTIONS: undefined };
  const { hasFailed, output } = await new Promise<{ hasFailed: boolean; output: string }>((done) =>
    execFile(
      "Deno" in globalThis ? "node" : process.execPath,
      args,
      { cwd, env, maxBuffer: Infinity },
      (error, stdout, stderr) =>
        done({ hasFailed: error !== null, output: stdout + stderr || `${error?.message}` }),
    )
  );
  const text = textIfAny(report);
  if (!text) throw new Error(output.trim());
  const plain = output.replace(/^ℹ /gm, "");
  const { files }: Summary = JSON.parse(text);
  return {
    files: files.map(({ path, lines, functions, branches }) => ({
      file: path,
      lines,
      functions: functions.map(({ name, line = 1, count }) => ({ name, line, count })),
      branches: branches.map(({ line = 1, count }) => ({ line, counts: [count] })),
    })),
    summary: /start of coverage report\n([^]*)end of coverage report/.exec(plain)?.[1] ?? "",
    failures: hasFailed ? plain.match(/(?<=^Error: ).*/gm) ?? [plain] : [],
  };
}
