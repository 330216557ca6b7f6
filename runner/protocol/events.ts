// The event stream: all that reporters, watch mode and the exit code read. Every event survives
// JSON. File names are relative to the project's root and use forward slashes.
import type { Comparison, Explanation, Sketch } from "../../assert/render/explanation.ts";

/** A place in the source as it was typed. Lines and columns count from 1. */
export interface Frame {
  /** The source file. */
  readonly file: string;
  /** The line. */
  readonly line: number;
  /** The column. */
  readonly column: number;
  /** The function's name, if it has one. */
  readonly name?: string;
}

/** Why a test, a hook, a file or the run failed. */
export interface Failure {
  /** What sort of fault it was. */
  readonly kind:
    | "assertion"
    | "thrown"
    | "uncaught"
    | "rejection"
    | "exit"
    | "timeout"
    | "interrupted"
    | "crash"
    | "load"
    | "types"
    | "misuse";
  /** What went wrong. It may span lines. */
  readonly message: string;
  /** The message without a library's own diff, where `comparison` takes the place of that. */
  readonly gist?: string;
  /** The error's class or the assertion's name, such as `TypeError` or `t.is`. */
  readonly name?: string;
  /** The title of the hook in which a test failed, when that was not its body. */
  readonly hook?: string;
  /** The path of the step in which it happened. */
  readonly step?: readonly string[];
  /** The values of the assertion's parts. */
  readonly explanation?: Explanation;
  /** Two unequal values, to be shown as a diff. */
  readonly comparison?: Comparison;
  /** Further values, already drawn. */
  readonly details?: readonly { readonly label: string; readonly text: string }[];
  /** The errors behind it, such as its `cause`, each followed by those behind itself. */
  readonly causes?: readonly Failure[];
  /** For one of `causes`, where it was found, such as `cause` or `errors[0]`. */
  readonly field?: string;
  /** What to do about it. */
  readonly hint?: string;
  /** The user's own stack frames, innermost first. The first is the failure's place. */
  readonly frames: readonly Frame[];
  /** The source around the first frame. */
  readonly excerpt?: { readonly firstLine: number; readonly lines: readonly string[] };
}

/** Text from `t.log` or from a standard stream. Stream text keeps its line ends. */
export interface Output {
  /** Where the text was written. */
  readonly stream: "log" | "stdout" | "stderr";
  /** The text as it was written. */
  readonly text: string;
}

/**
 * A test's verdict. `known-failure` is a `test.failing` that failed, `flaky` passed on a retry, and
 * `not-run` never started because something else failed or the run was stopped.
 */
export type Outcome =
  | "passed"
  | "failed"
  | "known-failure"
  | "flaky"
  | "skipped"
  | "todo"
  | "not-run";

/** The run has found its files. */
export interface RunStart {
  /** Tells the events apart. */
  readonly type: "run-start";
  /** The version of the event stream's format. */
  readonly format: 1;
  /** The test files that this machine runs. */
  readonly files: readonly string[];
  /** Which share of the files this machine runs. `index` counts from 1. */
  readonly shard?: Shard & {
    /** Every file of the whole run, so that a merge can tell that none was left out. */
    readonly allFiles: readonly string[];
  };
}

/** One machine's share of a run. `index` counts from 1. */
export interface Shard {
  /** Which share it is. */
  readonly index: number;
  /** How many shares there are. */
  readonly total: number;
}

/** A file was handed to a worker. */
export interface FileStart {
  /** Tells the events apart. */
  readonly type: "file-start";
  /** The test file. */
  readonly file: string;
  /** Under `--since-last-run`, why it runs, such as `src/cart.ts: total changed`. */
  readonly reason?: string;
  /** It does not run, because its last pass still holds. The events of that pass follow. */
  readonly remembered?: true;
}

/** A test or a group. */
export interface Declared {
  /** Unique in the run, and the same in every run while its file and titles stay as they are. */
  readonly id: string;
  /** The id of the group or the test that holds it. */
  readonly parent?: string;
  /** Its own title, after those of its groups and parent tests. */
  readonly path: readonly string[];
  /** The call in the test file that declares it, if that is known. */
  readonly location?: Frame;
}

/**
 * A file has loaded. In a run, each selected test gets exactly one `test-end`. Subtests, and tests that are
 * declared once others have started, come in further events.
 */
export interface TestsSelected {
  /** Tells the events apart. */
  readonly type: "tests-selected";
  /** The test file. */
  readonly file: string;
  /** The titles of the selected tests. */
  readonly titles: readonly string[];
  /** The same tests, in the same order. Early reports of format 1 lack it. */
  readonly tests?: readonly Declared[];
  /** The groups that hold them, each before those within it. One may be named again later. */
  readonly groups?: readonly Declared[];
  /** How many of the file's tests `.only` left out. Absent when the file has no `.only`. */
  readonly leftOutByOnly?: number;
}

/** A test, or the first of its `beforeEach` hooks, has started. A retry sends no second one. */
export interface TestStart {
  /** Tells the events apart. */
  readonly type: "test-start";
  /** The test file. */
  readonly file: string;
  /** See {@link Declared.id}. */
  readonly id: string;
  /** The whole title: the parts of `path`, with ` > ` between them. */
  readonly title: string;
  /** Its own title, after those of its groups and parent tests. */
  readonly path: readonly string[];
  /** The call that declares it, if that is known. */
  readonly location?: Frame;
}

/** A test has its verdict. That covers its `beforeEach` and `afterEach` hooks. */
export interface TestEnd {
  /** Tells the events apart. */
  readonly type: "test-end";
  /** The test file. */
  readonly file: string;
  /** See {@link Declared.id}. Early reports of format 1 lack it. */
  readonly id?: string;
  /** The whole title: the parts of `path`, with ` > ` between them. */
  readonly title: string;
  /** Its own title, after those of its groups and parent tests. Early reports of format 1 lack it. */
  readonly path?: readonly string[];
  /** Where it is declared, or else a place within it. */
  readonly location?: Frame;
  /** The verdict. */
  readonly outcome: Outcome;
  /** In milliseconds. */
  readonly duration: number;
  /** Why it failed. For a flaky test, why its earlier tries did. */
  readonly failures: readonly Failure[];
  /** What it logged and printed, in order. */
  readonly output: readonly Output[];
  /** Why the test was skipped or not run. */
  readonly reason?: string;
  /** The steps of a `Deno.test`, in the order in which they started. */
  readonly steps?: readonly Step[];
  /** The verdict is that of an earlier run, which still holds. */
  readonly remembered?: true;
}

/** A step of a `Deno.test`. A failed step fails its test, which lists the failure. */
export interface Step {
  /** The step's name, after those of the steps that hold it. */
  readonly path: readonly string[];
  /** The verdict. */
  readonly outcome: "passed" | "failed" | "skipped";
  /** In milliseconds. */
  readonly duration: number;
}

/** A `before`, `after` or `after.always` hook failed or wrote something. Quiet passes send none. */
export interface HookEnd {
  /** Tells the events apart. */
  readonly type: "hook-end";
  /** The test file. */
  readonly file: string;
  /** The hook's whole title. */
  readonly title: string;
  /** Its own title, after those of its groups. Early reports of format 1 lack it. */
  readonly path?: readonly string[];
  /** Empty when the hook passed. */
  readonly failures: readonly Failure[];
  /** What it logged and printed, in order. */
  readonly output: readonly Output[];
}

/** Text that was written while no test owned it, or after its test had ended. */
export interface StrayOutput extends Output {
  /** Tells the events apart. */
  readonly type: "output";
  /** The test file. */
  readonly file: string;
  /** The title of the ended test that wrote it. */
  readonly title?: string;
}

/** A fault that no running test can take. It fails the run. */
export interface Fault {
  /** Tells the events apart. */
  readonly type: "fault";
  /** Absent when the fault is the whole run's. */
  readonly file?: string;
  /** The title of the ended test or hook that started the work. With no file, a heading. */
  readonly title?: string;
  /** What went wrong. */
  readonly failure: Failure;
}

/** Something that the user should know. It fails nothing. */
export interface Notice {
  /** Tells the events apart. */
  readonly type: "notice";
  /** Absent when the notice is about the whole run. */
  readonly file?: string;
  /** What to know. It may span lines. */
  readonly message: string;
}

/** A file has ended, or was never started because the run stopped first. */
export interface FileEnd {
  /** Tells the events apart. */
  readonly type: "file-end";
  /** The test file. */
  readonly file: string;
  /** `passed` only when the file's worker said that it finished and nothing in it failed. */
  readonly outcome: "passed" | "failed" | "not-run";
  /** In milliseconds. */
  readonly duration: number;
  /** The project's files that it loaded, computed imports included. Only sent when asked for. */
  readonly imports?: readonly string[];
  /** What the file left that could not be put back, so that the next one needed a fresh worker. */
  readonly workerReplaced?: string;
  /** The line that did that, if it was one call. Only sent with `slowest`. */
  readonly workerReplacedAt?: Frame;
  /** What the file's imports took. Only sent with `slowest`. */
  readonly importTimes?: readonly ImportTime[];
  /** Why the project's own runner ran the file, if it did. */
  readonly handedOver?: string;
  /** It did not run, because its last pass still holds. */
  readonly remembered?: true;
}

/** How long one module, or all of one package, took to load. What it imports is not included. */
export interface ImportTime {
  /** A file of the project's, or the name of a package. */
  readonly module: string;
  /** Which of the two it is. */
  readonly isPackage: boolean;
  /** In milliseconds. */
  readonly duration: number;
}

/** How often each part of a source file ran. Lines count from 1, in the source as typed. */
export interface FileCoverage {
  /** The source file. */
  readonly file: string;
  /** Each line on which a statement starts. */
  readonly lines: readonly { readonly line: number; readonly count: number }[];
  /** Each function, with how often it was called. */
  readonly functions: readonly {
    readonly name: string;
    readonly line: number;
    readonly count: number;
  }[];
  /** Each choice, such as an `if`, with a count for each of its ways. */
  readonly branches: readonly {
    readonly line: number;
    readonly counts: readonly number[];
    /** Where each way starts, with its columns on that line, from 0. `null` for a missing `else`. */
    readonly ways?:
      readonly ({ readonly line: number; readonly from: number; readonly to?: number } | null)[];
  }[];
}

/** The least share of each measure that must run, from 0 to 100. */
export interface CoverageThresholds {
  /** Of the lines on which a statement starts. */
  readonly lines?: number;
  /** Of the functions. */
  readonly functions?: number;
  /** Of the ways of all choices. */
  readonly branches?: number;
}

/** What the tests covered. Only sent when asked for, after the last file has ended. */
export interface Coverage {
  /** Tells the events apart. */
  readonly type: "coverage";
  /** The lcov file that was written. Empty if the project's runner is set to write none. */
  readonly report: string;
  /** The HTML page that was written. */
  readonly page?: string;
  /** What the reporters of the project's runner printed, if that runner made the reports. */
  readonly summary?: string;
  /** The code under test that was loaded, or that `coverageInclude` names. */
  readonly files: readonly FileCoverage[];
  /** What the run is held to. A shard leaves that to the merge. */
  readonly thresholds?: CoverageThresholds;
}

/** A variable, with its value at the moment of a throw. */
export interface Variable {
  /** Its name. */
  readonly name: string;
  /** Its value. */
  readonly value: Sketch;
}

/** The variables of one of the user's functions. */
export interface FrameVariables {
  /** Where the function stood. */
  readonly frame: Frame;
  /** Its own variables, and the outer ones that its line names. */
  readonly variables: readonly Variable[];
}

/**
 * How a failed test behaved when it ran again.
 *
 * - `flaky`: the same tests gave it different verdicts.
 * - `fails-alone`: it fails without the other tests too.
 * - `depends-on-others`: it passes alone, and fails with `others`.
 * - `fails-again`: it failed again, and was not tried alone.
 * - `unknown`: it could not be run again.
 */
export type Behaviour = "flaky" | "fails-alone" | "depends-on-others" | "fails-again" | "unknown";

/** Under `--explain`, more about a test that has failed. It changes no verdict. */
export interface Diagnosis {
  /** Tells the events apart. */
  readonly type: "diagnosis";
  /** The test file. */
  readonly file: string;
  /** The test's whole title. */
  readonly title: string;
  /** What came of running it again. */
  readonly behaviour: Behaviour;
  /** The tests that break it. Where no single one does, those among which they are. */
  readonly others?: readonly { readonly file: string; readonly title: string }[];
  /** The user's frames at the throw, innermost first. Only Node gives them. */
  readonly frames: readonly FrameVariables[];
}

/** Under `--repeat` a run has passed, and the next starts. The other events are of the last. */
export interface Repetition {
  /** Tells the events apart. */
  readonly type: "repetition";
  /** Which run it was, counted from 1. */
  readonly number: number;
  /** How many were asked for. */
  readonly total: number;
  /** In milliseconds. */
  readonly duration: number;
}

/** The run is over. Always the last event. */
export interface RunEnd {
  /** Tells the events apart. */
  readonly type: "run-end";
  /** True when every file finished and nothing failed. The exit code is 0 exactly then. */
  readonly passed: boolean;
  /** How many tests had each outcome. */
  readonly tests: Readonly<Record<Outcome, number>>;
  /** How many `hook-end` events had failures. */
  readonly failedHooks: number;
  /** How many `fault` events there were. */
  readonly faults: number;
  /** In milliseconds. */
  readonly duration: number;
  /** What ended the run early. */
  readonly stoppedBy?: "fail-fast" | "interrupt";
}

/** Anything that happens in a run. */
export type RunEvent =
  | RunStart
  | FileStart
  | TestsSelected
  | TestStart
  | TestEnd
  | HookEnd
  | StrayOutput
  | Fault
  | Notice
  | FileEnd
  | Coverage
  | Diagnosis
  | Repetition
  | RunEnd;
