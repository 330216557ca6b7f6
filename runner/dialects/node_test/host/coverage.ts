// The coverage of `node --test`. Node has no API for it, but it counts every file in the folder
// that NODE_V8_COVERAGE names. So it runs one last test file, which puts our workers' counts there.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { asTyped } from "../../../host/coverage/as_typed.ts";
import type {
  CoverageCollector,
  CoverageContext,
  CoverageProvider,
  CoverageResult,
} from "../../../host/dialect/gates.ts";
import { textIfAny } from "../../../host/project/files.ts";
import { type CommandLine, isCoverageFlag, reporterFlags, reportersOf } from "./command_line.ts";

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

/** The coverage that a command line asks for. */
export class NodeCoverage implements CoverageProvider {
  /** Where the counts of the run that is under way go. */
  v8Folder: string | undefined;
  readonly #flags: readonly string[];
  readonly #cwd: string;

  constructor(line: CommandLine, cwd: string) {
    this.#cwd = cwd;
    this.#flags = [
      ...line.flags.filter((flag) => isCoverageFlag(flag) || flag === "--enable-source-maps"),
      ...reportersOf(line).flatMap(([name, to]) => name === "lcov" ? reporterFlags(name, to) : []),
    ];
  }

  async start({ codeOf }: CoverageContext): Promise<CoverageCollector> {
    const folder = await mkdtemp(join(tmpdir(), "avow-coverage-"));
    const v8Folder = this.v8Folder = join(folder, "counts");
    await mkdir(v8Folder);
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
        askNode(this.#flags, this.#cwd, folder)
          .finally(() => rm(folder, { recursive: true, force: true })),
    };
  }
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
    "--test",
    ...flags,
    ...reporterFlags("spec", "stdout"),
    ...reporterFlags(pathToFileURL(reporter).href, report),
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
