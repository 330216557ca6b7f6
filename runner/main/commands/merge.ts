// `avow merge`: the JSON reports of a run's shards become one report and one exit code.
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { concludeCoverage, faultOf } from "../../host/coverage/conclude.ts";
import { sumCoverage } from "../../host/coverage/sum.ts";
import type { Coverage, RunEnd, RunEvent } from "../../protocol/events.ts";
import { openReporters } from "../../host/report/reporters.ts";
import type { ReportOptions } from "../../host/report/types.ts";
import { readShardReport, type ShardReport } from "../../host/report/shard_report.ts";
import { noTests, printable } from "../../host/report/text.ts";
import { UsageError } from "../../host/usage_error.ts";

/** The shards' reports, and how to report their sum. */
export interface MergeOptions {
  readonly files: readonly string[];
  readonly report: ReportOptions;
}

/**
 * Reports the shards as one run, and returns its exit code. Reports that are not exactly the
 * shards of one run are a `UsageError`, thrown before anything is written.
 */
export async function mergeCommand({ files, report }: MergeOptions): Promise<number> {
  if (files.length === 0) {
    throw new UsageError(
      "Name the shards' JSON reports, as in: avow merge 1.jsonl 2.jsonl",
    );
  }
  const shards = files.map(readShardReport).sort((a, b) => shardOf(a).index - shardOf(b).index);
  checkSameRun(shards);
  checkEachShardOnce(shards);
  checkEachFileOnce(shards);

  const isRead = (path: string): boolean =>
    files.some((file) => existsSync(path) && realpathSync(file) === realpathSync(path));
  const clash = report.reporters.find(({ file }) => file && isRead(resolve(report.root, file)));
  if (clash) {
    throw new UsageError(`${clash.file} is one of the reports to merge. Write to another file.`);
  }

  const reporter = await openReporters(report);
  let passed = false;
  try {
    for (const event of mergedEvents(shards, report.root)) {
      if (event.type === "run-end") passed = event.passed;
      await reporter.report(event);
    }
  } finally {
    await reporter.close();
  }
  return passed ? 0 : 1;
}

/** A run that was not split is the only shard of itself. */
function shardOf({ start }: ShardReport): NonNullable<ShardReport["start"]["shard"]> {
  return start.shard ?? { index: 1, total: 1, allFiles: start.files };
}

function describe(report: ShardReport): string {
  const { shard } = report.start;
  return `${report.path} is ${shard ? `shard ${shard.index}/${shard.total}` : "a whole run"}`;
}

function checkSameRun([first, ...others]: readonly ShardReport[]): void {
  const remedy = "Merge only the shards of one run.";
  for (const other of others) {
    if (shardOf(other).total !== shardOf(first).total) {
      throw new UsageError(`${describe(first)}, but ${describe(other)}. ${remedy}`);
    }
    for (const [has, lacks] of [[first, other], [other, first]]) {
      const known = new Set(shardOf(lacks).allFiles);
      const extra = shardOf(has).allFiles.find((file) => !known.has(file));
      if (extra === undefined) continue;
      throw new UsageError(
        `${first.path} and ${other.path} are from different runs: ` +
          `only the run of ${has.path} found ${printable(extra)}. ${remedy}`,
      );
    }
  }
}

function checkEachShardOnce(shards: readonly ShardReport[]): void {
  const { total } = shardOf(shards[0]);
  const paths = new Map<number, string>();
  for (const report of shards) {
    const { index } = shardOf(report);
    if (index > total) throw new UsageError(`${describe(report)}, which cannot be. Run it again.`);
    if (paths.has(index)) {
      throw new UsageError(
        `${describe(report)}, and so is ${paths.get(index)}. Give each shard once.`,
      );
    }
    paths.set(index, report.path);
  }
  const missing: string[] = [];
  for (let index = 1; index <= total && missing.length < 10; index++) {
    if (!paths.has(index)) missing.push(`${index}/${total}`);
  }
  if (missing.length === 0) return;
  const unnamed = total - paths.size - missing.length;
  const names = missing.join(", ") + (unnamed > 0 ? ` and ${unnamed} more` : "");
  throw new UsageError(
    `${missing.length === 1 ? `Shard ${names} is` : `Shards ${names} are`} missing. ` +
      "Check that every shard ran, and that its report was kept even if it failed.",
  );
}

function checkEachFileOnce(shards: readonly ShardReport[]): void {
  const remedy = "The shards split the files differently. Give them all the same --timings file.";
  const owners = new Map<string, string>();
  for (const { path, start } of shards) {
    for (const file of start.files) {
      if (owners.has(file)) {
        throw new UsageError(
          `${printable(file)} ran in ${owners.get(file)} and in ${path}. ${remedy}`,
        );
      }
      owners.set(file, path);
    }
  }
  const leftOut = shardOf(shards[0]).allFiles.find((file) => !owners.has(file));
  if (leftOut !== undefined) throw new UsageError(`No shard ran ${printable(leftOut)}. ${remedy}`);
}

/** The sum of only some shards would show code as untested that is not. */
function mergedCoverage(measured: readonly Coverage[], shards: number, root: string): RunEvent[] {
  const thresholds = measured.find(({ thresholds }) => thresholds)?.thresholds;
  if (measured.length < shards) {
    const message = `Coverage is left out: only ${measured.length} of ${shards} shards have it. ` +
      "Give every shard --coverage.";
    const hint = "Without it the thresholds cannot be checked.";
    return [thresholds ? faultOf(message, hint) : { type: "notice", message }];
  }
  // A report may come from anywhere, so it has no say in where this machine writes.
  const folder = join(root, "coverage");
  const files = sumCoverage(measured.flatMap(({ files }) => files));
  // A run that was not split has been judged, and its report holds the fault.
  return concludeCoverage({ root, folder, files, thresholds, isJudgedElsewhere: shards === 1 });
}

function* mergedEvents(shards: readonly ShardReport[], root: string): Generator<RunEvent> {
  yield { type: "run-start", format: 1, files: shardOf(shards[0]).allFiles };
  const tests = noTests();
  const notices = new Set<string>();
  const measured: Coverage[] = [];
  let failedHooks = 0;
  let faults = 0;
  let filesPassed = true;
  for (const shard of shards) {
    for (const event of shard.events()) {
      if (event.type === "test-end") tests[event.outcome]++;
      else if (event.type === "hook-end" && event.failures.length > 0) failedHooks++;
      else if (event.type === "fault") faults++;
      else if (event.type === "file-end" && event.outcome !== "passed") filesPassed = false;
      else if (event.type === "notice" && event.file === undefined) {
        // Every shard read the same config, and said the same about it.
        if (notices.has(event.message)) continue;
        notices.add(event.message);
      }
      if (event.type === "coverage") measured.push(event);
      else yield event;
    }
  }
  for (const event of measured.length > 0 ? mergedCoverage(measured, shards.length, root) : []) {
    if (event.type === "fault") faults++;
    yield event;
  }
  const ends = shards.map(({ end }) => end);
  let passed = ends.every((end) => end.passed) && filesPassed &&
    tests.failed + failedHooks + faults === 0;
  // One shard may be empty, but only the merge can see that all of them were. A run has no
  // file at all only when --changed has left them all out.
  if (
    passed && shardOf(shards[0]).allFiles.length > 0 &&
    Object.values(tests).every((number) => number === 0)
  ) {
    passed = false;
    faults++;
    const hint = "Check the paths and the --match patterns that the shards were given.";
    yield faultOf("No shard had a test.", hint);
  }
  const stops = ends.map((end) => end.stoppedBy);
  const stoppedBy: RunEnd["stoppedBy"] = stops.includes("interrupt")
    ? "interrupt"
    : stops.find(Boolean);
  // Shards run side by side, so the run took as long as the slowest.
  const duration = Math.max(...ends.map((end) => end.duration));
  yield { type: "run-end", passed, tests, failedHooks, faults, duration, stoppedBy };
}
