// Has the project's own runner run the files that avow cannot run faithfully, and folds what it
// reports into the run.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { RawFailure } from "../../../protocol/messages.ts";
import type { RawEvent } from "../../../protocol/raw_events.ts";
import type { FileResult, HandOverCommand, HandOverResults } from "../../dialect/hand_over.ts";
import { nameOf } from "../../discover/names.ts";
import { testEnvironment } from "../../launch/lanes.ts";
import { count } from "../../report/text.ts";
import type { Settings } from "../../settings.ts";
import { eventsOf, hasFailure, runnerFailure } from "./events.ts";
import type { HandedOver } from "./handed_over.ts";
import { RunnerProcess } from "./runner_process.ts";

const MOST_NAMES_SHOWN = 3;

/** The hand-overs of one run. */
export class HandOvers {
  readonly #settings: Settings;
  readonly #emit: (event: RawEvent) => void;
  readonly #running = new Set<RunnerProcess>();
  #isStopped = false;

  constructor(settings: Settings, emit: (event: RawEvent) => void) {
    this.#settings = settings;
    this.#emit = emit;
  }

  /** Resolves when each file has had its `file-end`. `whole` names a dialect that gets its whole suite. */
  async run(files: readonly HandedOver[], whole?: string): Promise<void> {
    const dialects = new Set([...files.map(({ dialect }) => dialect), ...whole ? [whole] : []]);
    for (const dialect of dialects) {
      const own = files.filter((file) => file.dialect === dialect);
      const folder = mkdtempSync(join(tmpdir(), "avow-"));
      try {
        await this.#runAll(dialect, own, dialect === whole, folder);
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }
  }

  /** A runner cannot be told to start no more tests, so only an interrupt stops one. */
  stop(cause: "fail-fast" | "interrupt"): void {
    this.#isStopped = true;
    if (cause === "interrupt") this.#running.forEach((runner) => runner.interrupt());
  }

  kill(failure: RawFailure): void {
    this.#isStopped = true;
    this.#running.forEach((runner) => runner.kill(failure));
  }

  async #runAll(
    dialect: string,
    files: readonly HandedOver[],
    isWholeSuite: boolean,
    folder: string,
  ): Promise<void> {
    const settings = this.#settings;
    const suite = await settings.suites.suiteOf(dialect);
    const fail = (message: string, hint?: string): void => {
      for (const one of files) {
        const failure = {
          kind: "load",
          message: `${dialect} must run this file, because ${one.reason}. ${message}`,
          hint,
        } as const;
        eventsOf(one, { tests: [], faults: [failure] }).forEach(this.#emit);
      }
    };
    if (!suite.handOver) return fail("It is not installed.", `Install ${dialect} in the project.`);
    let commands: HandOverCommand[];
    try {
      commands = [
        ...await suite.handOver({
          files: files.map(({ file }) => file),
          isWholeSuite,
          folder,
          options: settings,
        }),
      ];
    } catch (error) {
      if (files.length === 0) throw error;
      return fail((error as Error).message);
    }
    this.#announce(dialect, files, suite.handOverAll);
    const byFile = new Map(files.map((one) => [one.file, one]));
    const taken = new Set(commands.flatMap((command) => command.files));
    files.filter(({ file }) => !taken.has(file)).forEach((one) => this.#leaveOut(one));
    const work = async (): Promise<void> => {
      for (let command; (command = commands.shift());) {
        const own = command.files.map((file) => byFile.get(file)!);
        if (this.#isStopped) own.forEach((one) => this.#leaveOut(one));
        else await this.#runOne(dialect, command, own);
      }
    };
    await Promise.all(
      Array.from({ length: Math.min(settings.concurrency, commands.length) }, work),
    );
  }

  #announce(dialect: string, files: readonly HandedOver[], reasonForAll?: string): void {
    const say = (message: string): void => this.#emit({ type: "notice", message });
    if (files.length === 0) say(`${dialect} runs the tests, because ${reasonForAll}.`);
    for (const reason of new Set(files.map(({ reason }) => reason))) {
      const names = files.filter((one) => one.reason === reason).map(({ file }) => file.name);
      const shown = names.slice(0, MOST_NAMES_SHOWN).join(", ") +
        (names.length > MOST_NAMES_SHOWN ? ", …" : "");
      say(`${dialect} runs ${count(names.length, "file")} (${shown}), because ${reason}.`);
    }
    if (this.#settings.coverage && !this.#settings.suites.main?.coverage) {
      say(`The files that ${dialect} runs add nothing to avow's coverage.`);
    }
  }

  async #runOne(
    dialect: string,
    command: HandOverCommand,
    files: readonly HandedOver[],
  ): Promise<void> {
    const { root, timeout, isTimeoutChosen } = this.#settings;
    const runner = new RunnerProcess(command, {
      cwd: command.cwd ?? root,
      env: { ...process.env, ...testEnvironment(this.#settings), ...command.env },
      timeout: isTimeoutChosen ? timeout : undefined,
    });
    this.#running.add(runner);
    const ended = await runner.ended;
    this.#running.delete(runner);
    let results: HandOverResults = { files: [] };
    let unread = "";
    try {
      results = await command.read(ended);
    } catch (error) {
      unread = ` Its report could not be read: ${(error as Error).message}`;
    }

    const how = ended.code === undefined
      ? "was ended by a signal"
      : `ended with the code ${ended.code}`;
    const isUnexplained = unread !== "" ||
      (ended.code !== 0 && !results.isExitCodeExplained && !hasFailure(results));
    let cause = runner.endedFor ??
      (isUnexplained ? runnerFailure(`${dialect} ${how}.${unread}`, ended) : undefined);
    const isCutShort = cause !== undefined || hasFailure(results);
    const byPath = new Map<string, FileResult[]>();
    for (const result of results.files) {
      byPath.set(result.path, [...byPath.get(result.path) ?? [], result]);
    }
    for (const one of files) {
      const candidates = byPath.get(one.file.path) ?? [];
      const at = Math.max(0, candidates.findIndex(({ project }) => project === one.file.project));
      const [result] = candidates.splice(at, 1);
      const isBlamed = files.length === 1 || result?.tests.some((test) => test.isCancelled);
      if (result || (isBlamed && cause)) {
        eventsOf(one, result ?? { tests: [] }, isBlamed ? cause : undefined).forEach(this.#emit);
        if (isBlamed) cause = undefined;
      } else if (isCutShort) this.#leaveOut(one);
      else {
        const failure = runnerFailure(
          `${dialect} was given this file, and did not report on it.`,
          ended,
        );
        eventsOf(one, { tests: [], faults: [failure] }).forEach(this.#emit);
      }
    }
    for (const result of [...byPath.values()].flat()) {
      const file = { path: result.path, name: nameOf(root, result.path) };
      eventsOf({ file, dialect, reason: "only it knows the file" }, result).forEach(this.#emit);
    }
    for (const failure of [...results.faults ?? [], ...cause ? [cause] : []]) {
      this.#emit({ type: "fault", failure });
    }
  }

  #leaveOut(one: HandedOver): void {
    for (const event of eventsOf(one, { tests: [] })) {
      const isPassed = event.type === "file-end" && event.outcome === "passed";
      this.#emit(isPassed ? { ...event, outcome: "not-run" } : event);
    }
  }
}
