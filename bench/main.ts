// `deno task bench [PART...]`: avow beside other runners. docs/speed.md has the method and the results.
import { join } from "node:path";
import {
  type Contender,
  contender,
  environment,
  judge,
  median,
  race,
  SCRATCH,
  timeOnce,
} from "./measure.ts";
import { PeakMemory } from "./memory.ts";
import { avow, BUN, CLI, DENO_TEST, LANES, NODE_PEERS } from "./runners.ts";

const HUNDRED_FILES = { files: 100, tests: 20 };
const ONE_FILE = { files: 1, tests: 20 };

async function peers(): Promise<void> {
  const [warm, cold, onNode, ...others] = await race([
    contender(avow("avow"), HUNDRED_FILES),
    { ...contender(avow("avow, cold cache"), HUNDRED_FILES), cold: true },
    contender(avow("avow on Node 24", [], "node"), HUNDRED_FILES),
    ...[DENO_TEST, ...NODE_PEERS].map((runner) => contender(runner, HUNDRED_FILES)),
  ], 3);
  const ava = others[1 + NODE_PEERS.findIndex(({ name }) => name === "AVA")];
  judge("deno test / avow", others[0] / warm, "at least", 3);
  judge("fastest V8 peer / avow", Math.min(...others) / warm, "at least", 4.5);
  judge("fastest V8 peer / avow, cold cache", Math.min(...others) / cold, "at least", 3.5);
  judge("AVA / avow on Node 24", ava / onNode, "at least", 3);
}

async function modules(): Promise<void> {
  const runners = [avow("avow --isolate=modules", ["--isolate=modules"]), BUN];
  const [ours, bun] = await race(runners.map((runner) => contender(runner, HUNDRED_FILES)), 9);
  judge("avow --isolate=modules / bun test", ours / bun, "at most", 2);
}

async function one(): Promise<void> {
  const [ours, deno] = await race(
    [avow("avow"), DENO_TEST].map((runner) => contender(runner, ONE_FILE)),
    15,
  );
  judge("avow / deno test", ours / deno, "at most", 1);
}

async function watch(): Promise<void> {
  const [fresh] = await race([contender(DENO_TEST, ONE_FILE)], 9);
  const { folder, command: [program, ...args] } = contender(
    avow("avow", ["--watch"]),
    HUNDRED_FILES,
  );
  const env = environment(join(SCRATCH, "cache"));
  const child = new Deno.Command(program, {
    args,
    cwd: folder,
    env,
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const verdictOn = async (title: string): Promise<void> => {
    for (let text = ""; !(text.includes(title) && text.includes("Passed", text.indexOf(title)));) {
      const { value, done } = await output.read();
      if (done || text.includes("Failed")) {
        throw new Error(`Watch mode did not pass:\n${text.slice(-3000)}`);
      }
      text += value;
    }
  };
  const times: number[] = [];
  try {
    await verdictOn("2000 tests passed");
    const path = join(folder, "cart0.test.ts");
    const source = Deno.readTextFileSync(path);
    for (let edit = 0; edit < 9; edit++) {
      await new Promise((resolve) => setTimeout(resolve, 1000));
      const start = performance.now();
      Deno.writeTextFileSync(path, source.replace("adds item 0", `edit ${edit}`));
      await verdictOn(`edit ${edit}`);
      times.push((performance.now() - start) / 1000);
    }
  } finally {
    child.kill("SIGTERM");
    await child.status;
  }
  console.log(
    `  ${"avow --watch, from save to verdict".padEnd(36)}${median(times).toFixed(3).padStart(8)} s`,
  );
  judge("save to verdict / deno test", median(times) / fresh, "at most", 0.5);
}

async function std(): Promise<void> {
  const folder = Deno.env.get("AVOW_STD_CHECKOUT");
  if (!folder) {
    return console.log("  skipped: set AVOW_STD_CHECKOUT to a checkout of denoland/std at ca58f94");
  }
  const entry = (name: string, passed: RegExp, ...args: string[]): Contender => (
    { name, folder, passed, tests: 465, command: [Deno.execPath(), ...args, "collections"] }
  );
  const [ours, deno] = await race([
    entry("avow", avow("avow").passed, "run", "-A", CLI, `--concurrency=${LANES}`),
    entry("deno test", DENO_TEST.passed, "test", "-A", "--parallel", "--no-check"),
  ], 3);
  judge("deno test / avow", deno / ours, "at least", 2.5);
}

async function scale(): Promise<void> {
  for (const isolate of ["worker", "process", "modules"]) {
    const runner = avow(`--isolate=${isolate}`, [`--isolate=${isolate}`]);
    const measure = async (
      files: number,
      tests: number,
    ): Promise<{ time: number; memory: number }> => {
      const entry = contender(runner, { files, tests });
      const peak = new PeakMemory();
      await timeOnce(entry);
      const time = await timeOnce(entry, peak.watch);
      console.log(
        `  ${runner.name}, ${files} × ${tests}: ${time.toFixed(2)} s, ${
          peak.megabytes.toFixed(0)
        } MB`,
      );
      return { time, memory: peak.megabytes };
    };
    const [few, many] = [await measure(100, 20), await measure(1000, 20)];
    judge("time of 1,000 files / 100", many.time / few.time, "at most", 11);
    if (Deno.build.os === "linux") {
      judge("memory of 1,000 files / 100", many.memory / few.memory, "at most", 1.5);
    }
    const [small, large] = [await measure(1, 2000), await measure(1, 20_000)];
    judge("time of 20,000 tests / 2,000", large.time / small.time, "at most", 11);
  }
}

const PARTS: Record<string, [title: string, run: () => Promise<void>]> = {
  peers: ["100 files of 20 tests, each file isolated", peers],
  modules: ["100 files of 20 tests, in reused workers", modules],
  one: ["One file of 20 tests", one],
  watch: ["Watch mode", watch],
  std: ["The collections folder of denoland/std", std],
  scale: ["Ten times the work", scale],
};

try {
  const unknown = Deno.args.find((name) => !(name in PARTS));
  if (unknown) {
    throw new Error(`There is no part "${unknown}". There are ${Object.keys(PARTS).join(", ")}.`);
  }
  for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) {
    console.log(`\n${PARTS[name][0]}`);
    await PARTS[name][1]();
  }
} finally {
  Deno.removeSync(SCRATCH, { recursive: true });
}
