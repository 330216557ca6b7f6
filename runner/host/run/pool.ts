// Hands files to lanes, a bounded number at a time, and stops doing so when told to.
import type { FileEnd } from "../../protocol/events.ts";
import type { TestFile } from "../settings.ts";
import { globsMatcher } from "../discover/globs.ts";
import type { HandedOver } from "./hand_over/handed_over.ts";
import { groupByRealm, joinJobs, type PreparedJob } from "./jobs.ts";
import { FileRun, type RunContext } from "./file_run.ts";
import type { Lane } from "../launch/lane.ts";
import type { Lanes } from "../launch/lanes.ts";
import { INTERRUPT_LIMIT, TICK_MILLISECONDS } from "./watchdog.ts";

/** The files of one job. */
type JobFiles = readonly TestFile[];

// Each such job keeps a lane, and its memory, beyond those that are at work.
const MOST_JOBS_WAITING_FOR_TIMERS = 4;
// A spare lane takes about as long to start as this many workers do.
const LEAST_JOBS_FOR_A_SPARE = 3;

/** Runs a list of files. */
export class Pool {
  /** The files whose workers found that their runners must run them. They have not ended. */
  readonly handedOver: HandedOver[] = [];
  stoppedBy: "fail-fast" | "interrupt" | undefined;
  readonly #context: RunContext;
  readonly #lanes: Lanes;
  readonly #prepare: (files: JobFiles) => Promise<PreparedJob | Error>;
  readonly #running = new Set<FileRun>();
  readonly #waitingForTimers = new Set<Promise<void>>();
  readonly #sharedKeys = new Map<TestFile, string | undefined>();
  #jobs: readonly JobFiles[] = [];
  #next = 0;
  #nextJob: Promise<PreparedJob | Error> | undefined;
  #cannotStart = false;
  #sinceInterrupt = 0;

  constructor(
    context: RunContext,
    lanes: Lanes,
    prepare: (file: TestFile) => Promise<PreparedJob>,
  ) {
    this.#context = context;
    this.#lanes = lanes;
    this.#prepare = (files) =>
      Promise.all(files.map(prepare)).then(joinJobs, (error) => new Error(error?.message));
  }

  /** Resolves when every file has had its `file-end`. Those that must run alone go last. */
  async run(files: readonly TestFile[]): Promise<void> {
    const { concurrency, runAlone } = this.#context.settings;
    const isAlone = await globsMatcher(
      runAlone.map((glob) => glob.replace(/^(!?)\.\/|\/$/g, "$1")),
    );
    const { single, shared } = await groupByRealm(files, this.#context.settings);
    const byKey = new Map<string | undefined, JobFiles[]>([[undefined, []]]);
    for (const file of single) {
      const key = (await this.#context.settings.suites.planOf(file).catch(() => {}))
        ?.sharedWorkerKey;
      this.#sharedKeys.set(file, key);
      if (!byKey.get(key)?.push([file])) byKey.set(key, [[file]]);
    }
    // Files that share a worker follow each other, so that it lasts.
    const jobs = [...byKey.values()].flat();
    for (const group of shared) await this.#runAll([group], 1);
    await this.#runAll(jobs.filter(([{ name }]) => !isAlone(name)), concurrency);
    await this.#runAll(jobs.filter(([{ name }]) => isAlone(name)), 1);
  }

  async #runAll(jobs: readonly JobFiles[], concurrency: number): Promise<void> {
    if (jobs.length === 0) return;
    this.#jobs = jobs;
    this.#next = 0;
    const count = Math.min(concurrency, jobs.length);
    const ticker = setInterval(() => this.#tick(), TICK_MILLISECONDS);
    try {
      this.#lanes.warm(count);
      await Promise.all(Array.from({ length: count }, (_, at) => this.#work(at + 1)));
      await Promise.all(this.#waitingForTimers);
    } catch (error) {
      // The other loops must not go on to start lanes that nothing would close.
      this.#cannotStart = true;
      throw error;
    } finally {
      clearInterval(ticker);
    }
    for (const file of jobs.slice(this.#next).flat()) this.#context.emit(notRun(file));
  }

  /** Starts no more files, and lets those that are running start nothing but cleanup. */
  stop(cause: "fail-fast" | "interrupt"): void {
    if (this.stoppedBy === cause || this.stoppedBy === "interrupt") return;
    this.stoppedBy = cause;
    for (const run of this.#running) run.stop(cause);
  }

  /** Has every file count as not run. */
  startNothing(): void {
    this.#cannotStart = true;
  }

  /** Ends every running file at once, whatever cleanup is pending. */
  kill(message: string): void {
    this.stop("interrupt");
    for (const run of this.#running) run.kill({ kind: "interrupted", message });
  }

  async #work(number: number): Promise<void> {
    let lane: Lane | undefined;
    let sharedKey: string | undefined;
    while (this.#next < this.#jobs.length && !this.stoppedBy && !this.#cannotStart) {
      const files = this.#jobs[this.#next++];
      const preparing = this.#nextJob ?? this.#prepare(files);
      this.#nextJob = undefined;
      const key = this.#sharedKeys.get(files[0]);
      const isSharedByOthers = sharedKey !== undefined && sharedKey !== key;
      sharedKey = key;
      if (!lane?.usable || isSharedByOthers) {
        lane?.kill();
        lane = this.#lanes.take();
      } else if (this.#jobs.length - this.#next >= LEAST_JOBS_FOR_A_SPARE) {
        lane = await this.#lanes.exchange(lane);
      }
      const job = await preparing;
      if (this.stoppedBy) files.forEach((file) => this.#context.emit(notRun(file)));
      else if (job instanceof Error) files.forEach((file) => this.#refuse(file, job));
      else if (!await this.#occupy(lane, files, { ...job, lane: number })) lane = undefined;
    }
    lane?.kill();
  }

  /** Runs a job until the next may start. Says whether it has ended, and so left the lane free. */
  async #occupy(lane: Lane, files: JobFiles, job: PreparedJob): Promise<boolean> {
    let leave = (): void => {};
    const left = new Promise<false>((resolve) => leave = () => resolve(false));
    const running = this.#runJob(files, job, lane, () => {
      if (this.#waitingForTimers.size >= MOST_JOBS_WAITING_FOR_TIMERS) return;
      const ended: Promise<void> = running.then(() => {
        lane.kill();
        this.#waitingForTimers.delete(ended);
      });
      this.#waitingForTimers.add(ended);
      leave();
    });
    return await Promise.race([running.then(() => true), left]);
  }

  /** Fails a file that could not be made ready, and only that file. */
  #refuse({ name: file }: TestFile, { message }: Error): void {
    const { emit } = this.#context;
    emit({ type: "file-start", file });
    emit({ type: "fault", file, failure: { kind: "load", message } });
    emit({ type: "file-end", file, outcome: "failed", duration: 0 });
  }

  async #runJob(
    files: JobFiles,
    job: PreparedJob,
    lane: Lane,
    onOnlyTimersLeft: () => void,
  ): Promise<void> {
    for (const { name } of files) this.#context.emit({ type: "file-start", file: name });
    const { modules } = await this.#context.settings.suites.planOf(files[0]);
    const graph = this.#context.graph.under(modules);
    const run = new FileRun({ ...this.#context, graph }, files, lane);
    run.onOnlyTimersLeft = onOnlyTimersLeft;
    this.#running.add(run);
    const ending = run.run(job, () => this.#next >= this.#jobs.length);
    // The next file is compiled while this one runs.
    if (this.#next < this.#jobs.length) this.#nextJob ??= this.#prepare(this.#jobs[this.#next]);
    const ends = await ending;
    this.#running.delete(run);
    this.#cannotStart ||= !lane.hasStarted;
    if (!run.handOver || files.every((_, at) => run.handOver!.selected[at]?.length === 0)) {
      return ends.forEach((end) => this.#context.emit(end));
    }
    // What the file opened as it loaded, such as a port, must be free for it again.
    lane.kill();
    await lane.ended;
    const { dialect, reason, counts, selected } = run.handOver;
    files.forEach((file, at) =>
      this.handedOver.push({
        file: { ...file, selected: selected[at] },
        dialect,
        reason,
        before: { end: ends[at], ...counts[at] },
      })
    );
  }

  #tick(): void {
    for (const run of this.#running) run.tick(TICK_MILLISECONDS);
    if (this.stoppedBy !== "interrupt") return;
    this.#sinceInterrupt += TICK_MILLISECONDS;
    if (this.#sinceInterrupt >= INTERRUPT_LIMIT.milliseconds) this.kill(INTERRUPT_LIMIT.message);
  }
}

function notRun({ name }: TestFile): FileEnd {
  return { type: "file-end", file: name, outcome: "not-run", duration: 0 };
}
