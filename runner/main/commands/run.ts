// `avow`: runs the tests once and reports them.
import type { CommandOptions } from "../../host/config/options.ts";
import { resolveSettings } from "../../host/config/settings_of.ts";
import { Lanes } from "../../host/launch/lanes.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { UsageError } from "../../host/usage_error.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";
import { Interrupts } from "./interrupts.ts";
import { reportOptions, standardStreams } from "../../host/run/standard_streams.ts";

// What a shell reports for a process that wrote to a closed pipe.
const CLOSED_PIPE = 141;

/** Returns the exit code. With `inspector` the file runs under a debugger. */
export async function runCommand(
  runtime: HostRuntime,
  options: CommandOptions,
  inspector?: { readonly flag: string; readonly breaks: boolean },
): Promise<number> {
  const { settings, report } = await resolveSettings(options, process.env, HOST_DIALECTS);
  const terminal = standardStreams(() => interrupts.interrupt(CLOSED_PIPE));
  const interrupts: Interrupts = new Interrupts(terminal);
  const lanes = await Lanes.open(runtime, settings, inspector ? [inspector.flag] : []);
  let passed = false;
  try {
    // The first lane starts while the rest of the host loads.
    lanes.warm(1);
    const [{ discover }, { runFiles }, { openReporters }] = await Promise.all([
      import("../../host/discover/discover.ts"),
      import("../../host/run/run_files.ts"),
      import("../../host/report/reporters.ts"),
    ]);
    const discovery = await discover(settings);
    if (inspector) {
      if (discovery.files.length > 1) {
        throw new UsageError(
          `\`avow debug\` needs exactly one test file, and ${options.paths} leads to ${discovery.files.length}.`,
        );
      }
      terminal.writeError(
        "Waiting for a debugger. Attach your editor, or open chrome://inspect.\n",
      );
    }
    const reporter = await openReporters(reportOptions(report, settings.root, terminal));
    const { signal, force } = interrupts;
    try {
      const controls = { lanes, signal, force, debug: inspector };
      for await (const event of runFiles(settings, discovery, controls)) {
        await reporter.report(event);
        if (event.type === "run-end") passed = event.passed;
      }
    } finally {
      await reporter.close();
    }
  } finally {
    await lanes.close();
  }
  return interrupts.exitCode ?? (passed ? 0 : 1);
}
