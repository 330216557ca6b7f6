// The host's own account of one job. It gives every test exactly one verdict, even when the worker
// dies, and never takes the worker's word for a pass against a failure that it has heard of.
import type { Declared, FileEnd, Output } from "../../protocol/events.ts";
import { OUTPUT_CUT, OUTPUT_LIMIT, type RawFailure, type Report } from "../../protocol/messages.ts";
import { wholeTitle } from "../../protocol/titles.ts";
import type { Activity, RunningTask } from "./activity.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";

type Verdict = Omit<Extract<Report, { type: "verdict" }>, "type" | "scope">;

type RawTestEnd = Extract<RawEvent, { type: "test-end" }>;

/** What is known of one of the job's files. */
interface FileStatus {
  readonly name: string;
  hasPlan: boolean;
  failed: boolean;
  unfinished: boolean;
  /** Of its tests and hooks. */
  duration: number;
}

interface ScopeRecord {
  readonly file: FileStatus;
  readonly title: string;
  readonly path: readonly string[];
  readonly isTest: boolean;
  readonly parent: ScopeRecord | undefined;
  declared?: Declared;
  hasStarted?: boolean;
  /** The ends of its subtests. They wait for its own, since a retry takes them back. */
  subtests: RawTestEnd[];
  concluded: boolean;
  failures: RawFailure[];
  earlierFailures: readonly RawFailure[];
  output: Output[];
}

/** How many tests of each title have had a verdict, and how many have been announced and have not. */
export interface TitleCounts {
  readonly ended: ReadonlyMap<string, number>;
  readonly waiting: ReadonlyMap<string, number>;
}

const NONE: readonly never[] = [];
const INTERRUPTED = "the run was interrupted";
const MOST_PENDING_SHOWN = 50;

/** Turns one worker's reports into events. */
export class FileRecord {
  /** The index of the file that gets whatever belongs to no scope. */
  current = 0;
  readonly #files: readonly FileStatus[];
  readonly #emit: (event: RawEvent) => void;
  #scopes: ScopeRecord[] = [];
  #rawLength = 0;

  constructor(names: readonly string[], emit: (event: RawEvent) => void) {
    const status = { hasPlan: false, failed: false, unfinished: false, duration: 0 };
    this.#files = names.map((name) => ({ name, ...status }));
    this.#emit = emit;
  }

  /** Whether anything has failed. */
  get failed(): boolean {
    return this.#files.some(({ failed }) => failed);
  }

  /** Whether the current file has said which tests it has. */
  get hasPlan(): boolean {
    return this.#file.hasPlan;
  }

  get #file(): FileStatus {
    return this.#files[this.current];
  }

  take(report: Report): void {
    const file = this.#file.name;
    const scope = "scope" in report ? this.#scopes[report.scope!] : undefined;
    switch (report.type) {
      case "file":
        return void (this.current = report.index);
      case "plan": {
        this.#file.hasPlan = true;
        const { paths, leftOutByOnly, isListOnly } = report;
        const declared = paths.length > 0 ? report.declared : undefined;
        const titles = paths.map((path, at) => {
          const planned = this.#plan(path, true);
          planned.declared = declared?.tests[at];
          planned.concluded = isListOnly === true;
          return planned.title;
        });
        return this.#emit({ type: "tests-selected", file, titles, leftOutByOnly, ...declared });
      }
      case "start": {
        if (!scope?.declared || scope.hasStarted || scope.concluded) return;
        scope.hasStarted = true;
        const { file: { name: file }, title, path, declared: { id, location } } = scope;
        return this.#emit({ type: "test-start", file, id, title, path, location });
      }
      case "scope": {
        const parent = this.#scopes[report.parent!];
        return void this.#plan(report.path, parent !== undefined, parent);
      }
      case "output":
        return this.#write(report, scope);
      case "failure":
        if (scope && !scope.concluded) return void scope.failures.push(report.failure);
        return this.#fault(report.failure, scope);
      case "retry":
        scope!.earlierFailures = [...scope!.earlierFailures, ...scope!.failures.splice(0)];
        scope!.subtests = [];
        return;
      case "verdict":
        // A worker says `not-run` of a test whose body an interrupt kept from starting.
        if (report.outcome !== "not-run") return this.#conclude(scope!, report);
        return this.#conclude(scope!, { ...report, reason: report.reason ?? INTERRUPTED });
      case "notice":
        return this.#emit({
          type: "notice",
          // Reporters put the file before the message.
          file: report.message.startsWith(file) ? undefined : file,
          message: report.message,
        });
    }
  }

  /** Takes text that went past the worker. It is the running task's, if there is just one. */
  takeText(stream: "stdout" | "stderr", text: string, only: RunningTask | undefined): void {
    if (this.#rawLength > OUTPUT_LIMIT) return;
    const scope = only && this.#scopes[only.scope];
    this.#write({ stream, text: text.slice(0, OUTPUT_LIMIT - this.#rawLength) }, scope);
    this.#rawLength += text.length;
    if (this.#rawLength > OUTPUT_LIMIT) this.#write({ stream: "log", text: OUTPUT_CUT }, scope);
  }

  fault(failure: RawFailure): void {
    this.#fault(failure, undefined);
  }

  #fault(failure: RawFailure, scope: ScopeRecord | undefined): void {
    const file = scope?.file ?? this.#file;
    file.failed = true;
    this.#emit({ type: "fault", file: file.name, title: scope?.title, failure });
  }

  /** Gives a failure to the tasks that may have caused it. */
  #blame(failure: RawFailure, suspects: readonly RunningTask[]): void {
    const others = suspects.length > 1
      ? ` ${suspects.length} tests or hooks were running then.`
      : "";
    for (const { scope, label } of suspects) {
      const message = failure.message + others;
      this.take({ type: "failure", scope, failure: { ...failure, message, hook: label } });
    }
    if (suspects.length === 0) this.fault(failure);
  }

  /** Accounts for a worker that is gone. Without `failure`, it has said why itself. */
  abandon(failure: RawFailure | undefined, activity: Activity): void {
    if (failure) this.#blame(failure, activity.suspects());
    this.#concludeRest("its worker was lost");
    // The hooks of groups are the last that should be cut from the list.
    const rank = ({ scope }: { scope: number }): number => Number(this.#scopes[scope].isTest);
    const pending = activity.pendingCleanup().sort((a, b) => rank(a) - rank(b) || b.scope - a.scope)
      .map(
        ({ scope, label }) => {
          const { title, isTest } = this.#scopes[scope];
          return !isTest && title.endsWith(label) ? `- ${title}` : `- ${label} of "${title}"`;
        },
      );
    if (pending.length === 0) return;
    const unshown = pending.splice(MOST_PENDING_SHOWN).length;
    if (unshown > 0) pending.push(`… and ${unshown} more`);
    const heading = "This cleanup did not run to its end, because the worker was lost:";
    this.fault({ kind: "crash", message: [heading, ...pending].join("\n") });
  }

  /** Leaves the tests that have no verdict yet to the file's own runner. */
  handOver(): TitleCounts[] {
    const byFile = new Map(this.#files.map((file) => [file, {
      ended: new Map<string, number>(),
      waiting: new Map<string, number>(),
    }]));
    // A subtest is announced only with the verdict of the test that holds it.
    const isOut = ({ concluded, parent }: ScopeRecord): boolean =>
      concluded && (!parent || isOut(parent));
    for (const scope of this.#scopes.splice(0)) {
      if (!scope.isTest || (scope.parent && !isOut(scope))) continue;
      const counts = byFile.get(scope.file)![scope.concluded ? "ended" : "waiting"];
      counts.set(scope.title, (counts.get(scope.title) ?? 0) + 1);
    }
    return [...byFile.values()];
  }

  /** Concludes what never started, and says how each file ended. */
  finish(
    stoppedBy: "fail-fast" | "interrupt" | undefined,
  ): Pick<FileEnd, "outcome" | "duration">[] {
    const stopped = stoppedBy === "interrupt"
      ? INTERRUPTED
      : stoppedBy === "fail-fast"
      ? "--fail-fast stopped the run"
      : "its file could not go on";
    this.#concludeRest(stopped);
    this.#scopes = [];
    return this.#files.map(({ failed, unfinished, hasPlan, duration }, at) => {
      // Another file may have kept this one from loading.
      const isWhole = !unfinished && (hasPlan || at === this.current);
      return { outcome: failed ? "failed" : isWhole ? "passed" : "not-run", duration };
    });
  }

  #plan(path: readonly string[], isTest: boolean, parent?: ScopeRecord): ScopeRecord {
    const scope: ScopeRecord = {
      file: parent?.file ?? this.#file,
      title: wholeTitle(path),
      path,
      isTest,
      parent,
      subtests: [],
      concluded: false,
      failures: [],
      earlierFailures: NONE,
      output: [],
    };
    this.#scopes.push(scope);
    return scope;
  }

  #concludeRest(reason: string): void {
    // Subtests go first, and each is planned after its parent.
    const subtests = this.#scopes.filter(({ parent }) => parent).reverse();
    for (const scope of [...subtests, ...this.#scopes]) {
      if (!scope.concluded) this.#conclude(scope, { outcome: "not-run", duration: 0, reason });
    }
  }

  #write({ stream, text }: Output, scope: ScopeRecord | undefined): void {
    if (!scope || scope.concluded) {
      const file = (scope?.file ?? this.#file).name;
      return this.#emit({ type: "output", file, title: scope?.title, stream, text });
    }
    const last = scope.output.at(-1);
    if (stream === "log" || last?.stream !== stream) scope.output.push({ stream, text });
    else scope.output[scope.output.length - 1] = { stream, text: last.text + text };
  }

  #conclude(scope: ScopeRecord, verdict: Verdict): void {
    const { file: status, title, path, output, parent, subtests } = scope;
    const { duration, steps } = verdict;
    const file = status.name;
    if (!parent) status.duration += duration;
    const isExcused = verdict.outcome === "todo";
    const failedSubtests =
      subtests.filter((end) => end.outcome === "failed" && end.path!.length === path.length + 1)
        .length;
    if (failedSubtests > 0 && scope.failures.length === 0) {
      const message = `${failedSubtests} subtest${failedSubtests === 1 ? "" : "s"} failed.`;
      scope.failures.push({ kind: "assertion", message });
    }
    const outcome = scope.failures.length > 0 && !isExcused ? "failed" : verdict.outcome;
    const reason = outcome === "failed" ? undefined : verdict.reason;
    const failures = outcome === "flaky" ? scope.earlierFailures : scope.failures;
    scope.concluded = true;
    scope.output = [];
    if (!scope.isTest) {
      status.failed ||= outcome === "failed";
      if (failures.length + output.length === 0) return;
      return this.#emit({ type: "hook-end", file, title, path, failures, output });
    }
    const ends: RawTestEnd[] = [
      {
        type: "test-end",
        ...scope.declared && { id: scope.declared.id },
        ...{ file, title, path, outcome, duration, failures, output, reason, steps },
      },
      ...subtests,
    ];
    if (parent && !parent.concluded) return void (parent.subtests = parent.subtests.concat(ends));
    const unannounced = parent ? ends : subtests;
    if (unannounced.length > 0) {
      this.#emit({ type: "tests-selected", file, titles: unannounced.map((end) => end.title) });
    }
    for (const end of ends) {
      status.failed ||= end.outcome === "failed";
      status.unfinished ||= end.outcome === "not-run";
      this.#emit(end);
    }
  }
}
