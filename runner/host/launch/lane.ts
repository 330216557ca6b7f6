// The host's handle on one lane: a process that runs test files one after another. Because a lane
// is a process, a busy loop or a crash in it can be ended without harm to any other file.
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import {
  type Job,
  JOURNAL_START,
  type Order,
  type RawFailure,
  type Report,
} from "../../protocol/messages.ts";
import type { HostRuntime, LaneProcess, LaneRequest } from "./runtime.ts";
import { endDescendants, killDescendants } from "./descendants.ts";
import { FrameReader } from "./frame_reader.ts";
import { ReuseOdds } from "./reuse_odds.ts";

/** Hears what a lane says while it runs a file. */
export interface LaneListener {
  report(report: Report): void;
  /** Text that went past the worker, such as a child process's. */
  text(stream: "stdout" | "stderr", text: string): void;
  /** The process is gone, for the reason given. */
  ended(cause: string): void;
}

// How long output may still arrive after the process has ended. The wait is in steps, so that the
// pipes are read in between however late the host is.
const DRAIN_STEPS = 5;
const DRAIN_STEP_MILLISECONDS = 20;

// Long-lived runtimes do not give back all that a worker used, so a lane is replaced in time.
const WORKERS_PER_LANE = 100;

/** A running lane. */
export class Lane {
  /** Resolves when the process is gone and all its output has been read. */
  readonly ended: Promise<void>;
  /** Whether it can take another file. */
  usable = true;
  /** Whether a worker of it was ever ready. If none was, no other lane will do better. */
  hasStarted = false;
  /** The modules that the present worker has been sent, by URL. */
  readonly held: Map<string, unknown> = new Map();
  /** The inputs that the present worker has reported. */
  readonly inputs: unknown[] = [];
  readonly odds: ReuseOdds = new ReuseOdds();
  /** Whether its own thread can break off a worker's busy loop. Otherwise the worker may. */
  readonly breaksOffLoops: boolean;
  /** Whether a debugger may hold its thread, for as long as the user likes. */
  readonly isInspected: boolean;
  readonly #process: LaneProcess;
  readonly #frames: FrameReader;
  readonly #hasWorker: boolean;
  readonly #sharesChildren: boolean;
  readonly #alarm: string;
  readonly #journal: string;
  readonly #temporaryFiles: readonly string[];
  #pid: number | undefined;
  #wasTied = false;
  #wasAlarmed = false;
  #hasChildren = false;
  #inbox: number | undefined;
  #ready = false;
  #isBusy = false;
  /** Makes the job once a worker is ready, since it depends on what that worker holds. */
  #job: (() => Job) | undefined;
  #listener: LaneListener | undefined;
  #earlyText: ["stdout" | "stderr", string][] = [];
  #heldOrders: Order[] | undefined = [];
  #replacedWorkers = 0;
  #cause: string | undefined;
  #workerEnded: Promise<unknown> | undefined;
  #endWorker = (): void => {};

  constructor(runtime: HostRuntime, request: Omit<LaneRequest, "onOutput">) {
    const { marker, inbox, journal, alarm, isolation } = request.setup;
    this.breaksOffLoops = runtime.name === "node";
    this.isInspected = [...request.flags, ...runtime.userFlags(request.settings)]
      .some((flag) => /^--inspect(-brk|-wait)?(=|$)/.test(flag));
    this.#hasWorker = isolation.hasWorker;
    this.#sharesChildren = isolation.reuse === "always";
    this.#alarm = alarm;
    this.#journal = journal;
    this.#temporaryFiles = [inbox, journal, alarm];
    this.#inbox = openSync(inbox, "wx", 0o600);
    const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
    const frames = this.#frames = new FrameReader(
      marker,
      (report) => this.#hear(report),
      (text) => this.#text("stdout", text),
    );
    const onOutput: LaneRequest["onOutput"] = (stream, bytes) => {
      const text = decoders[stream].decode(bytes, { stream: true });
      if (stream === "stderr") return text ? this.#text(stream, text) : undefined;
      try {
        frames.push(text);
      } catch (error) {
        this.kill(`Its reports could not be read: ${(error as Error).message}`);
      }
    };
    try {
      // Another user can see their names, and must find none of them free to take.
      for (const path of [journal, alarm]) writeFileSync(path, "", { flag: "wx", mode: 0o600 });
      this.#process = runtime.startLane({ ...request, onOutput });
    } catch (error) {
      this.#removeFiles();
      throw error;
    }
    this.ended = this.#end();
  }

  /** Sends a file as soon as a worker is ready for it. */
  assign(job: () => Job, listener: LaneListener): void {
    this.#listener = listener;
    this.#job = job;
    for (const [stream, text] of this.#earlyText.splice(0)) listener.text(stream, text);
    if (this.#inbox === undefined) listener.ended(this.#cause!);
    this.#dispatch();
  }

  /** Whether the assigned file has yet to be sent. */
  get isWaitingForWorker(): boolean {
    return this.#job !== undefined;
  }

  /** Whether a worker is waiting for a file. */
  get isReady(): boolean {
    return this.usable && this.#ready;
  }

  /** While its worker is being replaced, resolves when the old one is gone. */
  get workerEnded(): Promise<unknown> | undefined {
    return this.#workerEnded;
  }

  send(order: Order): void {
    try {
      if (this.#inbox !== undefined) writeFileSync(this.#inbox, `${JSON.stringify(order)}\n`);
    } catch (error) {
      this.kill(`It could not be sent its orders: ${(error as Error).message}`);
    }
  }

  /** A worker skips the orders that were sent before it was ready, so these wait for its job. */
  sendAfterJob(order: Order): void {
    if (this.#heldOrders) this.#heldOrders.push(order);
    else this.send(order);
  }

  kill(cause?: string): void {
    this.#cause ??= cause;
    this.usable = false;
    if (this.#pid !== undefined && (this.#isBusy || this.#hasChildren)) killDescendants(this.#pid);
    this.#pid = undefined;
    this.#process.kill();
  }

  /** Has the lane break off its worker's busy loop. Says whether it will try, which it does once. */
  stopLoop(failure: RawFailure): boolean {
    if (!this.#hasWorker || this.#wasAlarmed || this.#inbox === undefined) return false;
    this.#wasAlarmed = true;
    this.usable = false;
    try {
      writeFileSync(this.#alarm, `${JSON.stringify(failure)}\n`, { flag: "r+" });
      return true;
    } catch {
      return false;
    }
  }

  /** The reports that a busy or lost worker has made and not sent. */
  unsentReports(): Report[] {
    const unsent = `${this.#frames.batches} `;
    const reports: Report[] = [];
    try {
      const journal = readFileSync(this.#journal, "utf8").split(JOURNAL_START).at(-1)!;
      for (const line of journal.split("\n").filter((line) => line.startsWith(unsent))) {
        for (const report of JSON.parse(line.slice(unsent.length))) reports.push(report);
      }
    } catch { /* A file that is lost fails all the same, with less to say about why. */ }
    return reports;
  }

  /** Sees to it that the lane ends with the host, even if its thread never yields again. */
  tieToHost(): void {
    const pid = this.#pid;
    // A lane that runs workers has a thread to spare, which watches the host.
    if (pid === undefined || this.#wasTied || this.#hasWorker) return;
    this.#wasTied = true;
    import("./tether.ts")
      .then(({ tether }) => tether(pid, this.#temporaryFiles, this.#process.exited))
      .catch(() => {});
  }

  #removeFiles(): void {
    closeSync(this.#inbox!);
    this.#inbox = undefined;
    for (const path of this.#temporaryFiles) rmSync(path, { force: true });
  }

  #dispatch(): void {
    if (!this.#ready || !this.#job) return;
    this.send({ type: "job", job: this.#job() });
    this.#ready = false;
    this.#isBusy = true;
    this.#job = undefined;
    for (const order of this.#heldOrders ?? []) this.send(order);
    this.#heldOrders = undefined;
  }

  #hear(report: Report): void {
    if (report.type === "crashed") {
      // This batch is the lane's, and the journal counts only the worker's.
      this.#frames.batches--;
      return this.kill(report.message);
    }
    if (report.type === "ready") {
      this.#frames.batches = 1;
      this.#workerEnded = undefined;
      this.#pid = report.pid;
      this.held.clear();
      this.inputs.length = 0;
      this.#ready = this.hasStarted = true;
      return this.#dispatch();
    }
    if (report.type === "worker-ended") return this.#endWorker();
    if (report.type === "children") return void this.#endChildren();
    if (report.type === "done") {
      this.#isBusy = false;
      this.#ready = report.reusable;
      if (!report.reusable) this.#workerEnded = new Promise<void>((end) => this.#endWorker = end);
      this.odds.note(report.reusable);
      this.usable &&= report.reusable ||
        (this.#hasWorker && ++this.#replacedWorkers < WORKERS_PER_LANE);
    }
    this.#listener?.report(report);
  }

  /** Where files share their modules they share those modules' children, which end with the lane. */
  async #endChildren(): Promise<void> {
    this.#hasChildren = true;
    const pid = this.#sharesChildren ? undefined : this.#pid;
    // Windows ends a process's children with it, and has no cheap way to list them.
    if (pid !== undefined && process.platform === "win32") this.usable = false;
    this.send({ type: "answer", answer: pid === undefined ? [] : await endDescendants(pid) });
  }

  #text(stream: "stdout" | "stderr", text: string): void {
    if (this.#listener) this.#listener.text(stream, text);
    else this.#earlyText.push([stream, text]);
  }

  async #end(): Promise<void> {
    const how = await this.#process.exited;
    this.usable = false;
    this.#pid = undefined;
    await new Promise((resolve) => {
      let steps = 0;
      const step = (): unknown => ++steps === DRAIN_STEPS && finish();
      const timer = setInterval(step, DRAIN_STEP_MILLISECONDS);
      const finish = (): void => resolve(clearInterval(timer));
      this.#process.drained.then(finish, finish);
    });
    this.#process.release();
    for (const report of this.#isBusy ? this.unsentReports() : []) this.#hear(report);
    this.#removeFiles();
    this.#endWorker();
    this.#cause ??= `Its process ended ${how}.`;
    this.#listener?.ended(this.#cause);
  }
}
