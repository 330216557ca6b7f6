// Joins the events of a script's children into those of one run, named from its root.
import { resolve } from "node:path";
import { nameOf } from "../../host/project/name_of.ts";
import { Tally } from "../../host/run/tally.ts";
import type {
  Coverage,
  Declared,
  Failure,
  Frame,
  RunEnd,
  RunEvent,
  RunStart,
  Shard,
} from "../../protocol/events.ts";

/** One child's part of the run. */
export interface ChildRun {
  take(event: RunEvent): void;
  /** Call it when the child has gone, with or without a verdict. */
  close(): void;
}

/** The run's `run-start` comes first, and its lists of files grow as the children start. */
export class JoinedRun {
  readonly #root: string;
  readonly #send: (event: RunEvent) => void;
  readonly #files: string[] = [];
  readonly #start: { -readonly [Key in keyof RunStart]: RunStart[Key] };
  readonly #notices = new Set<string>();
  readonly #tally = new Tally([]);
  #stoppedBy: RunEnd["stoppedBy"];
  /** The files of all shards. */
  readonly allFiles: string[] = [];
  /** What the children measured. */
  readonly coverage: Coverage[] = [];
  children = 0;
  failedChildren = 0;

  constructor(root: string, shard: Shard | undefined, send: (event: RunEvent) => void) {
    this.#root = root;
    this.#send = send;
    this.#start = {
      type: "run-start",
      format: 1,
      files: this.#files,
      shard: shard && { ...shard, allFiles: this.allFiles },
    };
    send(this.#start);
  }

  /** Whether any test was selected, here or on another machine. */
  get hasTests(): boolean {
    return this.#tally.selectedTests > 0 || this.#start.shard !== undefined;
  }

  /** Sends an event whose names are the run's. */
  emit(event: RunEvent): void {
    if (event.type === "notice") {
      if (this.#notices.has(event.message)) return;
      this.#notices.add(event.message);
    }
    this.#tally.count(event);
    this.#send(event);
  }

  /** Sends a fault of the run as a whole. */
  fail(title: string, kind: Failure["kind"], message: string, hint?: string): void {
    this.emit({ type: "fault", title, failure: { kind, message, hint, frames: [] } });
  }

  /** Takes on a child whose names start at `root`. */
  add(root: string): ChildRun {
    const fromTop = (name: string): string =>
      root === this.#root || name.includes("://") ? name : nameOf(this.#root, resolve(root, name));
    const names = new Map<string, string>();
    const fileOf = (name: string): string => names.get(name) ?? fromTop(name);
    const frameFromTop = (frame: Frame): Frame => ({ ...frame, file: fromTop(frame.file) });
    const relocated = (failure: Failure): Failure => ({
      ...failure,
      frames: failure.frames.map(frameFromTop),
      causes: failure.causes?.map(relocated),
    });
    /** An id starts with the name of its file. */
    const renamed = (file: string, { id, parent, location }: Partial<Declared>): object => ({
      ...id && { id: fileOf(file) + id.slice(file.length) },
      ...parent && { parent: fileOf(file) + parent.slice(file.length) },
      ...location && { location: { ...location, file: fromTop(location.file) } },
    });
    const allRenamed = (file: string, list: readonly Declared[] = []): Declared[] =>
      list.map((one) => ({ ...one, ...renamed(file, one) }));
    const unended = new Set<string>();
    let end: RunEnd | undefined;
    this.children++;
    return {
      take: (event) => {
        if (event.type === "run-end") return void (end = event);
        if (event.type === "run-start") {
          const taken = new Set(this.allFiles);
          for (const name of event.shard?.allFiles ?? event.files) {
            // A script may run one file twice, as under two time zones.
            let own = fromTop(name);
            for (let run = 2; taken.has(own); run++) own = `${fromTop(name)} [run ${run}]`;
            names.set(name, own);
            this.allFiles.push(own);
          }
          for (const name of event.files) {
            this.#files.push(fileOf(name));
            unended.add(name);
          }
          this.#start.shard ??= event.shard && { ...event.shard, allFiles: this.allFiles };
          return;
        }
        if (event.type === "coverage") {
          const files = event.files.map((counts) => ({ ...counts, file: fromTop(counts.file) }));
          const page = event.page && fromTop(event.page);
          return void this.coverage.push({ ...event, report: fromTop(event.report), page, files });
        }
        if (event.type === "file-end") unended.delete(event.file);
        this.emit({
          ...event,
          ..."file" in event && event.file !== undefined && { file: fileOf(event.file) },
          ...(event.type === "test-start" || event.type === "test-end") &&
            renamed(event.file, event),
          ...event.type === "tests-selected" && event.tests && {
            tests: allRenamed(event.file, event.tests),
            groups: allRenamed(event.file, event.groups),
          },
          ...event.type === "file-end" && {
            workerReplacedAt: event.workerReplacedAt && frameFromTop(event.workerReplacedAt),
            importTimes: event.importTimes?.map((time) =>
              time.isPackage ? time : { ...time, module: fromTop(time.module) }
            ),
          },
          ..."failure" in event && { failure: relocated(event.failure) },
          ..."failures" in event && { failures: event.failures.map(relocated) },
        });
      },
      close: () => {
        for (const name of unended) {
          this.emit({ type: "file-end", file: fileOf(name), outcome: "failed", duration: 0 });
        }
        if (!end?.passed) this.failedChildren++;
        this.#stoppedBy ??= end?.stoppedBy;
      },
    };
  }

  /** Sends the last event. */
  end(passed: boolean, duration: number, isInterrupted: boolean): void {
    const end = this.#tally.end(duration, isInterrupted ? "interrupt" : this.#stoppedBy);
    this.#send({ ...end, passed });
  }
}
