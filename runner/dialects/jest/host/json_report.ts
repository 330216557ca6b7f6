// Jest's `--json` and `--outputFile`, which avow's reporter of the same shape stands in for.
import { resolve } from "node:path";
import type { Suite } from "../../../host/dialect/dialect.ts";
import type { JestAnswer } from "./child/ask.ts";

/** The suite, with the reporter that its flags ask for. Jest writes the file of a run that is all its own. */
export function withJsonReport(suite: Suite, { globalConfig }: JestAnswer, cwd: string): Suite {
  const { json, outputFile } = globalConfig;
  if (!json || (suite.handOverAll && outputFile)) return suite;
  const reporter = outputFile ? `jest-json=${resolve(cwd, outputFile)}` : "jest-json";
  return { ...suite, config: { ...suite.config, reporters: [reporter] } };
}
