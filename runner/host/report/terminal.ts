// The terminal report as far as a passing run needs it.
import type {
  Coverage,
  Diagnosis,
  FileEnd,
  Outcome,
  RunEnd,
  RunEvent,
  RunStart,
  TestEnd,
} from "../../protocol/events.ts";
import { TITLE_SEPARATOR } from "../../protocol/titles.ts";
import type { Sink } from "./sink.ts";
import type { Format, ReportOptions } from "./types.ts";
import {
  afterItsEnd,
  colored,
  count,
  describeOnly,
  drawDuration,
  drawOutput,
  noTests,
  plain,
  printable,
  printableLines,
  type Problem,
  type Style,
  titlePrefixes,
  withoutCommands,
} from "./text.ts";

const SLOW_MILLISECONDS = 100;
const MOST_EARLIER_FAILURES = 10;
/** A run with more tests or files than this lists only the results that need attention. */
const SCREENFUL = 40;
const DOTS_IN_A_ROW = 76;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const MARKS: Record<Outcome, readonly [style: Style, symbol: string, label?: string]> = {
  passed: ["green", "✔"],
  failed: ["red", "✘"],
  "known-failure": ["yellow", "✔", "known failure"],
  flaky: ["yellow", "↻", "flaky"],
  skipped: ["dim", "-", "skipped"],
  todo: ["dim", "-", "todo"],
  "not-run": ["dim", "-", "not run"],
};

/** The report for people: a line for each result, then each failure in full, then the summary. */
export function terminalReporter(options: ReportOptions, sink: Sink): Format {
  const paint = options.color ? colored : plain;
  const hasDots = options.dots && !options.verbose;
  const isLive = options.terminal.live && options.color && !hasDots;
  const tests = noTests();
  const remembered = { files: 0, tests: noTests() };
  const problems: Problem[] = [];
  const diagnoses: Diagnosis[] = [];
  const warnings = new Set<string>();
  const running = new Set<string>();
  const filesNotRun: string[] = [];
  const costlyFiles: FileEnd[] = [];
  /** For `--slowest`. */
  const ends: (TestEnd | FileEnd)[] = [];
  let start: RunStart | undefined;
  let coverage: Coverage | undefined;
  let prefixes = new Map<string, string>();
  let endedFiles = 0;
  let selectedTests = 0;
  let listsAll = options.verbose || !(isLive || hasDots);
  /** How many dots stand on the last line, which then has no end yet. */
  let dots = 0;
  /** Whose stray output stands last, so that more of it needs no second heading. */
  let lastHeading: string | undefined;

  function write(text: string, heading = ""): void {
    const gap = lastHeading === undefined || dots > 0 ? "\n" : "";
    dots = 0;
    sink.write(withoutCommands(gap + (heading === lastHeading ? "" : heading) + text));
    lastHeading = heading;
  }

  function writeDot(outcome: Outcome): void {
    if (dots % DOTS_IN_A_ROW === 0) write("  ");
    const [style, symbol] = MARKS[outcome];
    sink.write(paint(style, symbol === "✔" ? "·" : symbol));
    dots++;
  }

  function listLessBeyond(number: number): void {
    if (!listsAll || options.verbose || number <= SCREENFUL) return;
    listsAll = false;
    if (tests.passed === 0) return;
    write(
      paint("dim", "  … From here on, passing tests are only counted. --verbose lists them.") +
        "\n",
    );
  }

  function titleOf({ file, title }: { file?: string; title?: string }): string {
    if (title === undefined) return file === undefined ? "The run" : printable(file);
    const prefix = options.filesGrow && file
      ? printable(file) + TITLE_SEPARATOR
      : prefixes.get(file ?? "");
    return (prefix ? paint("dim", prefix) : "") + printable(title);
  }

  function line(outcome: Outcome, title: string, duration = 0, reason?: string): string {
    const [style, symbol, label] = MARKS[outcome];
    const note = label && reason ? `${label}: ${printable(reason)}` : label;
    const isSlow = options.verbose && duration >= SLOW_MILLISECONDS;
    return `  ${paint(style, symbol)} ${title}${note ? paint(style, ` [${note}]`) : ""}` +
      `${isSlow ? paint("dim", ` (${drawDuration(duration)})`) : ""}\n`;
  }

  function endTest(test: TestEnd): void {
    const { outcome, output } = test;
    if (test.remembered) return void remembered.tests[outcome]++;
    tests[outcome]++;
    const isDrawnLater = outcome === "failed" || outcome === "flaky";
    if (isDrawnLater) problems.push(test);
    if (hasDots && (isDrawnLater || output.length === 0)) return writeDot(outcome);
    if (!listsAll && !isDrawnLater && outcome !== "known-failure" && output.length === 0) return;
    let text = line(outcome, titleOf(test), test.duration, test.reason);
    for (const { path, outcome, duration } of test.steps ?? []) {
      if (!options.verbose && outcome !== "failed") continue;
      text += "  ".repeat(path.length) + line(outcome, printable(path.at(-1) ?? ""), duration);
    }
    write(isDrawnLater || output.length === 0 ? text : text + drawOutput(output, paint));
  }

  function progress(files: number, startedAt: number): string {
    const elapsed = performance.now() - startedAt;
    const failed = problems.length - tests.flaky;
    const [oldest] = running;
    const rest = [`${endedFiles}/${count(files, "file")}`, `${(elapsed / 1000).toFixed(1)}s`];
    if (oldest !== undefined) rest.push(withoutCommands(printable(oldest)));
    return `  ${paint("cyan", SPINNER[Math.floor(elapsed / 80) % SPINNER.length])} ` +
      `${failed > 0 ? paint("red", `${failed} failed`) + paint("dim", " · ") : ""}` +
      `${tests.passed} passed${paint("dim", ` · ${rest.join(" · ")}`)}`;
  }

  function summary(end: RunEnd, { files, shard }: RunStart, failedTests: string): string {
    let text = "";
    const row = (number: number, noun: string, rest: string, style?: Style) => {
      const words = count(number, noun) + rest;
      if (number > 0) text += `  ${style ? paint(style, words) : words}\n`;
    };
    const ran = (outcome: Outcome): number => end.tests[outcome] - remembered.tests[outcome];
    const hooks = problems.filter((problem) => problem.type === "hook-end").length;
    row(end.tests.failed, "test", " failed", "red");
    row(hooks, "hook", " failed", "red");
    row(problems.filter(({ type }) => type === "fault").length, "error", " outside tests", "red");
    row(ran("passed"), "test", " passed", end.passed ? "green" : undefined);
    row(end.tests.flaky, "flaky test", " passed on a retry", "yellow");
    row(ran("known-failure"), "known failure", "", "yellow");
    row(ran("skipped"), "test", " skipped", "dim");
    row(ran("todo"), "test", " todo", "dim");
    const rememberedTests = Object.values(remembered.tests).reduce((sum, one) => sum + one);
    const unchanged = ` remembered from an earlier pass, with ${count(rememberedTests, "test")}`;
    row(remembered.files, "file", unchanged, "dim");
    row(end.tests["not-run"], "test", " did not run", "yellow");
    const more = filesNotRun.length > 3 ? ` and ${filesNotRun.length - 3} more` : "";
    const names = printable(filesNotRun.slice(0, 3).join(", ")) + more;
    row(filesNotRun.length, "file", ` did not run: ${names}`, "yellow");
    const earlier = options.round?.stillFailing() ?? [];
    row(earlier.length, "earlier failure", ", not run again:", "red");
    for (const failure of earlier.slice(0, MOST_EARLIER_FAILURES)) {
      text += `  ${line("failed", titleOf(failure))}`;
    }
    if (earlier.length > MOST_EARLIER_FAILURES) {
      text += `    and ${earlier.length - MOST_EARLIER_FAILURES} more\n`;
    }
    if (end.stoppedBy === "fail-fast") warnings.add("--fail-fast stopped the run");
    if (end.stoppedBy === "interrupt") warnings.add("An interrupt stopped the run");
    if (text !== "" && warnings.size > 0) text += "\n";
    for (const warning of warnings) {
      text += `  ${paint("yellow", "!")} ${printableLines(warning).join("\n    ")}\n`;
    }
    if (failedTests) text += `\n${failedTests}`;
    const facts = [count(files.length - remembered.files, "file"), drawDuration(end.duration)];
    if (remembered.files > 0) facts.splice(1, 0, `${remembered.files} remembered`);
    if (shard) facts.unshift(`shard ${shard.index}/${shard.total}`);
    const verdict = end.passed && earlier.length === 0
      ? paint("green", "✔ Passed")
      : paint("red", end.passed ? "✘ Still failing" : "✘ Failed");
    return `${text && text + "\n"}  ${paint("bold", verdict)}` +
      `${paint("dim", ` · ${facts.join(" · ")}`)}\n\n`;
  }

  async function endRun(end: RunEnd, start: RunStart): Promise<void> {
    sink.showStatus(undefined);
    if (options.verbose && costlyFiles.length > 0) {
      warnings.add((await import("./replaced_workers.ts")).describeReplacements(costlyFiles));
    }
    if (lastHeading !== undefined) write("\n");
    const columns = options.terminal.columns || 100;
    let failedTests = "";
    if (problems.length > 0) {
      const { drawProblems, listFailedTests } = await import("./problems.ts");
      const rule = `  ${paint("dim", "─".repeat(Math.max(1, Math.min(columns, 80) - 4)))}\n\n`;
      const look = { paint, columns, wraps: Boolean(options.terminal.columns) };
      for (const entry of drawProblems(problems, titleOf, look, diagnoses)) {
        write(`${rule}${entry}\n`);
      }
      write(rule);
      failedTests = listFailedTests(problems, look);
    }
    if (options.round?.isSuperseded()) return;
    if (options.slowest) {
      write((await import("./slowest.ts")).drawSlowest(ends, options.slowest, options.root, paint));
    }
    if (coverage) {
      write((await import("./coverage_table.ts")).drawCoverage(coverage, paint, columns));
    }
    write(summary(end, start, failedTests));
  }

  return (given) => {
    const event = options.silent ? withoutOutput(given) : given;
    if (!event) return;
    if (options.round?.isSuperseded() && isMereInterruption(event)) return;
    if (options.slowest && (event.type === "test-end" || event.type === "file-end")) {
      ends.push(event);
    }
    switch (event.type) {
      case "run-start": {
        start = event;
        prefixes = titlePrefixes(event, options.round?.allFiles);
        listLessBeyond(event.files.length);
        const startedAt = performance.now();
        if (!isLive) return;
        return sink.showStatus(() => progress(event.files.length, startedAt));
      }
      case "file-start":
        if (options.verbose && event.reason !== undefined) {
          write(paint("dim", `  · ${printable(`${event.file} runs: ${event.reason}`)}`) + "\n");
        }
        return void running.add(event.file);
      case "tests-selected":
        listLessBeyond(selectedTests += event.titles.length);
        if (event.leftOutByOnly === undefined) return;
        return void warnings.add(describeOnly(printable(event.file), event.leftOutByOnly));
      case "test-end":
        return endTest(event);
      case "hook-end":
        if (event.failures.length === 0) {
          return write(
            `  ${paint("dim", "·")} ${titleOf(event)}\n${drawOutput(event.output, paint)}`,
          );
        }
        problems.push(event);
        return write(line("failed", titleOf(event)));
      case "fault":
        problems.push(event);
        // Before the start there is only a usage error, which the command line prints.
        return start && write(line("failed", titleOf(event) + afterItsEnd(event, paint)));
      case "output":
        return write(
          drawOutput([event], paint),
          `  ${paint("dim", "·")} ${titleOf(event)}${afterItsEnd(event, paint)}\n`,
        );
      case "notice":
        return void warnings.add((event.file ? `${printable(event.file)}: ` : "") + event.message);
      case "file-end":
        running.delete(event.file);
        endedFiles++;
        if (event.remembered) remembered.files++;
        if (event.workerReplaced !== undefined) costlyFiles.push(event);
        if (event.outcome !== "not-run") return;
        filesNotRun.push(event.file);
        return listsAll ? write(line("not-run", printable(event.file))) : undefined;
      case "diagnosis":
        return void diagnoses.push(event);
      case "repetition":
        return write(line("passed", `Run ${event.number} of ${event.total}`, event.duration));
      case "coverage":
        return void (coverage = event);
      case "run-end":
        return start && endRun(event, start);
    }
  };
}

/** An event less what tests printed, unless that is all that it tells. */
function withoutOutput(event: RunEvent): RunEvent | undefined {
  const isAllOutput = event.type === "output" ||
    (event.type === "hook-end" && event.failures.length === 0);
  return isAllOutput ? undefined : "output" in event ? { ...event, output: [] } : event;
}

/** Whether an event tells of nothing but that the run was interrupted. */
function isMereInterruption(event: RunEvent): boolean {
  if ("outcome" in event && event.outcome === "not-run") return true;
  const failures = "failures" in event ? event.failures : "failure" in event ? [event.failure] : [];
  return failures.length > 0 && failures.every(({ kind }) => kind === "interrupted");
}
