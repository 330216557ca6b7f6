// `avow list`: names the tests, or the test files, and runs none.
import process from "node:process";
import type { Invocation } from "../../host/config/arguments.ts";
import type { CommandOptions } from "../../host/config/options.ts";
import { resolveSettings, workingFolder } from "../../host/config/settings_of.ts";
import { discover } from "../../host/discover/discover.ts";
import { Lanes } from "../../host/launch/lanes.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { findRoot } from "../../host/project/manifests.ts";
import { openReporters } from "../../host/report/reporters.ts";
import { testList } from "../../host/report/test_list.ts";
import { reportOptions, standardStreams } from "../../host/run/standard_streams.ts";
import { UsageError } from "../../host/usage_error.ts";
import type { RunEvent } from "../../protocol/events.ts";
import { reportAll } from "../direct_run.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";
import { underTyped, withAbsolutePaths, withRunnerConfig } from "../script/command_options.ts";
import { JoinedRun } from "../script/joined_run.ts";
import { ownShareOf } from "../script/own_share.ts";
import { testCommandsOf } from "../script/test_commands.ts";
import { Interrupts } from "./interrupts.ts";

/** Returns the exit code, which is 0 if every file could be listed. */
export async function listCommand(
  runtime: HostRuntime,
  { options, report, isFilesOnly }: Extract<Invocation, { command: "list" }>,
): Promise<number> {
  const terminal = standardStreams();
  const interrupts = new Interrupts(terminal);
  const { signal } = interrupts;
  const cwd = workingFolder(options.cwd);
  const root = findRoot(cwd);
  const typed = { ...withAbsolutePaths(options, cwd), coverage: false, check: false };
  const events: RunEvent[] = [];
  const run = new JoinedRun(root, undefined, (event) => events.push(event));
  const startedAt = performance.now();
  const commands = await testCommandsOf(root, typed);
  const inherited = { ...process.env };
  for (const { options: scripted, variables } of commands) {
    if (signal.aborted) break;
    Object.assign(process.env, variables);
    try {
      const own = await ownOptionsOf(scripted, typed, commands.length > 1);
      if (own) await listOne(own);
    } catch (error) {
      if (commands.length === 1 || !(error instanceof UsageError)) throw error;
      run.fail(scripted.command?.program ?? "avow", "misuse", error.message);
    }
    for (const name of Object.keys(variables)) {
      if (inherited[name] === undefined) delete process.env[name];
      else process.env[name] = inherited[name];
    }
  }
  if (run.children === 0 && events.length === 1 && !signal.aborted) {
    throw new UsageError(`No command of the test script has a test at ${options.paths}.`);
  }
  const hasFailed = events.some((event) =>
    event.type === "fault" || (event.type === "file-end" && event.outcome !== "passed")
  );
  run.end(!hasFailed && !signal.aborted, performance.now() - startedAt, signal.aborted);
  const reporter = report.reporters.length > 0
    ? await openReporters(reportOptions(report, root, terminal))
    : { report: testList(terminal, isFilesOnly), close(): void {} };
  const passed = await reportAll(events, reporter);
  return interrupts.exitCode ?? (passed ? 0 : 1);

  async function listOne(own: CommandOptions): Promise<void> {
    const { settings } = await resolveSettings(own, process.env, HOST_DIALECTS);
    const { files } = await discover(settings);
    const { take } = run.add(settings.root);
    take({ type: "run-start", format: 1, files: files.map(({ name }) => name) });
    if (isFilesOnly) return;
    const { listTests } = await import("../../host/run/list_tests.ts");
    const lanes = await Lanes.open(runtime, settings);
    await listTests(settings, files, { lanes, signal }, take).finally(() => lanes.close());
  }
}

/** One command's part of what the user asked for. Undefined if it has none. */
async function ownOptionsOf(
  scripted: CommandOptions,
  typed: CommandOptions,
  hasSeveral: boolean,
): Promise<CommandOptions | undefined> {
  const options = withRunnerConfig({
    ...underTyped(scripted, typed),
    utilizeParallelBuilds: false,
  });
  if (!hasSeveral || !typed.paths) return options;
  const paths = await ownShareOf(typed.paths, { ...options, paths: scripted.paths });
  return paths.length > 0 ? { ...options, paths } : undefined;
}
