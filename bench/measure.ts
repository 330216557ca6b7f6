// Times whole commands side by side, and gives no time to a run that did not pass every test.
import { join } from "node:path";
import type { Options } from "./options.ts";
import { LANES, type Runner } from "./runners.ts";
import { type Project, TESTS_IN_A_FILE, writeProject } from "./suites.ts";

/** Tests on disk. */
export interface Workload {
  readonly folder: string;
  readonly tests: number;
  readonly env?: Record<string, string>;
}

/** Where suites and caches are made. The caller removes it. */
export const SCRATCH: string = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "avow-bench-" }));

const workloads = new Map<string, Workload>();

/** Writes a project once, so that all who run it run the very same files. */
export async function workloadOf(project: Project): Promise<Workload> {
  const folder = join(SCRATCH, `${project.suite}-${project.dialect}-${project.files}`);
  if (!workloads.has(folder)) {
    const env = await writeProject(folder, project);
    workloads.set(folder, { folder, env, tests: project.files * TESTS_IN_A_FILE });
  }
  return workloads.get(folder)!;
}

/** The command that runs a workload, with its output piped. */
export function commandOf(runner: Runner, { folder, env }: Workload): Deno.Command {
  const [program, ...args] = runner.command();
  const cache = runner.cold ? Deno.makeTempDirSync({ dir: SCRATCH }) : join(SCRATCH, "cache");
  // `DENO_JOBS` alone turns `--parallel` on.
  const jobs: Record<string, string> = args.includes("--parallel") ? { DENO_JOBS: `${LANES}` } : {};
  return new Deno.Command(program, {
    args,
    cwd: folder,
    env: { NO_COLOR: "1", AVOW_CACHE_DIR: cache, AVA_FORCE_CI: "not-ci", ...jobs, ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });
}

/**
 * Runs a command once, and returns the seconds that it took, or NaN if it did not pass every test.
 * `watch` is given its process id.
 */
export async function timeOnce(
  runner: Runner,
  workload: Workload,
  watch?: (pid: number) => () => void,
): Promise<number> {
  const command = commandOf(runner, workload);
  const start = performance.now();
  const child = command.spawn();
  const stopWatching = watch?.(child.pid);
  const { success, stdout, stderr } = await child.output();
  const seconds = (performance.now() - start) / 1000;
  stopWatching?.();
  const output = new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  const count = Number([...output.matchAll(new RegExp(runner.passed, "g"))].at(-1)?.[1] ?? 0);
  if (success && count === workload.tests) return seconds;
  const ending = output.trim().slice(-400).replace(/^/gm, "    | ");
  console.log(`  FAILED ${runner.name} passed ${count} of ${workload.tests} tests:\n${ending}`);
  Deno.exitCode = 1;
  return NaN;
}

/** The median of some numbers. It is NaN if there are none, or if one of them is. */
export function medianOf(numbers: readonly number[]): number {
  const sorted = numbers.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  if (numbers.some(Number.isNaN)) return NaN;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Prints the median of some times, with their range, and returns it. */
export function printTimes(name: string, times: readonly number[]): number {
  const median = medianOf(times);
  if (Number.isNaN(median)) return median;
  const range = `${Math.min(...times).toFixed(3)} to ${Math.max(...times).toFixed(3)}`;
  const spread = times.length === 1 ? "timed once" : range;
  console.log(`  ${name.padEnd(44)}${median.toFixed(3).padStart(8)} s  (${spread})`);
  return median;
}

/** Runs the runners in turn, once to warm up and then for each round. Returns their medians. */
export async function race(
  runners: readonly Runner[],
  workload: Workload,
  { rounds, slow, skip }: Options,
): Promise<number[]> {
  const times: number[][] = runners.map(() => []);
  const running = new Set(runners.filter(({ name }) => !skip.includes(name)));
  for (let round = 0; round <= rounds; round++) {
    for (const runner of running) {
      const seconds = await timeOnce(runner, workload);
      const isLast = Number.isNaN(seconds) || (round === 0 && !runner.isOurs && seconds > slow);
      if (round > 0 || isLast) times[runners.indexOf(runner)].push(seconds);
      if (isLast) running.delete(runner);
    }
  }
  return runners.map(({ name }, index) => printTimes(name, times[index]));
}

/** Prints a ratio beside its target. */
export function judge(
  what: string,
  ratio: number,
  bound: "at least" | "at most",
  target: number,
): void {
  if (Number.isNaN(ratio)) return console.log(`  ------ ${what}: not measured`);
  const isMet = bound === "at least" ? ratio >= target : ratio <= target;
  console.log(`  ${isMet ? "met   " : "MISSED"} ${what}: ${ratio.toFixed(2)} (${bound} ${target})`);
}
