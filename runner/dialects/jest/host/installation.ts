// Finds the project's Jest, and the script that starts it.
import { join } from "node:path";
import type { RunnerCommand } from "../../../host/dialect/dialect.ts";

import { UsageError } from "../../../host/usage_error.ts";
import { installedPackage } from "../../shared/host/installed.ts";
import { FROM_LAUNCHER, WRAPPERS } from "./wrappers.ts";

/** The Jest that a command starts. */
export interface Installation {
  readonly version: string;
  /** The path of jest-cli's package.json. */
  readonly cli: string;
  /** The path of the script that takes Jest's arguments: Jest's own, or a wrapper's. */
  readonly script: string;
  readonly isWrapped: boolean;
  /** Whether a launcher called `jest.run`, and so went past that script. */
  readonly isCalled: boolean;
  /** The command's arguments for that script. */
  readonly args: readonly string[];
}

/** Throws if Jest is not installed. */
export function findJest(cwd: string, command: RunnerCommand | undefined): Installation {
  const { program = "jest", args = [] } = command ?? {};
  const wrapper = WRAPPERS[program];
  const tool = wrapper && installedPackage(wrapper.name, cwd);
  const jestNear = (from: string | undefined): string | undefined =>
    from && installedPackage("jest", from)?.folder;
  // Create React App's projects do not depend on Jest themselves.
  const jest = jestNear(tool?.folder ?? cwd) ??
    jestNear(installedPackage("react-scripts", cwd)?.folder);
  const cli = installedPackage("jest-cli", jest ?? cwd);
  if (!cli || (wrapper && !tool)) {
    throw new UsageError(
      `These tests were written for Jest, and ${wrapper?.name ?? "jest"} is not installed. ` +
        "avow runs them with the project's own copy, so install the project's dependencies.",
    );
  }
  const isCalled = args[0] === FROM_LAUNCHER;
  return {
    version: `${cli.json.version}`,
    cli: join(cli.folder, "package.json"),
    script: tool ? join(tool.folder, wrapper.script) : join(cli.folder, "bin/jest.js"),
    isWrapped: tool !== undefined,
    isCalled,
    args: tool || isCalled ? args.slice(1) : args,
  };
}
