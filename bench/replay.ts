// Replays a project's last commits under --since-last-run. After each it breaks one function, and
// every file that a full run then fails must fail under --since-last-run too.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isScript } from "../compiler/extensions.ts";
import { forEachChild, isFunction, type Node, parseSource } from "../compiler/syntax.ts";
import type { RunEvent } from "../runner/protocol/events.ts";
import { shuffled } from "../runner/protocol/shuffle.ts";
import { SCRATCH } from "./measure.ts";
import type { Options } from "./options.ts";
import { avowOnNode } from "./runners.ts";

interface Outcome {
  readonly ran: number;
  readonly total: number;
  readonly failed: readonly string[];
  /** Of avow and the processes that it has waited for. */
  readonly cpuSeconds: number;
}

const CACHE = join(SCRATCH, "replay-cache");
const SAVED_CACHE = join(SCRATCH, "replay-cache-saved");
const NO_SOURCE = /\.d\.ts$|\.(test|spec|bench|config)\.|(^|\/)(__\w+__|tests?)\//;

function runAvow(folder: string, args: readonly string[]): Outcome {
  const report = join(SCRATCH, "replay.jsonl");
  const command = [...avowOnNode().command(), `--reporter=json=${report}`, ...args];
  rmSync(report, { force: true });
  const { stderr } = spawnSync("bash", ["-c", 'TIMEFORMAT="%U %S"; time "$@"', "-", ...command], {
    cwd: folder,
    env: { ...process.env, AVOW_CACHE_DIR: CACHE },
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  const lines = readFileSync(report, { encoding: "utf8", flag: "a+" }).split("\n").filter(Boolean);
  const events: RunEvent[] = lines.map((line) => JSON.parse(line));
  if (events.at(-1)?.type !== "run-end") throw new Error(`avow gave no verdict:\n${stderr}`);
  const ends = events.filter((event) => event.type === "file-end");
  const [user, system] = stderr.trim().split("\n").at(-1)!.split(" ").map(Number);
  return {
    ran: ends.filter(({ remembered }) => !remembered).length,
    total: ends.length,
    failed: ends.filter(({ outcome }) => outcome === "failed").map(({ file }) => file),
    cpuSeconds: user + system,
  };
}

function describe({ ran, total, failed, cpuSeconds }: Outcome): string {
  return `${ran} of ${total} files, ${failed.length} failed, ${cpuSeconds.toFixed(1)} s of CPU`;
}

/** Has a function that the seed chooses throw. Returns its place. */
function breakOne(folder: string, names: readonly string[], seed: number): string {
  for (const name of shuffled(names, seed, (name) => name)) {
    const { program, text, lines } = parseSource(readFileSync(join(folder, name), "utf8"), name);
    const starts: number[] = [];
    const visit = (node: Node): void => {
      if (isFunction(node) && node.body.type === "BlockStatement") starts.push(node.body.start + 1);
      forEachChild(node, visit);
    };
    visit(program);
    const [at] = shuffled(starts, seed, String);
    if (at === undefined) continue;
    writeFileSync(join(folder, name), `${text.slice(0, at)} throw new Error();${text.slice(at)}`);
    return `${name}:${lines.locate(at).line + 1}`;
  }
  throw new Error("No file that --source names has a function to break.");
}

function copyFolder(from: string, to: string): void {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true });
}

/** The part. It checks commits out in the folder, and at last what was checked out before. */
export function replay({ repository, commits, source, avowArguments }: Options): void {
  if (!repository) return console.log("  skipped: name an installed checkout with --repository");
  const folder = realpathSync(repository);
  const git = (...args: string[]): string[] =>
    execFileSync("git", args, { cwd: folder, encoding: "utf8" }).split("\n").filter(Boolean);
  if (git("status", "--porcelain", "--untracked-files=no").length > 0) {
    throw new Error(`${folder} has changes that a replay would undo. Commit or stash them.`);
  }
  const [start] = [...git("branch", "--show-current"), ...git("rev-parse", "HEAD")];
  const [first, ...rest] = git("log", "--first-parent", "--format=%h", `-${commits + 1}`).reverse();
  const full = (): Outcome => runAvow(folder, ["--no-since-last-run", ...avowArguments]);
  const since = (): Outcome => runAvow(folder, ["--since-last-run", ...avowArguments]);
  const shares: number[] = [];
  let [failures, misses] = [0, 0];
  try {
    git("checkout", "--quiet", first);
    console.log(`  with empty caches: ${describe(full())}`);
    const plain = full();
    console.log(`  a full run: ${describe(plain)}`);
    console.log(`  recording: ${describe(since())}`);
    console.log(`  nothing changed: ${describe(since())}`);
    for (const commit of rest) {
      git("checkout", "--quiet", commit);
      const outcome = since();
      shares.push(outcome.cpuSeconds / plain.cpuSeconds);
      console.log(`  ${commit}: ${describe(outcome)}`);
      // What fails for the break must not tell a later run what to run.
      copyFolder(CACHE, SAVED_CACHE);
      const names = git("ls-files", "--", source).filter(isScript)
        .filter((name) => !NO_SOURCE.test(name));
      const place = breakOne(folder, names, parseInt(commit.slice(0, 7), 16));
      const [broken, { failed }] = [since(), full()];
      const missed = failed.filter((file) => !broken.failed.includes(file));
      console.log(`    broken at ${place}: ${describe(broken)}; a full run fails ${failed.length}`);
      for (const file of missed) console.log(`    MISSED ${file}`);
      failures += failed.length;
      misses += missed.length;
      git("checkout", "--quiet", "--", ".");
      copyFolder(SAVED_CACHE, CACHE);
    }
  } finally {
    git("checkout", "--quiet", "--force", start);
  }
  const median = shares.sort((a, b) => a - b)[shares.length >> 1];
  console.log(`  the median commit takes ${Math.round(median * 100)}% of a full run's CPU time`);
  console.log(`  ${misses} of ${failures} failures missed`);
  if (misses > 0) Deno.exitCode = 1;
}
