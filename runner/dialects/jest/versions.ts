// All that avow needs to know of the differences between Jest's major versions.

/** One major version of Jest. */
export interface JestVersion {
  /** The module that exports `buildArgv`, from jest-cli's folder. */
  readonly argvModule: string;
  /** Whether `SearchSource.getTestPaths` takes the project's config after the global one. */
  readonly searchTakesProject: boolean;
  /** Whether an environment gets `{ globalConfig, projectConfig }`, and not just the latter. */
  readonly environmentTakesBothConfigs: boolean;
  /** Whether a function that one of `setupFiles` exports is called. */
  readonly callsSetupFiles: boolean;
  /** Whether jest-snapshot takes functions from Babel as it loads, needed or not. */
  readonly loadsBabelEarly: boolean;
}

const VERSIONS: Readonly<Record<number, JestVersion | undefined>> = {
  27: {
    argvModule: "build/cli/index.js",
    searchTakesProject: false,
    environmentTakesBothConfigs: false,
    callsSetupFiles: false,
    loadsBabelEarly: true,
  },
  28: {
    argvModule: "build/cli/index.js",
    searchTakesProject: false,
    environmentTakesBothConfigs: true,
    callsSetupFiles: true,
    loadsBabelEarly: true,
  },
  29: {
    argvModule: "build/run.js",
    searchTakesProject: false,
    environmentTakesBothConfigs: true,
    callsSetupFiles: true,
    loadsBabelEarly: true,
  },
  30: {
    argvModule: "build/index.js",
    searchTakesProject: true,
    environmentTakesBothConfigs: true,
    callsSetupFiles: true,
    loadsBabelEarly: false,
  },
};

/** Nothing for a version that avow has not been tested with. */
export function jestVersion(version: string): JestVersion | undefined {
  const known = VERSIONS[parseInt(version)];
  // jest-cli moved its parser in 29.2.
  return /^29\.[01]\./.test(version) ? { ...known!, argvModule: VERSIONS[28]!.argvModule } : known;
}
