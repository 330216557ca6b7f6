// What differs between the versions of Mocha.

/** The majors that avow stands in for. Any other runs its own tests. */
export const TESTED_MAJORS = { oldest: 7, newest: 12 } as const;

/** How one version behaves, where versions disagree. */
export interface MochaTraits {
  /** Whether an unhandled rejection is an uncaught error. */
  readonly rejectionsFail: boolean;
  /** Whether it knows of `mochaHooks` and the global fixtures. */
  readonly hasPlugins: boolean;
  /** Whether a suite's new timeout reaches what it already holds. */
  readonly timeoutsReachBack: boolean;
  /** Whether there is a `require.main`, as there is while Mocha itself is CommonJS. */
  readonly hasMainModule: boolean;
}

/** The traits of a version such as `8.2.1`. Without one, those of the newest. */
export function traitsOf(version: string = `${TESTED_MAJORS.newest}.0`): MochaTraits {
  const [major, minor] = version.split(".").map(Number);
  const since = (from: number, fromMinor = 0): boolean =>
    major > from || (major === from && minor >= fromMinor);
  return {
    rejectionsFail: !since(8, 2),
    hasPlugins: since(8),
    timeoutsReachBack: since(11),
    hasMainModule: !since(12),
  };
}
