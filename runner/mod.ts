/**
 * Runs tests from a program. {@link run} yields the same events that the command line's reporters read.
 *
 * @module
 */
import type { ConfigOptions } from "./host/config/options.ts";
import { resolveSettings } from "./host/config/settings_of.ts";
import { discover } from "./host/discover/discover.ts";
import type { RunEvent } from "./protocol/events.ts";
import { Lanes } from "./host/launch/lanes.ts";
import { runFiles } from "./host/run/run_files.ts";
import { hostRuntime } from "./host/launch/this_runtime.ts";
import { HOST_DIALECTS } from "./main/host_dialects.ts";
import { planRun } from "./main/script/plan.ts";

export type * from "./protocol/events.ts";
export type * from "../assert/render/explanation.ts";
export type { ConfigOptions };
export { UsageError } from "./host/usage_error.ts";

/** What {@link run} may be told. */
export interface RunOptions extends ConfigOptions {
  /** Interrupts the run, as Ctrl-C does: running tests are given up, and their cleanup runs. */
  readonly signal?: AbortSignal;
}

/**
 * Finds a project's tests and runs them. The last event is a `run-end`, whose `passed` is the
 * verdict. Bad options, a bad config or a project without tests throw a `UsageError` before the
 * first event. Leaving the loop early interrupts the run and waits for its cleanup. Where the
 * project's test script needs a shell, the events come once that has ended, and errors are faults.
 *
 * @example
 * ```ts
 * import { run } from "@avow/test/runner";
 *
 * export async function failedTitles(cwd: string): Promise<string[]> {
 *   const titles: string[] = [];
 *   for await (const event of run({ cwd, match: "cart*" })) {
 *     if (event.type === "test-end" && event.outcome === "failed") titles.push(event.title);
 *   }
 *   return titles;
 * }
 * ```
 */
export async function* run(options: RunOptions = {}): AsyncGenerator<RunEvent, void> {
  const runtime = await hostRuntime();
  runtime.checkPermissions();
  const { signal, ...config } = options;
  const plan = await planRun(config, "program");
  if (plan.kind === "shell") {
    return yield* (await import("./main/script/parent.ts")).runScriptWhole(plan, signal);
  }
  const environmentVariables = { ...plan.variables, ...config.environmentVariables };
  const scripted = { ...plan.options, environmentVariables };
  const { settings } = await resolveSettings(scripted, process.env, HOST_DIALECTS);
  const discovery = await discover(settings);
  const lanes = await Lanes.open(runtime, settings);
  yield* runFiles(settings, discovery, { lanes, signal, locates: true });
}
