// What the host and a worker say to each other. The host turns a worker's reports into events.
import type { FileCounts } from "./coverage.ts";
import type { DialectOptions } from "./dialects.ts";
import type { Grep } from "./titles.ts";
import type { Declared, Failure, FrameVariables, Outcome, Output, Step } from "./events.ts";
import type { PackedInputs } from "./inputs.ts";
import type { IsolationRules } from "./isolation.ts";
import type { Delivered, ModuleRequest, Resolutions, SourceFault } from "./modules.ts";

/** What a lane is told when it starts. A lane is a process that runs files one after another. */
export interface LaneSetup {
  /** Opens each of the worker's frames on standard output, so that no test can forge one. */
  readonly marker: string;
  /** The file to which the host appends its orders. */
  readonly inbox: string;
  /**
   * Where a worker keeps reports that it has yet to send. Each line is how many batches it had sent
   * by then, a space, and some reports. A new worker first writes {@link JOURNAL_START}.
   */
  readonly journal: string;
  /** Is empty until the host wants a busy loop broken off, and then holds the failure to report. */
  readonly alarm: string;
  readonly isolation: IsolationRules;
  /** Whether the runtime was given flags that only its own loader can honour. */
  readonly needsRuntimeLoader: boolean;
  /** The bytes of a container's memory that fall to this lane's heap, if there is such a limit. */
  readonly memoryShare?: number;
  /** Where V8's bytecode is kept between workers, if it is. */
  readonly codeCacheFolder?: string;
  /** Whether the worker times imports, and notes where it came to need replacing. */
  readonly profiles?: boolean;
  /** The URL of the worker's module. */
  readonly entry: string;
  /** What Deno was given as `--location`. The lane adds it. */
  readonly location?: string;
}

/** What a lane is told that starts before its setup is known. */
export interface EarlyStart {
  readonly setupPath: string;
}

/** The variables of a function as a worker sends them, with the frame as a line of a stack. */
export type RawFrameVariables = Omit<FrameVariables, "frame"> & { readonly stack: string };

/** A failure whose stack the host has yet to read. */
export type RawFailure = Omit<Failure, "frames" | "excerpt" | "causes"> & {
  readonly stack?: string;
  readonly causes?: readonly RawFailure[];
  /** Set if its test ran at the same time as another. */
  readonly overlapped?: boolean;
  /** Those at the throw, if the job asked for them. */
  readonly variables?: readonly RawFrameVariables[];
};

/** A module that is loaded before each test file. An exported function is called with `args`. */
export interface Preload {
  /** A path from the root, starting with `./` or `../`, an absolute path or a package. */
  readonly specifier: string;
  readonly args: readonly unknown[];
}

/** Where a call stands in a file. Lines and columns count from 1. */
export type CallRange = readonly [line: number, column: number, endLine: number, endColumn: number];

/** The absolute paths that hold one test file's snapshots. */
export interface SnapshotLocation {
  readonly directory: string;
  /** Our file. Its name ends in `.txt`, which no tool takes for a binary or for its own. */
  readonly path: string;
  /** The file that AVA would have written. */
  readonly avaPath: string;
}

/** What the global setup hands to every test file. */
export interface Provided {
  readonly values: Readonly<Record<string, unknown>>;
  /** The variables that it set, or with `null` removed. */
  readonly environment: Readonly<Record<string, string | null>>;
}

/** One test file, and all that a worker needs to run it. */
export interface Job {
  readonly url: string;
  /** Whether an import of `url` leads there, as it does but for a link. It saves a question. */
  readonly resolvesToItself?: boolean;
  readonly path: string;
  /** What `process.argv` names in its place. Code tells by that which runner it is under. */
  readonly program?: string;
  /** The path from the root. */
  readonly name: string;
  /** The same without a project's name. Present if a report wants its tests' ids and locations. */
  readonly sourceName?: string;
  /** Whether it only says which tests it has, and runs no test and no hook. */
  readonly lists?: boolean;
  /** The file and what it is known to import, less what this worker has been sent before. */
  readonly modules: readonly Delivered[];
  /** Counts from 1 among the lanes that run at the same time. */
  readonly lane?: number;
  /** Present if the worker is not put back afterwards, and takes only jobs with this key from then on. */
  readonly sharedWorkerKey?: string;
  /** No other file will follow in this worker. */
  readonly isLast?: boolean;
  readonly snapshots: {
    readonly location: SnapshotLocation;
    readonly directoryUrl: string;
    readonly exist: boolean;
    readonly update: boolean;
  };
  readonly lines?: { readonly wanted: readonly number[]; readonly calls: readonly CallRange[] };
  readonly preloads: readonly Preload[];
  /** The project's folder as a URL that ends in a slash. */
  readonly rootUrl: string;
  readonly dialects: DialectOptions;
  /** A short word that changes whenever avow's compiler does. */
  readonly compilerKey: string;
  /** Sets the modules that follow a dialect's rules apart from others at the same URLs. */
  readonly modulesKey?: string;
  /**
   * All the files of a job that has several, in order. The first is the one described here. They
   * are loaded into one realm and run as one tree.
   */
  readonly files?: readonly JobFile[];
  /** Whether what the file leaves stays for the next, as under `--isolate=none`. */
  readonly keepsState: boolean;
  readonly provided?: Provided;
  readonly match: readonly string[];
  readonly grep: readonly Grep[];
  /** How many of the file's tests may overlap. */
  readonly maxConcurrency?: number;
  /** The seed of the order of its tests. Absent means their own order. */
  readonly shuffle?: number;
  readonly only: boolean;
  readonly serial: boolean;
  readonly failFast: boolean;
  readonly failWithoutAssertions: boolean;
  readonly timeout: number;
  /** Whether the user chose it, so that it also holds where a dialect has no limit by default. */
  readonly isTimeoutChosen: boolean;
  /** How long the file may take to load. */
  readonly loadTimeout: number;
  readonly retry: number;
  readonly ci: boolean;
  readonly debug: boolean;
  readonly breakpoint?: Breakpoint;
  readonly trackImports: boolean;
  /** Present if `--explain` runs the file again. It must then write no snapshot. */
  readonly rerun?: { readonly readsVariables: boolean };
  /** Whether the worker reports what the job depends on. */
  readonly recordsInputs?: boolean;
  readonly coverage?: boolean;
  /** What NODE_V8_COVERAGE is for the processes that tests start. */
  readonly v8Coverage?: string;
  /** The file is no test file, but a worker that test files share. */
  readonly isSharedWorker?: boolean;
}

/** What sets the files of one job apart. */
export type JobFile = Pick<Job, "url" | "path" | "name" | "sourceName" | "lines" | "match">;

/** The tests of a plan, in its order, and the groups that hold them. */
export interface PlannedTests {
  readonly tests: readonly Declared[];
  readonly groups: readonly Declared[];
}

/** What a worker can ask the host: for each topic, about what and the answer. */
export interface Questions {
  /** Where static imports lead, or with `isComputed` those that the code makes as it runs. */
  "resolve"(about: { requests: readonly ModuleRequest[]; isComputed: boolean }): Resolutions;
  /** What `import.meta.resolve` gives. */
  "locate"(request: ModuleRequest): Resolutions["targets"][number];
  /** The module at a URL as it is now, and then what it imports. */
  "module"(url: string): readonly Delivered[];
  /** Where the module at a URL is wrong, since the engine does not say. */
  "syntax-fault"(url: string): SourceFault | undefined;
  /** Whether the test file at a URL passes without tests, as one of type checks does on Deno. */
  "may-be-empty"(url: string): boolean;
  /** For how many of the last so many milliseconds the run stood still. */
  "stalled"(milliseconds: number): number;
}

/** What a question is about. */
export type Subject<Topic extends keyof Questions> = Parameters<Questions[Topic]>[0];

/** The answer to a question. */
export type Answer<Topic extends keyof Questions> = ReturnType<Questions[Topic]>;

/** Between a test file and the shared worker at a URL. The host adds `peer` and `file`. */
export type SharedNote =
  & { readonly worker: string; readonly peer?: string; readonly file?: string }
  & (
    | { readonly kind: "join"; readonly data: string }
    | {
      readonly kind: "message";
      readonly id: string;
      readonly replyTo?: string;
      readonly data: string;
    }
    | { readonly kind: "ready" | "failed" | "leave" }
  );

/** From the host to a worker. */
export type Order =
  | { readonly type: "job"; readonly job: Job }
  | { readonly type: "answer"; readonly answer?: unknown; readonly error?: string }
  | { readonly type: "shared"; readonly note: SharedNote }
  | { readonly type: "stop"; readonly cause: "fail-fast" | "interrupt" };

/**
 * From a worker to the host. A scope is what gets a verdict: a test with its per-test hooks, or a
 * hook of a group. A task is one piece of the user's code that runs within a scope.
 */
export type Report =
  | { readonly type: "ready"; readonly pid: number }
  | { readonly type: "beat" }
  /** The file's tests have ended, and the next file need not wait for its timers. */
  | { readonly type: "only-timers-left" }
  /** The file has left child processes. The answer names those that have been ended. */
  | { readonly type: "children" }
  | { readonly type: "ask"; readonly topic: keyof Questions; readonly subject: unknown }
  | { readonly type: "shared"; readonly note: SharedNote }
  | ({ readonly type: "coverage" } & FileCounts)
  | { readonly type: "import"; readonly url: string }
  | { readonly type: "inputs"; readonly seen: PackedInputs }
  /** Which of the job's files gets new scopes from now on, and whatever has no scope. */
  | { readonly type: "file"; readonly index: number }
  | {
    readonly type: "plan";
    /** Those of the selected tests. Scopes are numbered in the order in which they are planned. */
    readonly paths: readonly (readonly string[])[];
    readonly declared?: PlannedTests;
    /** None of them will get a verdict. */
    readonly isListOnly?: boolean;
    readonly leftOutByOnly?: number;
    /** How a test of this file asks for more time. */
    readonly moreTime: string;
  }
  /**
   * The runner of a dialect must run the file, for a reason that ends "…, because". What the worker
   * reports from then on counts for nothing, except that a plan names the tests to run.
   */
  | { readonly type: "hand-over"; readonly dialect: string; readonly reason: string }
  /** Before the plan: the file's runner fails for its `only`, even outside CI. */
  | { readonly type: "forbid-only" }
  /** One more scope: a subtest of `parent`, or without one a group's hook. */
  | { readonly type: "scope"; readonly path: readonly string[]; readonly parent?: number }
  /** Cleanup that is now pending. The end of a task with that scope and label settles it. */
  | { readonly type: "cleanup"; readonly scope: number; readonly label: string }
  | {
    readonly type: "start";
    readonly task: number;
    readonly scope: number;
    /** Absent for a test's own body. */
    readonly label?: string;
    readonly cleanup?: boolean;
    /** How long it may keep the thread, if that is not `--timeout`. */
    readonly limit?: number;
  }
  /** The task has given control back and waits for something. */
  | { readonly type: "wait"; readonly task: number }
  | { readonly type: "limit"; readonly task: number; readonly milliseconds?: number }
  | { readonly type: "end"; readonly task: number }
  | ({ readonly type: "output"; readonly scope?: number } & Output)
  | {
    readonly type: "failure";
    readonly scope?: number;
    readonly failure: RawFailure;
    /** The test may yet be tried again, or count as a todo. */
    readonly isTentative?: boolean;
  }
  /** The test starts over, and its subtests so far are forgotten. */
  | { readonly type: "retry"; readonly scope: number }
  | {
    readonly type: "verdict";
    readonly scope: number;
    readonly outcome: Outcome;
    readonly duration: number;
    readonly reason?: string;
    readonly steps?: readonly Step[];
  }
  | { readonly type: "notice"; readonly message: string }
  /** The global setup has ended, and waits for the order to stop. */
  | { readonly type: "provided"; readonly provided: Provided }
  | {
    readonly type: "done";
    /** Whether this very worker can take another file. */
    readonly reusable: boolean;
    /** What the file left that could not be put back. */
    readonly replaceReason?: string;
    /** The stack of the call that left it. */
    readonly replaceStack?: string;
    /** Milliseconds, by each module's path or URL. */
    readonly importTimes?: Readonly<Record<string, number>>;
    readonly cutShort: boolean;
  }
  /** Where a busy loop spins. Breaking it off comes next, and may yet end the worker. */
  | { readonly type: "loop-seen"; readonly failure: RawFailure }
  /** A busy loop has been broken off and reported, and cleanup has run. The lane must be ended. */
  | { readonly type: "loop-stopped" }
  /** From the lane's own thread: the last worker is gone, with all that it had open. */
  | { readonly type: "worker-ended" }
  /** From the lane's own thread, or from a worker between files: it cannot go on. */
  | { readonly type: "crashed"; readonly message: string };

/** The exit code by which a worker thread tells its lane that it ended in good order. */
export const WORKER_FINISHED = 86;

/** Parts one worker's journal from the last. Emptying the file would cost a write to the disk. */
export const JOURNAL_START = "\f\n";

/** The character after the marker: whether a frame ends a batch of reports or more of it follows. */
export const FRAME_ENDS = "=";
/** See {@link FRAME_ENDS}. */
export const FRAME_CONTINUES = "+";

/** The timeout that stands for none: 24 days, which a timer can still hold. */
export const NO_TIMEOUT: number = 24 * 24 * 60 * 60 * 1000;

/** The least time that each piece of cleanup gets, however short `--timeout` is. */
export const CLEANUP_MILLISECONDS = 5000;

/** The longest that a finished file waits for work that its tests left behind. */
export const LINGER_MILLISECONDS = 1000;

/** How many different stray or late errors are reported for each test, and for a file. */
export const STRAY_LIMIT = 20;

/** How many characters of output are kept for each test, and for a file outside its tests. */
export const OUTPUT_LIMIT = 1_000_000;

/** Marks the place where output passed {@link OUTPUT_LIMIT}. */
export const OUTPUT_CUT = "… output cut here: the limit is 1,000,000 characters";

/** A place in a test file's compiled code, counted from 0 as the inspector counts. */
export interface Breakpoint {
  readonly lineNumber: number;
  readonly columnNumber: number;
}
