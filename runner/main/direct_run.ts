// Runs at most one runner's command in this process, and reports it.
import process from "node:process";
import type { CommandOptions, ReportChoices } from "../host/config/options.ts";
import { resolveSettings } from "../host/config/settings_of.ts";
import { Lanes } from "../host/launch/lanes.ts";
import type { HostRuntime } from "../host/launch/runtime.ts";
import { wantsLocations } from "../host/report/reporters.ts";
import type { Reporter } from "../host/report/types.ts";
import { standardStreams } from "../host/run/standard_streams.ts";
import { UsageError } from "../host/usage_error.ts";
import type { RunEvent } from "../protocol/events.ts";
import { HOST_DIALECTS } from "./host_dialects.ts";

/** The debugger that a file runs under. */
export interface Inspector {
  readonly flag: string;
  readonly breaks: boolean;
}

/** How a command steers its run, and hears of it. */
export interface CommandControls {
  /** Interrupts the run, which then runs its cleanup. */
  readonly signal: AbortSignal;
  /** Ends the run without waiting for cleanup. */
  readonly force: AbortSignal;
  readonly inspector?: Inspector;
  /** Whether tests get ids and locations, even if none of the run's own reporters wants them. */
  readonly locates?: boolean;
  openReporter(choices: ReportChoices, root: string, filesGrow?: boolean): Promise<Reporter>;
}

/** Says whether the run passed. */
export async function runDirectly(
  runtime: HostRuntime,
  options: CommandOptions,
  controls: CommandControls,
): Promise<boolean> {
  const { settings, report } = await resolveSettings(options, process.env, HOST_DIALECTS);
  const { signal, force, inspector } = controls;
  const lanes = await Lanes.open(runtime, settings, inspector ? [inspector.flag] : []);
  try {
    // The first lane starts while the rest of the host loads.
    lanes.warm(1);
    const [{ discover }, { runFiles }] = await Promise.all([
      import("../host/discover/discover.ts"),
      import("../host/run/run_files.ts"),
    ]);
    const discovery = await discover(settings);
    if (inspector) {
      if (discovery.files.length > 1) {
        throw new UsageError(
          `\`avow debug\` needs exactly one test file, and ${options.paths} leads to ${discovery.files.length}.`,
        );
      }
      standardStreams().writeError(
        "Waiting for a debugger. Attach your editor, or open chrome://inspect.\n",
      );
    }
    const reporter = await controls.openReporter(report, settings.root);
    const locates = controls.locates || wantsLocations(report.reporters);
    const events = runFiles(settings, discovery, {
      lanes,
      signal,
      force,
      locates,
      debug: inspector,
    });
    return await reportAll(events, reporter);
  } finally {
    await lanes.close();
  }
}

/** Gives a reporter all of a run's events and closes it. Says whether the run passed. */
export async function reportAll(
  events: AsyncIterable<RunEvent> | Iterable<RunEvent>,
  reporter: Reporter,
): Promise<boolean> {
  let passed = false;
  try {
    for await (const event of events) {
      await reporter.report(event);
      if (event.type === "run-end") passed = event.passed;
    }
  } finally {
    await reporter.close();
  }
  return passed;
}
