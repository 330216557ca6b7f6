// A watch from its first round to its last: decides when a round runs, and with which files.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { discover, type Discovery } from "../discover/discover.ts";
import { nameOf } from "../discover/names.ts";
import type { TestFile } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { Agenda, type Due } from "./agenda.ts";
import { failedOf, filesMatching, NO_FILTERS } from "./filters.ts";
import type { Command } from "./keys.ts";
import { Knowledge } from "./knowledge.ts";
import type { WatchedProject } from "./project.ts";
import { Round } from "./round.ts";
import { Screen, someOf } from "./screen.ts";
import { type Change, TreeWatcher } from "./tree.ts";

/** A round of all files that was asked for. */
interface Request {
  readonly heading?: string;
  readonly update?: boolean;
  /** Whether it runs just the files that have failed, whole, under `--explain`. */
  readonly explain?: boolean;
  /** Whether the flags that choose among the files hold for it, as they do for the first. */
  readonly isFirst?: boolean;
  readonly unfiltered?: boolean;
}

const WAIT_MILLISECONDS = 1000;

/** A watch of one project. */
export class WatchSession {
  /** The round that is running. */
  round: Round | undefined;
  #project: WatchedProject;
  readonly #root: string;
  readonly #screen: Screen;
  readonly #knowledge: Knowledge;
  readonly #agenda: Agenda;
  #tree: TreeWatcher;
  readonly #mentioned = new Set<string>();
  #discovery: Discovery | undefined;
  #configIsStale = false;
  /** A config that has changed, and cannot be read again. */
  #restartCause: string | undefined;
  #filters = NO_FILTERS;
  #request: Request | undefined;
  #passed = false;
  #isOver = false;
  #wake = (): void => {};

  constructor(project: WatchedProject) {
    this.#project = project;
    this.#root = project.settings.root;
    this.#screen = new Screen(project.report);
    this.#knowledge = new Knowledge(this.#root);
    this.#agenda = new Agenda(this.#root, this.#knowledge, project.rules);
    this.#tree = this.#watchTree();
    // Were -u to hold for every round, no snapshot could ever fail.
    this.#request = { update: project.settings.updateSnapshots, isFirst: true };
  }

  /** Goes on until it is ended, and says whether all was well then. */
  async run(): Promise<boolean> {
    try {
      while (!this.#isOver) {
        if (this.#hasWork()) await this.#work();
        else await new Promise<void>((resolve) => this.#wake = resolve);
      }
      return this.#passed;
    } finally {
      this.#tree.close();
      await this.#project.close();
    }
  }

  /** Ends the watch, after the cleanup of the round that is running. */
  end(): void {
    this.#isOver = true;
    this.round?.stop();
    this.#wake();
  }

  obey(command: Command): void {
    const { type } = command;
    if (type === "ask") return this.#screen.ask(command.question, command.answer);
    this.#screen.endQuestion();
    if (type === "quit") return this.end();
    if (type === "help") {
      this.#screen.listKeys();
      return this.#screen.prompt(this.#filters);
    }
    if (type === "cancel" || (type === "enter" && (this.round || this.#hasWork()))) return;
    if (type === "rerun" && this.round?.isOverdue) return this.round.kill();
    if ("pattern" in command) this.#filters = { ...this.#filters, [type]: command.pattern };
    if (type === "failed") {
      const failed = !this.#filters.failed;
      if (failed && !this.#anyFails()) return this.#screen.say("Nothing has failed.");
      this.#filters = { ...this.#filters, failed };
    }
    const [update, explain] = [type === "update", type === "explain"];
    if (explain && !this.#anyFails()) return this.#screen.say("Nothing has failed.");
    const heading = update
      ? "Updating snapshots"
      : explain
      ? "Explaining what failed"
      : "Running again";
    this.#request = { heading, update, explain, unfiltered: type === "all" };
    this.#supersede();
    this.#wake();
  }

  #anyFails(): boolean {
    return failedOf(this.#discovery?.files ?? [], this.#knowledge).length > 0;
  }

  #hasWork(): boolean {
    return this.#request !== undefined || !this.#agenda.isEmpty;
  }

  #watchTree(): TreeWatcher {
    return new TreeWatcher(this.#root, {
      enters: (path) => this.#project.rules.enters(nameOf(this.#root, path)),
      changed: (changes: Change[]) => {
        if (this.#agenda.note(changes)) this.#supersede();
        this.#wake();
      },
      refused: (path, { message }) =>
        this.#screen.warn(`Cannot watch ${path}, so changes are noticed more slowly: ${message}`),
    });
  }

  #supersede(): void {
    const { round } = this;
    if (!round || round.isSuperseded) return;
    round.supersede();
    setTimeout(() => {
      if (this.round !== round || this.#isOver) return;
      const erase = this.#project.report.terminal.live ? "\r\x1b[K" : "";
      this.#project.report.terminal.writeError(erase);
      this.#screen.warn("The last run has yet to stop. To end it without cleanup, type r.");
      round.isOverdue = true;
    }, WAIT_MILLISECONDS);
  }

  async #work(): Promise<void> {
    const request = this.#request;
    this.#request = undefined;
    const due = this.#agenda.take();
    const heading = due.causes.size > 0 ? `${someOf(due.causes)} changed` : request?.heading;
    if (heading) this.#screen.heading(heading);
    try {
      await this.#takeIn(due, request !== undefined);
      await this.#runRound(request);
      if (this.#filters.failed && !this.#anyFails()) {
        this.#filters = { ...this.#filters, failed: false };
        this.#request ??= { heading: "What failed now passes. Running the rest too" };
      }
    } catch (error) {
      // Bad arguments will not get better by waiting. A bad edit will.
      if (!(error instanceof UsageError) || !heading) throw error;
      this.#passed = false;
      this.#screen.error(error.message);
    }
    if (this.#isOver || this.#hasWork()) return;
    this.#screen.prompt(this.#filters);
    await this.#project.warm(this.#discovery?.files.length ?? 0);
    // The next round is sure to compile something, and likely to draw a failure.
    Promise.all([
      import("../compile/translate.ts"),
      import("../run/locate.ts"),
      import("../report/problems.ts"),
    ]).catch(() => {/* The round that needs them reports why they cannot be loaded. */});
  }

  /** Brings the config and the list of files up to date. */
  async #takeIn({ causes, untraced, configs }: Due, isAskedFor: boolean): Promise<void> {
    for (const name of configs) {
      if (this.#project.rules.configKind(name) === "data") this.#configIsStale = true;
      else this.#restartCause = name;
    }
    // A verdict under the old config would be a wrong one.
    if (this.#restartCause) {
      throw new UsageError(`Restart avow for the change to ${this.#restartCause} to take effect.`);
    }
    // A file that no test loads may be a new config, or one that a runner's tools look for.
    this.#configIsStale ||= this.#project.settings.suites.main !== undefined &&
      [...untraced].some((name) => !this.#project.rules.isTest(name));
    const isAfresh = isAskedFor || this.#configIsStale || !this.#discovery;
    if (this.#configIsStale) {
      this.#project = await this.#project.reopen();
      this.#agenda.rules = this.#project.rules;
      this.#tree.catchUp();
      this.#tree.close();
      this.#tree = this.#watchTree();
      this.#configIsStale = false;
    }
    const { settings } = this.#project;
    const anyIsGone = [...causes].some((name) => !existsSync(resolve(this.#root, name)));
    if (isAfresh || untraced.size > 0 || anyIsGone) {
      this.#discovery = undefined;
      this.#discovery = await discover(settings);
      this.#knowledge.setFiles(this.#discovery.files, settings);
    }
  }

  async #runRound(request: Request | undefined): Promise<void> {
    const { settings, report } = this.#project;
    const explain = request?.explain === true;
    const { glob, match, failed } = request?.unfiltered || explain ? NO_FILTERS : this.#filters;
    const discovery = this.#discovery!;
    const chosen = await filesMatching(discovery.files, glob);
    const hasFailed = (file: TestFile): boolean => failedOf([file], this.#knowledge).length > 0;
    const files = failed
      ? failedOf(chosen, this.#knowledge)
      : explain
      ? chosen.filter(hasFailed)
      : chosen;
    const lanes = await this.#project.takeLanes();
    const round = this.round = new Round();
    if (this.#isOver) round.stop();
    this.#knowledge.startRound(failed ? "failed" : match ? "some" : "all");
    this.#agenda.startRound();
    try {
      const plan = {
        settings: {
          ...settings,
          match: match ? [match] : settings.match,
          explain: explain || settings.explain,
          updateSnapshots: request?.update ?? false,
          ...!request?.isFirst && { changed: undefined, related: undefined, lastFailed: false },
          // A round that was asked for runs every file.
          sinceLastRun: request ? request.isFirst && settings.sinceLastRun : true,
          coverageThresholds: glob || match || failed || explain
            ? undefined
            : settings.coverageThresholds,
        },
        discovery: { ...discovery, files },
        isPartial: failed || explain,
        report,
        lanes,
      };
      this.#passed = await round.run(plan, this.#knowledge);
    } finally {
      await lanes.close();
      this.#endRound(round);
    }
  }

  #endRound(round: Round): void {
    this.round = undefined;
    // What tests wrote at the last moment must not pass for an edit made after the round.
    this.#tree.catchUp();
    const configs = this.#project.settings.suites.main?.configFiles ?? [];
    for (const name of [...this.#knowledge.allImports(), ...configs]) {
      this.#tree.include(resolve(this.#root, name));
    }
    // A module that was passed over may leave a verdict out of date, so it is named every time.
    const passedOver = this.#agenda.endRound().filter((name) =>
      !this.#mentioned.has(name) || this.#knowledge.importersOf(name).length > 0
    );
    if (round.isSuperseded && !this.#hasWork()) this.#request = { heading: "Running again" };
    if (passedOver.length === 0 || this.#isOver) return;
    for (const name of passedOver) this.#mentioned.add(name);
    this.#screen.warn(
      `${someOf(passedOver)} changed during the run. If not by the tests, type r to run again.`,
    );
  }
}
