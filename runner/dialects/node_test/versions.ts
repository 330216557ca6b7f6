// What differs between the versions of node:test.

/** The newest major of Node that avow stands in for. A later one runs its own tests. */
export const NEWEST_MAJOR = 26;

/** How one version behaves, where versions disagree. */
export interface NodeTestTraits {
  /** Whether a test waits for subtests that it did not await, and does not cancel them. */
  readonly awaitsSubtests: boolean;
  /** Whether the option `expectFailure` has any effect. */
  readonly hasExpectFailure: boolean;
  /** Where a test may call `t.skip()` and then throw. A subtest never may. */
  readonly skipExcusesFailure: "nowhere" | "in suites too" | "at the top level";
  /** Whether `afterEach` hooks run for a test that has called `t.skip()`. */
  readonly runsAfterEachOnSkip: boolean;
  /** Whether `--test-timeout` is the time that a whole file may take. */
  readonly timeoutLimitsFile: boolean;
  /** The members of `t` and `t.assert` that avow has, and this version is not known to have. */
  readonly mayLack: readonly string[];
}

/** The traits of the running Node. Deno gets those of Node 24.14, the first with all of the API. */
export function currentTraits(): NodeTestTraits {
  const version = "Deno" in globalThis ? "24.14" : process.versions.node;
  const [major, minor] = version.split(".").map(Number);
  const since = (from: number, fromMinor = 0): boolean =>
    major > from || (major === from && minor >= fromMinor);
  return {
    awaitsSubtests: since(24),
    hasExpectFailure: since(24, 14),
    skipExcusesFailure: since(24, 15)
      ? "at the top level"
      : since(22)
      ? "in suites too"
      : "nowhere",
    runsAfterEachOnSkip: since(24, 15),
    timeoutLimitsFile: !since(24),
    mayLack: "Deno" in globalThis ? [] : [
      ...since(24) || (major === 22 && minor >= 14) ? [] : ["waitFor", "snapshot", "fileSnapshot"],
      ...major === 24 && minor >= 23
        ? []
        : ["called", "callCount", "nthCalledWith", "lastCalledWith"],
    ],
  };
}
