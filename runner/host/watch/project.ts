// The project as a watch holds it between rounds: its config, and lanes that wait for work.
import { reportOptions } from "../run/standard_streams.ts";
import type { CommandOptions } from "../config/options.ts";
import { type ResolvedSettings, resolveSettings } from "../config/settings_of.ts";
import type { HostDialect } from "../dialect/dialect.ts";
import { Lanes } from "../launch/lanes.ts";
import type { ReportOptions, Terminal } from "../report/types.ts";
import type { HostRuntime } from "../launch/runtime.ts";
import type { Settings } from "../settings.ts";
import { type Rules, rulesOf } from "./rules.ts";

// Each waiting lane is a process, and most rounds need one.
const MOST_WAITING_LANES = 4;

/** A project under one reading of its config. */
export class WatchedProject {
  readonly settings: Settings;
  readonly report: ReportOptions;
  readonly rules: Rules;
  readonly #reopen: () => Promise<WatchedProject>;
  readonly #runtime: HostRuntime;
  #lanes: Lanes | undefined;

  /** Reads the config. Throws a `UsageError` if it is bad. */
  static async open(
    runtime: HostRuntime,
    options: CommandOptions,
    terminal: Terminal,
    dialects: readonly HostDialect[],
  ): Promise<WatchedProject> {
    const resolved = await resolveSettings(options, process.env, dialects);
    const rules = await rulesOf(resolved, options);
    const reopen = (): Promise<WatchedProject> =>
      WatchedProject.open(runtime, options, terminal, dialects);
    return new WatchedProject(runtime, resolved, rules, terminal, reopen);
  }

  private constructor(
    runtime: HostRuntime,
    { settings, report }: ResolvedSettings,
    rules: Rules,
    terminal: Terminal,
    reopen: () => Promise<WatchedProject>,
  ) {
    this.settings = settings;
    this.report = reportOptions(report, settings.root, terminal);
    this.rules = rules;
    this.#runtime = runtime;
    this.#reopen = reopen;
  }

  /** The project as its config now has it. Lanes that started under the old one are ended. */
  async reopen(): Promise<WatchedProject> {
    await this.close();
    return await this.#reopen();
  }

  /** Starts lanes for a round of so many files. They load nothing of the project's until then. */
  async warm(files: number): Promise<void> {
    this.#lanes ??= await Lanes.open(this.#runtime, this.settings);
    this.#lanes.warm(Math.min(files, this.settings.concurrency, MOST_WAITING_LANES));
  }

  /** Lanes for one round, which closes them. */
  async takeLanes(): Promise<Lanes> {
    const lanes = this.#lanes ?? await Lanes.open(this.#runtime, this.settings);
    this.#lanes = undefined;
    return lanes;
  }

  async close(): Promise<void> {
    await this.#lanes?.close();
    this.#lanes = undefined;
  }
}
