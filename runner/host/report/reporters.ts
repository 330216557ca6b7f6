// Opens a run's reporters. A passing run loads only the terminal's; the other formats and the
// drawing of failures load on first need.
import { withCauses } from "./causes.ts";
import { Sink } from "./sink.ts";
import { terminalReporter } from "./terminal.ts";
import type { Reporter, ReporterChoice, ReportOptions } from "./types.ts";

/** Whether any of some reporters shows where each test is declared. */
export function wantsLocations(choices: readonly ReporterChoice[]): boolean {
  return choices.some(({ name }) => name.endsWith("json"));
}

/** Opens the reporters. A choice that cannot work is a `UsageError`, and then no report is lost. */
export async function openReporters(options: ReportOptions): Promise<Reporter> {
  const stdout = new Sink((text) => options.terminal.write(text));
  if (options.reporters.length > 0) {
    return (await import("./choices.ts")).openChoices(options, stdout);
  }
  return withCauses(terminalReporter(options, stdout), () => stdout.close());
}
