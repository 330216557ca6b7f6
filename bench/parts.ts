// The parts of the benchmark. Each sets avow beside one peer, and judges the ratio by its target.
import { applications } from "./applications.ts";
import { STD_CHECKOUT } from "./jsr.ts";
import { judge, printTimes, race, timeOnce, type Workload, workloadOf } from "./measure.ts";
import { PeakMemory } from "./memory.ts";
import type { Options } from "./options.ts";
import { reactWorkload } from "./react.ts";
import { replay } from "./replay.ts";
import * as runners from "./runners.ts";
import type { Dialect, Suite } from "./suites.ts";
import { timeEdits } from "./watch.ts";

const { avowOnDeno, avowOnNode, denoTest } = runners;
const FAST_DENO = denoTest("--parallel", "--no-check");

/** A part that runs once for each suite which can be written in its dialect. */
export interface Part {
  readonly title: string;
  /** Absent for a part that brings its own files. */
  readonly dialect?: Dialect;
  /** Whether those are the files of denoland/std. */
  readonly needsCheckout?: boolean;
  run(suite: Suite, options: Options): Promise<void>;
}

/** Races peers against avow on Node. Returns avow's time, and then theirs. */
async function raceOnNode(
  peers: readonly runners.Runner[],
  dialect: Dialect,
  suite: Suite,
  options: Options,
): Promise<number[]> {
  const workload = await workloadOf({ suite, dialect, files: options.files });
  return await race([avowOnNode(), ...peers], workload, options);
}

async function deno(suite: Suite, options: Options): Promise<void> {
  const coldAvow = { ...avowOnDeno(), name: "avow on Deno, cold cache", cold: true };
  const [warm, cold, , peer] = await race(
    [avowOnDeno(), coldAvow, avowOnDeno("--isolate=none"), FAST_DENO, denoTest()],
    await workloadOf({ suite, dialect: "deno", files: options.files }),
    options,
  );
  judge(`${FAST_DENO.name} / avow`, peer / warm, "at least", 5);
  judge(`${FAST_DENO.name} / avow, cold cache`, peer / cold, "at least", 2);
}

async function one(suite: Suite, options: Options): Promise<void> {
  const workload = await workloadOf({ suite, dialect: "deno", files: 1 });
  const rounds = options.rounds * 3;
  const [ours, peer] = await race([avowOnDeno(), FAST_DENO], workload, { ...options, rounds });
  judge(`avow / ${FAST_DENO.name}`, ours / peer, "at most", 1.5);
}

async function std(_suite: Suite, options: Options): Promise<void> {
  const [ours, peer] = await race(
    [avowOnDeno("collections"), denoTest("--parallel", "--no-check", "collections")],
    { folder: STD_CHECKOUT!, tests: 465 },
    options,
  );
  judge(`${FAST_DENO.name} / avow`, peer / ours, "at least", 4);
}

async function vitest(suite: Suite, options: Options): Promise<void> {
  const settings = [[], ["--no-isolate"], ["--no-isolate", "--pool=threads"]];
  const peers = settings.map((flags) => runners.vitest(...flags));
  const [ours, isolated, shared] = await raceOnNode(peers, "vitest", suite, options);
  judge("vitest / avow", isolated / ours, "at least", 10);
  judge("avow / vitest --no-isolate", ours / shared, "at most", suite === "heavy" ? 2 : 1);
}

async function ava(suite: Suite, options: Options): Promise<void> {
  const [ours, peer] = await raceOnNode([runners.ava()], "ava", suite, options);
  judge("ava / avow", peer / ours, "at least", 10);
}

async function node(suite: Suite, options: Options): Promise<void> {
  const peers = [runners.nodeTest(), runners.nodeTest("--test-isolation=none")];
  const [ours, peer] = await raceOnNode(peers, "node", suite, options);
  judge("node --test / avow", peer / ours, "at least", 10);
}

async function bun(suite: Suite, options: Options): Promise<void> {
  const peers = [runners.bunTest(`--parallel=${runners.LANES}`), runners.bunTest()];
  const [ours, peer] = await raceOnNode(peers, "vitest", suite, options);
  if (suite !== "plain") judge("avow / bun test --parallel", ours / peer, "at most", 2);
}

/** Runs a workload, and then one of ten times the files. Each is run once before, to fill the cache. */
async function compareSizes(
  runner: runners.Runner,
  files: number,
  workloadWith: (files: number) => Workload | Promise<Workload>,
): Promise<void> {
  const measure = async (files: number): Promise<{ time: number; memory: number }> => {
    const workload = await workloadWith(files);
    const peak = new PeakMemory();
    await timeOnce(runner, workload);
    const time = await timeOnce(runner, workload, peak.watch);
    printTimes(`${runner.name}, ${files} files, ${peak.megabytes.toFixed(0)} MB`, [time]);
    return { time, memory: Number.isNaN(time) ? NaN : peak.megabytes };
  };
  const [few, many] = [await measure(files), await measure(files * 10)];
  judge("time", many.time / few.time, "at most", 11);
  judge("memory", many.memory / few.memory, "at most", 1.5);
}

async function scale(suite: Suite, { files, skip }: Options): Promise<void> {
  for (const [runner, dialect] of [[avowOnDeno(), "deno"], [avowOnNode(), "node"]] as const) {
    if (skip.includes(runner.name)) continue;
    await compareSizes(runner, files, (files) => workloadOf({ suite, dialect, files }));
  }
}

async function react(): Promise<void> {
  const runner = { ...avowOnNode(), name: "avow on Node, heap of 256 MB" };
  const env = { NODE_OPTIONS: "--max-old-space-size=256" };
  await compareSizes(runner, 30, (files) => ({ ...reactWorkload(files), env }));
}

async function watch(suite: Suite, options: Options): Promise<void> {
  const single = await workloadOf({ suite, dialect: "deno", files: 1 });
  const [fresh] = await race([FAST_DENO], single, options);
  const workload = await workloadOf({ suite, dialect: "deno", files: options.files });
  const ours = printTimes("avow on Deno --watch", await timeEdits(workload, options.rounds));
  judge("save to verdict / deno test of that file", ours / fresh, "at most", 0.5);
}

/** The parts, by name. */
export const PARTS: Readonly<Record<string, Part>> = {
  apps: { title: "Applications", run: (_suite, options) => applications(options) },
  deno: { title: "Against deno test", dialect: "deno", run: deno },
  one: { title: "One file, against deno test", dialect: "deno", run: one },
  std: { title: "The collections folder of denoland/std", needsCheckout: true, run: std },
  vitest: { title: "Against Vitest", dialect: "vitest", run: vitest },
  ava: { title: "Against AVA", dialect: "ava", run: ava },
  node: { title: "Against node --test", dialect: "node", run: node },
  bun: { title: "Against Bun", dialect: "vitest", run: bun },
  scale: { title: "Ten times the files", dialect: "deno", run: scale },
  react: { title: "Memory, on React tests in jsdom", run: react },
  watch: { title: "Watch mode, from save to verdict", dialect: "deno", run: watch },
  replay: {
    title: "A project's last commits, under --since-last-run",
    run: (_, options) => Promise.resolve(replay(options)),
  },
};
