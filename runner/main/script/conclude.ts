// Ends the run of a test script: its verdict, and the coverage of all its commands.
import { resolve } from "node:path";
import { selectorOf } from "../../host/discover/selectors.ts";
import type { JoinedRun } from "./joined_run.ts";
import type { ShellPlan } from "./shell_plan.ts";

/** The script's exit code is the verdict, as it is for `npm test`. `ending` is set unless that is 0. */
export async function judge(plan: ShellPlan, run: JoinedRun, ending?: string): Promise<boolean> {
  const { scripts, isNarrowed } = plan;
  const title = `The test ${scripts.kind}`;
  const notice = (message: string): void => run.emit({ type: "notice", message });
  if (ending) {
    if (run.failedChildren > 0) return false;
    const lines = scripts.sequenceOf("test").map(({ name, text }) => `\n  ${name}: ${text}`);
    const hint = `What it printed stands above, under ${scripts.file}.`;
    run.fail(title, "exit", `It ended ${ending}.${lines.join("")}`, hint);
    return false;
  }
  if (run.children === 0) {
    const extent = isNarrowed ? ", with all its tests" : "";
    notice(`${title} ran as it is${extent}: it started no runner that avow can stand in for.`);
    return true;
  }
  if (run.failedChildren > 0) {
    // Whoever asks for some tests wants their verdict.
    if (!isNarrowed) {
      notice(`A test command failed, but the test ${scripts.kind} passes over that.`);
    }
    return !isNarrowed;
  }
  const missing = await whatIsMissing(plan, run);
  const hint = "Check the paths and titles. To run a file that is no part of it, add --no-script.";
  if (missing) run.fail(title, "misuse", `None of its commands has ${missing}.`, hint);
  return !missing;
}

/** Each of several commands may have nothing of what the user asked for, but not all of them. */
async function whatIsMissing(plan: ShellPlan, run: JoinedRun): Promise<string | undefined> {
  const { scripts: { root }, options, isNarrowed, hasSeveral } = plan;
  const mayBeEmpty = options.changed || options.related || options.lastFailed ||
    options.passWithNoTests;
  if (!isNarrowed || !hasSeveral || mayBeEmpty) return undefined;
  for (const path of options.paths?.filter((path) => path[0] !== "!") ?? []) {
    const { matches } = await selectorOf(path, root);
    if (!run.allFiles.some((name) => matches(resolve(root, name)))) return `a test at ${path}`;
  }
  return run.hasTests ? undefined : "such a test";
}

/** Each child has held its own coverage to its own thresholds. */
export async function joinCoverage(
  { scripts: { root }, options }: ShellPlan,
  run: JoinedRun,
): Promise<void> {
  if (run.coverage.length <= 1) return run.coverage.forEach((event) => run.emit(event));
  const { sumCoverage } = await import("../../host/coverage/sum.ts");
  const files = sumCoverage(run.coverage.flatMap(({ files }) => files));
  if (!options.coverage) return run.emit({ ...run.coverage[0], thresholds: undefined, files });
  const { concludeCoverage } = await import("../../host/coverage/conclude.ts");
  const folder = resolve(root, options.coverage === true ? "coverage" : options.coverage);
  for (const event of await concludeCoverage({ root, folder, files })) run.emit(event);
}
