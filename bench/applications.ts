// Times real projects, each under its own runner and under avow. docs/speed.md has the method.
import { readFileSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { judge, medianOf, printTimes, SCRATCH } from "./measure.ts";
import type { Options } from "./options.ts";
import { avowOnNode, pathFor } from "./runners.ts";

/** An entry of bench.json. Its key is the name of the project's folder. */
interface Application {
  /** Runs the tests once. The program is one of node_modules/.bin, and spaces part the words. */
  readonly command: string;
  /** What avow is given, if it does not know that program. Otherwise it is given `command`. */
  readonly avow?: string;
  /** These follow both commands. */
  readonly paths?: readonly string[];
  /** Further flags for the runner alone. Each is tried, and the quickest is kept. */
  readonly settings?: readonly string[];
  /** The folders within the project, besides the usual ones, in which its runner keeps a cache. */
  readonly caches?: readonly string[];
}

/** How many times as fast as its runner avow is on one project. */
interface Ratios {
  readonly warm: number;
  readonly cold: number;
}

interface Finished {
  readonly seconds: number;
  readonly success: boolean;
  readonly output: string;
}

const LIST = "bench.json";
const USUAL_CACHES = ["node_modules/.cache", "node_modules/.vite"];

const wordsOf = (text: string): string[] => text.split(" ").filter(Boolean);

async function run(
  [program, ...args]: readonly string[],
  cwd: string,
  variables: Record<string, string> = {},
): Promise<Finished> {
  const PATH = pathFor(cwd);
  const env = { NO_COLOR: "1", PATH, ...variables };
  const start = performance.now();
  const { success, stdout, stderr } = await new Deno.Command(program, { args, cwd, env }).output();
  const seconds = (performance.now() - start) / 1000;
  return { seconds, success, output: `${Buffer.concat([stdout, stderr])}` };
}

function fail(what: string, { output }: Finished): void {
  console.log(`  FAILED ${what}:\n${output.trim().slice(-800).replace(/^/gm, "    | ")}`);
  Deno.exitCode = 1;
}

/** Empties the caches within a project. Returns the variables that lead all others to a new folder. */
function emptyCaches(folder: string, { caches = [] }: Application): Record<string, string> {
  for (const cache of [...USUAL_CACHES, ...caches]) {
    rmSync(join(folder, cache), { recursive: true, force: true });
  }
  const empty = Deno.makeTempDirSync({ dir: SCRATCH });
  return { TMPDIR: empty, XDG_CACHE_HOME: empty, AVOW_CACHE_DIR: empty };
}

async function timeApplication(
  folder: string,
  application: Application,
  { rounds, cold }: Options,
): Promise<Ratios> {
  const { command, avow = command, paths = [], settings = [""] } = application;
  const [node, cli] = avowOnNode().command();
  const ours = [...wordsOf(avow), ...paths];
  const [program, ...args] = [...wordsOf(command), ...paths];
  const theirs = (setting: string): string[] => [
    join(folder, "node_modules", ".bin", program),
    ...args,
    ...wordsOf(setting),
  ];

  // This also warms up both.
  const compared = await run([node, cli, "compare", ...ours], folder);
  if (!compared.success) {
    fail("the comparison of verdicts", compared);
    return { warm: NaN, cold: NaN };
  }
  const [, verdict, tests] = /^ *The runner +(passed|failed) · (.+?) · /m.exec(compared.output)!;
  const handedOver = /avow handed over .*/.exec(compared.output) ?? [];
  console.log(`  ${tests} with the same verdicts, and both runs ${verdict}.`, ...handedOver);
  const hasVerdict = ({ success }: Finished): boolean => success === (verdict === "passed");
  const time = async (words: string[], variables?: Record<string, string>): Promise<number> => {
    const finished = await run(words, folder, variables);
    if (hasVerdict(finished)) return finished.seconds;
    fail(`${words.join(" ")} ended otherwise`, finished);
    return NaN;
  };

  let best = { setting: settings[0], seconds: Infinity };
  for (const setting of settings) {
    const finished = await run(theirs(setting), folder);
    const { seconds } = finished;
    if (!hasVerdict(finished)) console.log(`  Left out, as it ends otherwise: ${setting}`);
    else if (seconds < best.seconds) best = { setting, seconds };
  }
  const [runner, own] = [theirs(best.setting), [node, cli, ...ours]];
  const name = `${program} ${best.setting}`.trim();
  const runnerTimes = [best.seconds === Infinity ? await time(runner) : best.seconds];
  const ownTimes = [await time(own)];
  for (let round = 1; round < rounds; round++) {
    runnerTimes.push(await time(runner));
    ownTimes.push(await time(own));
  }
  const warm = printTimes(name, runnerTimes) / printTimes("avow", ownTimes);
  console.log(`  warm: ${warm.toFixed(2)} times as fast`);
  if (!cold) return { warm, cold: NaN };

  const timeCold = async (name: string, words: string[]): Promise<number> =>
    printTimes(`${name}, cold`, [await time(words, emptyCaches(folder, application))]);
  const ratio = await timeCold(name, runner) / await timeCold("avow", own);
  console.log(`  cold: ${ratio.toFixed(2)} times as fast`);
  return { warm, cold: ratio };
}

/** Prints the median and the range of the ratios that were measured, and returns those. */
function summarize(kind: keyof Ratios, results: ReadonlyMap<string, Ratios>): number[] {
  const ratios = [...results.values()].map((one) => one[kind]).filter(Number.isFinite);
  if (ratios.length === 0) return ratios;
  const [median, least, most] = [medianOf(ratios), Math.min(...ratios), Math.max(...ratios)]
    .map((ratio) => ratio.toFixed(2));
  const share = `${ratios.length} of ${results.size} projects`;
  console.log(`  ${kind}: median ${median}, from ${least} to ${most}, over ${share}`);
  return ratios;
}

/** Times the projects that the folder's bench.json lists, and reports on each as it ends. */
export async function applications(options: Options): Promise<void> {
  if (!options.apps) {
    return console.log(`  skipped: give --apps a folder of installed projects, with a ${LIST}`);
  }
  const path = join(options.apps, LIST);
  const listed: Record<string, Application> = JSON.parse(readFileSync(path, "utf8"));
  const names = options.projects ?? Object.keys(listed);
  const lacking = names.find((name) => typeof listed[name]?.command !== "string");
  if (lacking !== undefined) throw new Error(`${path} has no "command" for "${lacking}".`);

  const results = new Map<string, Ratios>();
  for (const name of names) {
    console.log(`\n${name}`);
    const folder = realpathSync(join(options.apps, name));
    results.set(name, await timeApplication(folder, listed[name], options));
  }
  console.log(`\n${"Times as fast".padEnd(38)}${"warm".padStart(8)}${"cold".padStart(8)}`);
  for (const [name, { warm, cold }] of results) {
    const cells = [warm, cold].map((ratio) => (ratio ? ratio.toFixed(2) : "-").padStart(8));
    console.log(`  ${name.padEnd(36)}${cells.join("")}`);
  }
  const [warm, cold] = [summarize("warm", results), summarize("cold", results)];
  judge("runner / avow, the median", medianOf(warm), "at least", 2.5);
  judge("avow / runner, the worst", 1 / Math.min(...warm) || NaN, "at most", 1.1);
  judge("runner / avow, cold, the median", medianOf(cold), "at least", 1.5);
}
