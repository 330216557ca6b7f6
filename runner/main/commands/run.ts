// `avow`: runs the tests once and reports them.
import type { CommandOptions } from "../../host/config/options.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { openReporters } from "../../host/report/reporters.ts";
import { reportOptions, standardStreams } from "../../host/run/standard_streams.ts";
import type { Inspector } from "../direct_run.ts";
import { planRun, runPlan } from "../script/plan.ts";
import { Interrupts } from "./interrupts.ts";

// What a shell reports for a process that wrote to a closed pipe.
const CLOSED_PIPE = 141;

/** Returns the exit code. With `inspector` the file runs under a debugger. */
export async function runCommand(
  runtime: HostRuntime,
  options: CommandOptions,
  inspector?: Inspector,
): Promise<number> {
  const plan = await planRun(options, inspector ? "debug" : "command");
  const terminal = standardStreams(() => interrupts.interrupt(CLOSED_PIPE));
  const interrupts: Interrupts = new Interrupts(terminal);
  const passed = await runPlan(runtime, plan, {
    signal: interrupts.signal,
    force: interrupts.force,
    inspector,
    openReporter: (choices, root, filesGrow) =>
      openReporters({ ...reportOptions(choices, root, terminal), filesGrow }),
  });
  return interrupts.exitCode ?? (passed ? 0 : 1);
}
