// All that differs between the versions of Vitest, as far as avow depends on it.

/** The version of avow's own copies of Vitest's libraries, whose behaviour holds if none is installed. */
export const OWN_VERSION = "5.1.2";

/** The first version that has a trait, and the first that no longer does. */
type Range = readonly [since: string, until?: string];

const TRAITS = {
  /** avow runs its files. Any other version runs them all itself. 1.3 brought `parseCLI`. */
  isTested: ["1.3", "6.0"],

  // Its Node API.
  /** `vitest.specifications`, `project.vite` and `project.serializedConfig`. */
  hasSpecifications: ["3.0"],
  /** vite-node runs its modules, and `server.deps.inline` lacks what plugins put in `ssr.noExternal`. */
  usesViteNode: ["0.0", "4.0"],
  /** Its coverage providers sum up the counts in one step, and report them in another. */
  generatesCoverageApart: ["2.0"],
  /** They make their sum by `createCoverageMap`. */
  hasCreateCoverageMap: ["2.1"],
  /** They can be told where in a script the module's own code starts. Before, that is fixed. */
  takesCoverageOffsets: ["3.1"],
  /** A provider is given the path of a file with a worker's counts, in place of the counts. */
  takesCoverageFiles: ["5.0"],

  // Its packages.
  /** `@vitest/expect` and its kin are installed beside it. Later they are part of its bundle. */
  hasSeparateLibraries: ["0.0", "5.0"],
  /** `@vitest/snapshot` has `setup`, `finish` and `skipTest`. */
  hasSnapshotClient: ["3.0"],
  /** `@vitest/mocker` makes automocks. */
  hasMocker: ["2.1"],
  /** `@vitest/utils/display` exists, and `@vitest/expect` exports chai. */
  hasDisplayModule: ["4.0"],
  /** `@vitest/spy` has `clearAllMocks` and its kin. Before, it only lists its mocks. */
  spyResetsAll: ["4.0"],
  /** The built-in environments are in `vitest/runtime`, and no longer in `vitest/environments`. */
  hasRuntimeModule: ["4.1"],
  /** `wrapAssertion` of `@vitest/expect` lets a snapshot matcher be soft. */
  hasSoftSnapshots: ["4.1"],
  /** `expect(spy).to.have.been.called` and the like. */
  hasChaiStyleAssertions: ["4.1"],
  /** `toSatisfy` and `toBeOneOf` come as `customMatchers`. */
  hasCustomMatchers: ["3.0"],

  // Declaring tests.
  /** A test without a function passes. Later it is a todo. */
  passesEmptyTests: ["0.0", "4.0"],
  /** `test(name, fn, options)` is an error. */
  refusesTrailingOptions: ["4.0"],
  /** `test.sequential` and `describe.sequential`. */
  hasSequential: ["0.0", "5.0"],
  /** `vitest` exports `bench`. Later that is a member of a test's context. */
  exportsBench: ["0.0", "5.0"],
  /** `beforeAll` gets a context first, and its suite second. */
  suiteHooksTakeContext: ["4.1"],
  /** `-t` is tried on titles that are joined by " > ". Before, they are joined by spaces. */
  matchesFullTestName: ["5.0"],
  /** `%%` in the title of a table spends an argument. */
  percentSpendsArgument: ["4.0"],
  /** A placeholder for which a row has no value stays in the title. */
  keepsSparePlaceholders: ["0.0", "4.0"],
  /** A title shows text without quotes, and `format` takes a list. */
  hasPlainTitles: ["5.0"],

  // Running them.
  /** With `isolate: false` and one worker, the files of a vm pool share one context. */
  sharesVmContext: ["0.0", "5.0"],
  /** Code that never yields fails once it ends past its timeout. */
  timesBusyCode: ["3.0"],
  /** A listener on `process` takes an uncaught error or a rejection. */
  listenersTakeErrors: ["2.0"],
  /** `onTestFinished` and `onTestFailed` get the context. Before, they get the result. */
  callbacksTakeContext: ["3.0"],
  /** `restoreMocks` and `mockReset` both act. Before, the first leaves out the second. */
  resetsAfterRestoring: ["4.0"],
  /** A snapshot that no test uses fails a run that may write none. */
  failsOnObsoleteSnapshots: ["4.0"],
  /** `expect.poll` gives up on a try that is under way when its time is up. */
  pollCutsShort: ["5.0"],
  /** A second `vi.useFakeTimers()` starts a new clock. */
  reinstallsFakeTimers: ["4.0"],
  /** `vi.mock` inside a function or a block is an error. */
  refusesNestedHoisting: ["5.0"],
} as const satisfies Record<string, Range>;

/** What one version of Vitest is like. */
export type Traits = Readonly<Record<keyof typeof TRAITS, boolean>>;

/** The traits of a version. A prerelease counts as the release that it leads to. */
export function traitsOf(version: string): Traits {
  const rankOf = (text: string): number => {
    const [major, minor] = text.split(".").map((part) => parseInt(part));
    return major * 1000 + minor;
  };
  const rank = rankOf(version);
  return Object.fromEntries(
    Object.entries<Range>(TRAITS).map(([name, [since, until]]) => [
      name,
      rank >= rankOf(since) && (until === undefined || rank < rankOf(until)),
    ]),
  ) as Traits;
}
