// Times whole commands side by side, and refuses a run that did not pass every test.
import { join } from "node:path";
import { LANES, type Runner } from "./runners.ts";
import { type Size, writeSuite } from "./suite.ts";

/** A command that is ready to be timed. */
export interface Contender {
  readonly name: string;
  readonly folder: string;
  readonly command: readonly string[];
  readonly passed: RegExp;
  readonly tests: number;
  /** Whether avow's cache of compiled files is emptied before each run. */
  readonly cold?: boolean;
}

/** Where suites and caches are made. The caller removes it. */
export const SCRATCH: string = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "avow-bench-" }));

let folders = 0;

/** Writes a suite for a runner. */
export function contender(runner: Runner, size: Size): Contender {
  const folder = join(SCRATCH, String(++folders));
  writeSuite(folder, runner.dialect, size);
  const { name, passed } = runner;
  return { name, folder, command: runner.setUp(folder), passed, tests: size.files * size.tests };
}

/** The variables that every command gets. */
export function environment(cache: string): Record<string, string> {
  return { NO_COLOR: "1", DENO_JOBS: String(LANES), AVOW_CACHE_DIR: cache, AVA_FORCE_CI: "not-ci" };
}

/** Runs a command once, and returns the seconds that it took. `watch` is given its process id. */
export async function timeOnce(
  { name, folder, command: [program, ...args], passed, tests, cold }: Contender,
  watch?: (pid: number) => () => void,
): Promise<number> {
  const cache = cold ? Deno.makeTempDirSync({ dir: SCRATCH }) : join(SCRATCH, "cache");
  const options = {
    args,
    cwd: folder,
    env: environment(cache),
    stdout: "piped",
    stderr: "piped",
  } as const;
  const start = performance.now();
  const child = new Deno.Command(program, options).spawn();
  const stopWatching = watch?.(child.pid);
  const { success, stdout, stderr } = await child.output();
  const seconds = (performance.now() - start) / 1000;
  stopWatching?.();
  const output = new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  const count = Number([...output.matchAll(new RegExp(passed, "g"))].at(-1)?.[1]);
  if (success && count === tests) return seconds;
  throw new Error(`${name} passed ${count} of ${tests} tests:\n${output.slice(-3000)}`);
}

/** The middle value. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs the contenders in turn, once to warm up and then `rounds` times. Returns the medians. */
export async function race(contenders: readonly Contender[], rounds: number): Promise<number[]> {
  const times: number[][] = contenders.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, entry] of contenders.entries()) {
      const seconds = await timeOnce(entry);
      if (round > 0) times[index].push(seconds);
    }
  }
  contenders.forEach(({ name, tests }, index) => {
    const [least, most] = [Math.min(...times[index]), Math.max(...times[index])].map((s) =>
      s.toFixed(3)
    );
    const middle = median(times[index]).toFixed(3).padStart(8);
    console.log(`  ${name.padEnd(36)}${middle} s  (${least} to ${most}; ${tests} passed)`);
  });
  return times.map(median);
}

/** Prints a ratio beside its target. */
export function judge(
  what: string,
  ratio: number,
  bound: "at least" | "at most",
  target: number,
): void {
  const isMet = bound === "at least" ? ratio >= target : ratio <= target;
  console.log(`  ${isMet ? "met   " : "MISSED"} ${what}: ${ratio.toFixed(2)} (${bound} ${target})`);
}
