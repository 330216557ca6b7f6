// `avow compare`: runs the project's own runner and then avow, and lists the verdicts that differ.
import type { CommandOptions } from "../../host/config/options.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { count, drawDuration, printable, printableLines } from "../../host/report/text.ts";
import { standardStreams } from "../../host/run/standard_streams.ts";
import { UsageError } from "../../host/usage_error.ts";
import type { RunEvent } from "../../protocol/events.ts";
import { planRun, runPlan } from "../script/plan.ts";
import { type Difference, differencesOf, type Verdicts, verdictsOf } from "../verdicts.ts";
import { Interrupts } from "./interrupts.ts";

const MOST_TESTS_OF_A_FILE = 20;

/** Returns the exit code, which is 0 only if no verdict differs. */
export async function compareCommand(
  runtime: HostRuntime,
  options: CommandOptions,
): Promise<number> {
  const plan = await planRun(options, "command");
  const terminal = standardStreams();
  const interrupts = new Interrupts(terminal);
  async function runWith(name: string, more: CommandOptions): Promise<Verdicts> {
    terminal.writeError(`  Running ${name}…\n`);
    const events: RunEvent[] = [];
    await runPlan(runtime, { ...plan, options: { ...plan.options, ...more } }, {
      signal: interrupts.signal,
      force: interrupts.force,
      openReporter: () =>
        Promise.resolve({ report: (event) => void events.push(event), close(): void {} }),
    });
    return verdictsOf(events);
  }

  const theirs = await runWith("the project's runner", { handOverAll: "the runs are compared" });
  if (interrupts.exitCode) return interrupts.exitCode;
  if (theirs.handedOver.size === 0 || theirs.tests === 0) {
    throw new UsageError(
      "There is nothing to compare with: no test was run by a runner that avow stands in for." +
        [...new Set(theirs.faults)].map((fault) => `\n${fault}`).join("") +
        "\nRun `avow` alone to see all that the run prints.",
    );
  }
  // The runner's time holds the reading of its config, which a run's own duration does not.
  const startedAt = performance.now();
  const ours = { ...await runWith("avow", {}), duration: performance.now() - startedAt };
  if (interrupts.exitCode) return interrupts.exitCode;
  const differences = differencesOf(theirs, ours);
  terminal.write(drawComparison(theirs, ours, differences));
  return differences.length === 0 && theirs.passed === ours.passed ? 0 : 1;
}

function drawComparison(theirs: Verdicts, ours: Verdicts, differences: Difference[]): string {
  const files = [...new Set(differences.map(({ file }) => file))];
  const lines = files.flatMap((file) => {
    const own = differences.filter((difference) => difference.file === file);
    const more = own.length - MOST_TESTS_OF_A_FILE;
    return [
      printable(file),
      ...own.slice(0, MOST_TESTS_OF_A_FILE).flatMap(({ title, expected, actual, cause }) => [
        `  ✘ ${title === undefined ? "The file" : printable(title)}`,
        `      the runner: ${expected}; avow: ${actual}`,
        ...cause ? [`      ${printableLines(cause)[0]}`] : [],
      ]),
      ...more > 0 ? [`  and ${more} more`] : [],
      "",
    ];
  });
  const runs = [["The runner", theirs], ["avow", ours]] as const;
  for (const [name, { passed, tests, duration }] of runs) {
    const facts = [passed ? "passed" : "failed", count(tests, "test"), drawDuration(duration)];
    lines.push(`${name.padEnd(runs[0][0].length)}  ${facts.join(" · ")}`);
  }
  if (ours.handedOver.size > 0) {
    lines.push(`avow handed over ${ours.handedOver.size} of ${count(ours.files.size, "file")}.`);
  }
  if (differences.length === 0 && theirs.passed === ours.passed) {
    lines.push("", "✔ No verdict differs");
  } else {
    // A run can also fail as a whole, as for its coverage. Then no one file is to blame.
    const globs = files.length === 0 ? ["**"] : [...new Set(files.map(globOf))];
    const faults = files.length === 0 ? [...theirs.faults, ...ours.faults] : [];
    lines.push(
      ...faults.flatMap((fault) => ["", ...printableLines(fault)]),
      "",
      `✘ ${
        files.length === 0 ? "The runs differ" : `Verdicts differ in ${count(files.length, "file")}`
      }. ` +
        `To leave that to the runner, add this to avow's config:`,
      "",
      `  "handOver": [${globs.map((glob) => printable(JSON.stringify(glob))).join(", ")}]`,
    );
  }
  return `\n${lines.map((line) => line && `  ${line}`).join("\n")}\n\n`;
}

/** The glob that fits only a file. A further run of one file has its project after its name. */
function globOf(name: string): string {
  return name.replace(/(?<=\.\w+) \[.*\]$/s, "").replace(/[*?[\]{}()\\]|^!/g, "\\$&");
}
