// The program by which Vitest runs the files that are handed over. It is Vitest's own run, with the
// project's reporters, and then writes down what happened.
import { readFileSync, writeFileSync } from "node:fs";
import { normalize } from "node:path";
import { inspect } from "node:util";
import { withChanges } from "../../../protocol/variable_changes.ts";
import type { ReportedError, ReportedTask, RunReport, RunRequest } from "./protocol.ts";
import { Session } from "./session.ts";

const { command, files, passesCoverageOn, reportPath, variables }: RunRequest = JSON.parse(
  readFileSync(process.argv[2], "utf8"),
);
// Vitest's listener for `exit` ends the process before the runtime has said what went wrong.
process.on("uncaughtExceptionMonitor", (error) => console.error(error));
withChanges(process.env, variables);
const session = await Session.open(command);
const { vitest } = session;
if (files) {
  const keyOf = (file: (typeof files)[number]): string =>
    JSON.stringify([file.path, file.project, file.isTypeTest]);
  const wanted = new Set(files.map(keyOf));
  session.narrow((file) => wanted.has(keyOf(file)));
}

let coverage: object | undefined;
if (passesCoverageOn) {
  const provider = await session.coverageProvider();
  const generate = provider.generateCoverage.bind(provider);
  provider.generateCoverage = () => generate({ allTestsRun: false });
  provider.reportCoverage = (map) => void (coverage = map.toJSON());
}

// Vitest leaves at once on Ctrl-C, before the teardown of a global setup.
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.removeAllListeners(signal);
  process.once(signal, () => vitest.cancelCurrentRun("keyboard-input"));
}

const errors: ReportedError[] = [];
try {
  await vitest.start(session.filters);
} catch (error) {
  // Vitest has then set the exit code by `passWithNoTests`.
  if ((error as { code?: string }).code !== "VITEST_FILES_NOT_FOUND") errors.push(error as Error);
}
if (!vitest.config.dangerouslyIgnoreUnhandledErrors) {
  errors.push(...vitest.state.getUnhandledErrors());
}
const report: RunReport = {
  files: vitest.state.getFiles().map((file) => ({
    path: normalize(file.filepath),
    project: file.projectName ?? "",
    isTypeTest: file.meta?.typecheck === true,
    task: plainTask(file),
  })),
  errors: errors.map(plainError),
  coverage,
};
writeFileSync(reportPath, JSON.stringify(report));
await vitest.close();
process.exit();

function plainTask({ type, name, mode, fails, result, logs, tasks }: ReportedTask): ReportedTask {
  return {
    ...{ type, name, mode, fails, logs },
    result: result && { ...result, errors: result.errors?.map(plainError) },
    tasks: tasks?.map(plainTask),
  };
}

/** A test may throw any value. In Vitest's copy of one, even `toString` has become text. */
function plainError(error: ReportedError): ReportedError {
  const textOf = (value: unknown): string | undefined =>
    typeof value === "string" ? value : undefined;
  return {
    name: textOf(error?.name),
    message: textOf(error?.message) ?? textOf(error) ?? inspect(error),
    stack: textOf(error?.stack),
    diff: textOf(error?.diff),
    VITEST_TEST_PATH: error?.VITEST_TEST_PATH,
  };
}
