// Sees one job through a lane: answers its worker, watches over it and reports how its files end.
import { fileURLToPath } from "node:url";
import type { ModuleGraph } from "../compile/module_graph.ts";
import { nameOf } from "../discover/names.ts";
import type { PreparedJob } from "./jobs.ts";
import type { FileCounts } from "../../protocol/coverage.ts";
import { type SeenInputs, unpackInputs } from "../../protocol/inputs.ts";
import { ISOLATIONS } from "../../protocol/isolation.ts";
import type { FileEnd } from "../../protocol/events.ts";
import type {
  Answer,
  Order,
  Provided,
  Questions,
  RawFailure,
  Report,
  SharedNote,
  Subject,
} from "../../protocol/messages.ts";
import type { Settings, TestFile } from "../settings.ts";
import { Activity } from "./activity.ts";
import { FileRecord, type TitleCounts } from "./file_record.ts";
import type { Lane } from "../launch/lane.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { Stalls } from "./stalls.ts";
import { Watchdog } from "./watchdog.ts";

/** What the files of a run have in common. */
export interface RunContext {
  readonly settings: Settings;
  readonly graph: ModuleGraph;
  emit(event: RawEvent): void;
  /** Takes a note about a shared worker from the file at a URL. */
  share(url: string, lane: Lane, note: SharedNote): void;
  /** Takes what V8 counted in one file's worker. */
  cover(counts: FileCounts, file: TestFile): void;
  /** Takes what a worker saw a job depend on. `file` is the job's first. */
  noteInputs?(file: TestFile, seen: SeenInputs): void;
  /** Takes what the global setup hands to the tests. */
  provide?(provided: Provided): void;
  /** Hears of a failure at once, while its test's cleanup may still hold the verdict back. */
  foreseeFailure?(): void;
}

type Reply = Omit<Extract<Order, { type: "answer" }>, "type">;

/** Why a worker gave its files up to their runner, and how far each had come. */
export interface WorkerHandOver {
  readonly dialect: string;
  readonly reason: string;
  readonly counts: readonly TitleCounts[];
  readonly selected: (readonly (readonly string[])[] | undefined)[];
}

/** One job on one lane: a file, or all those that share a realm. */
export class FileRun {
  /** Set once the worker has found that the file's own runner must run it. */
  handOver: WorkerHandOver | undefined;
  /** Is called if the job goes on only to wait for the timers that its tests have left. */
  onOnlyTimersLeft: () => void = () => {};
  readonly #context: RunContext;
  readonly #files: readonly TestFile[];
  readonly #lane: Lane;
  readonly #record: FileRecord;
  readonly #activity: Activity;
  readonly #imports = new Set<string>();
  readonly #stalls = new Stalls();
  #watchdog: Watchdog | undefined;
  /** Set while the worker waits for an answer, which it takes once. */
  #reply: ((content: Reply) => void) | undefined;
  #cutShort = false;
  #replaceReason: string | undefined;
  #done: Extract<Report, { type: "done" }> | undefined;
  #finished = false;
  #stoppedBy: "fail-fast" | "interrupt" | undefined;
  #withdrawn = false;
  #isLoopReported = false;
  #refusesOnly = false;
  #killedFor: RawFailure | undefined;
  #onDone: () => void = () => {};

  constructor(context: RunContext, files: readonly TestFile[], lane: Lane) {
    this.#context = context;
    this.#files = files;
    this.#lane = lane;
    this.#record = new FileRecord(files.map(({ name }) => name), context.emit);
    this.#activity = new Activity(context.settings.timeout);
  }

  /** Runs the job, and returns each file's last event. `isLast` says whether no other will follow it. */
  async run(job: PreparedJob, isLast: () => boolean = () => true): Promise<FileEnd[]> {
    const { graph } = this.#context;
    const { held } = this.#lane;
    const kill = (failure: RawFailure): void => this.kill(failure);
    const watchdog = this.#watchdog = new Watchdog(job, this.#lane, this.#activity, kill);
    const urls = (job.files ?? [job]).map(({ url }) => url);
    const startedAt = performance.now();
    const lostBecause = await new Promise<string | void>((resolve) => {
      this.#onDone = resolve;
      this.#lane.assign(
        () => ({
          ...job,
          modules: urls.flatMap((url) => graph.deliver(url, held)),
          isLast: isLast() || !this.#lane.odds.isWorthTrying,
        }),
        {
          report: (report) => this.#hear(report, job),
          text: (stream, text) => this.#record.takeText(stream, text, this.#activity.only()),
          ended: resolve,
        },
      );
    });
    this.#finished = true;
    for (const url of urls) graph.release(url, held);
    if (lostBecause !== undefined && !this.#withdrawn && !this.handOver) {
      const message = `The worker crashed. ${lostBecause}`;
      const failure: RawFailure = this.#killedFor ?? watchdog.loop ?? { kind: "crash", message };
      this.#record.abandon(this.#isLoopReported ? undefined : failure, this.#activity);
    }
    const { current } = this.#record;
    const profile = this.#done?.importTimes &&
      (await import("./profile.ts")).profileOf(this.#done, urls, this.#context.settings.root);
    const imports = job.trackImports ? [...this.#imports] : undefined;
    return this.#record.finish(this.#stoppedBy).map(({ outcome, duration }, at) => {
      const isCutShort = this.#cutShort && at === current && outcome === "passed";
      return {
        type: "file-end",
        file: this.#files[at].name,
        outcome: this.#withdrawn || isCutShort ? "not-run" : outcome,
        duration: urls.length > 1 ? duration : performance.now() - startedAt,
        workerReplaced: isLast() ? undefined : this.#replaceReason,
        // The files of one job share their modules.
        ...at === 0 && profile,
        imports,
      };
    });
  }

  /** Lets the worker start nothing but cleanup. A file that has not reached one is withdrawn. */
  stop(cause: "fail-fast" | "interrupt"): void {
    this.#stoppedBy = cause;
    if (this.#lane.isWaitingForWorker) this.withdraw();
    else this.#lane.send({ type: "stop", cause });
    // A worker that waits for a slow answer would hear nothing else, and run no cleanup.
    if (cause === "interrupt") this.#reply?.({ error: "The run was interrupted." });
  }

  /** Ends the lane, and blames nothing for it. */
  withdraw(): void {
    this.#withdrawn = true;
    this.#lane.kill();
  }

  /** Ends the worker at once, for a reason that the running tests are failed with. */
  kill(failure: RawFailure): void {
    this.#killedFor ??= failure;
    this.#lane.kill();
  }

  /** Lets time pass for the job's limits. */
  tick(milliseconds: number): void {
    this.#stalls.tick();
    this.#watchdog?.tick(milliseconds, this.#stoppedBy === "interrupt");
  }

  #hear(report: Report, job: PreparedJob): void {
    if (this.#finished) return;
    this.#watchdog!.hear(report);
    this.#activity.take(report);
    if (report.type === "forbid-only") this.#refusesOnly = !this.#context.settings.isOnlyChosen;
    if (report.type === "hand-over") {
      this.handOver ??= {
        dialect: report.dialect,
        reason: report.reason,
        counts: this.#record.handOver(),
        selected: [],
      };
    }
    const isFirstPlan = report.type === "plan" && !this.#record.hasPlan;
    if (!this.handOver || report.type === "file") this.#record.take(report);
    else if (report.type === "failure") return;
    else if (report.type === "plan") {
      if (isFirstPlan) this.handOver.selected[this.#record.current] = report.paths;
      this.#record.take({ ...report, paths: [] });
    }
    if (report.type === "shared") this.#context.share(job.url, this.#lane, report.note);
    else if (report.type === "provided") this.#context.provide?.(report.provided);
    else if (report.type === "coverage") this.#context.cover(report, this.#files[0]);
    else if (report.type === "inputs") {
      const seen = unpackInputs(report.seen, this.#lane.inputs);
      this.#context.noteInputs?.(this.#files[0], seen);
    } else if (report.type === "only-timers-left") this.onOnlyTimersLeft();
    else if (report.type === "ask") this.#answer(report.topic, report.subject);
    else if (report.type === "import") {
      this.#imports.add(nameOf(this.#context.settings.root, fileURLToPath(report.url)));
    } else if (report.type === "plan") this.#checkPlan(report, isFirstPlan);
    else if (report.type === "failure" && !report.isTentative) this.#context.foreseeFailure?.();
    else if (report.type === "loop-stopped") {
      this.#isLoopReported = true;
      this.#lane.kill();
    } else if (report.type === "done") {
      this.#finished = true;
      this.#done = report;
      this.#cutShort = report.cutShort;
      const isLost = !report.reusable &&
        ISOLATIONS[this.#context.settings.isolate].reuse === "if-as-new";
      this.#replaceReason = isLost
        ? report.replaceReason ?? "the files before it each needed a fresh worker"
        : undefined;
      this.#onDone();
    }
  }

  async #answer(topic: keyof Questions, subject: unknown): Promise<void> {
    const { graph } = this.#context;
    const { held } = this.#lane;
    const answers: {
      [Topic in keyof Questions]: (
        subject: Subject<Topic>,
      ) => Answer<Topic> | Promise<Answer<Topic>>;
    } = {
      "resolve": (about) => graph.resolve(about, held),
      "locate": (request) => graph.resolver.locate(request),
      "module": (url) => graph.renew(url, held),
      "syntax-fault": (url) => graph.faultIn(url),
      "may-be-empty": (url) => graph.compiler.mayBeEmpty(url),
      "stalled": (milliseconds) =>
        this.#lane.isInspected ? milliseconds : this.#stalls.within(milliseconds),
    };
    const reply = this.#reply = (content: Reply): void => {
      if (this.#reply !== reply) return;
      this.#reply = undefined;
      this.#lane.send({ type: "answer", ...content });
    };
    try {
      reply({ answer: await answers[topic](subject as never) });
    } catch (error) {
      reply({ error: (error as Error).message });
    }
  }

  #checkPlan(
    { paths, leftOutByOnly }: Extract<Report, { type: "plan" }>,
    isFirst: boolean,
  ): void {
    const { allowOnly } = this.#context.settings;
    if (leftOutByOnly !== undefined && (!allowOnly || this.#refusesOnly)) {
      this.#record.fault({
        kind: "misuse",
        message: allowOnly
          ? "This file uses .only, which fails the run as it does under its own runner."
          : "This file uses .only, which would hide its other tests from CI.",
        hint: "Remove .only, or pass --allow-only.",
      });
    }
    const { lines } = this.#files[this.#record.current];
    if (lines && isFirst && paths.length === 0 && !this.#record.failed && !this.#stoppedBy) {
      const shown = lines.length > 5 ? `${lines.slice(0, 5).join(", ")}, …` : lines.join(", ");
      const message = `No test is declared on ${lines.length > 1 ? "lines" : "line"} ${shown}.`;
      this.#record.fault({ kind: "misuse", message, hint: "Name any line of a test(…) call." });
    }
  }
}
