// All in which test runners disagree about a tree of tests. A dialect chooses; the engine obeys.

/** How the tests and groups of one dialect run. */
export interface Policy {
  /** The order of a group's children. */
  readonly order: "declared" | "serial-first" | "tests-first";
  /** What a group must hold for its `before` and `after` hooks to run. */
  readonly hooksNeed: "a test that runs" | "a test" | "nothing";
  /**
   * What becomes of a group's tests when one of its `before` hooks fails. With `fail-in-turn` each
   * takes that failure in place of its `beforeEach` hooks and its body, and all other hooks run.
   */
  readonly afterFailedSetup: "not-run" | "skipped" | "failed" | "fail-in-turn";
  /** Whether a failed per-test hook fails its test, or is reported by itself and ends its group. */
  readonly failedEachHook: "fails-test" | "ends-group";
  /** Whose `afterEach.always` hooks run: every group's, or theirs whose `beforeEach` was reached. */
  readonly unwinds: "every group" | "entered groups";
  /** Which of the `always` hooks that are next in line a failed one keeps from running. */
  readonly failedCleanupSkips: "nothing" | "its group's" | "all";
  /** Whether an uncaught error fails the test that started the work, or the one that is running. */
  readonly strayFails: "its starter" | "the running test";
  /** When a rejection that nothing has handled is a failure. One that never is gets a notice. */
  readonly rejectionsCount: "at once" | "at the end" | "never";
  /** Whether an uncaught error or a rejection is no failure while the tests listen for it on `process`. */
  readonly listenersTakeStrays?: boolean;
  /** Whether code that ends past its limit fails, though it never let the timer fire. */
  readonly timesBusyCode: boolean;
  /** Whether tests may still be declared, outside any group, once others have started. */
  readonly takesLateTests: boolean;
  /**
   * What becomes of work that outlives the last test. It is `dropped` at once, or gets a `brief`
   * wait. Work that is `awaited` may go on until the event loop is empty, as in a process that ends
   * by itself; a server that stays open then gets a notice. With `must-end` that is a failure.
   * With `timers` the next file may start while this one's timers are waited for.
   */
  readonly lateWork: "dropped" | "brief" | "timers" | "awaited" | "must-end";
  /** How the user has this runner drop late work, such as `give Mocha --exit`. */
  readonly forceExit?: string;
  /** Whether `process.exit(0)` is a way to end the file once its last test has. */
  readonly mayExitAfterTests?: boolean;
  /** How many of a file's tests may overlap. */
  readonly mostAtOnce?: number;
  /** How a test of this dialect asks for more time, such as `call t.timeout(milliseconds)`. */
  readonly moreTime: string;
}

/** What a dialect starts from. */
export const DEFAULT_POLICY: Policy = {
  order: "declared",
  hooksNeed: "a test that runs",
  afterFailedSetup: "not-run",
  failedEachHook: "fails-test",
  unwinds: "every group",
  failedCleanupSkips: "nothing",
  strayFails: "its starter",
  rejectionsCount: "at the end",
  timesBusyCode: true,
  takesLateTests: false,
  lateWork: "brief",
  moreTime: "give it a timeout",
};
