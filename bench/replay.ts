// Replays a project's last commits under --since-last-run. After each it breaks one function, and
// every file that a full run then fails must fail under --since-last-run too.
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isScript } from "../compiler/extensions.ts";
import { forEachChild, isFunction, type Node, parseSource } from "../compiler/syntax.ts";
import type { RunEvent } from "../runner/protocol/events.ts";
import { shuffled } from "../runner/protocol/shuffle.ts";
import { judge, medianOf, SCRATCH } from "./measure.ts";
import type { Options } from "./options.ts";
import { avowOnNode, pathFor } from "./runners.ts";

interface Outcome {
  readonly ran: number;
  readonly total: number;
  readonly failed: readonly string[];
  readonly seconds: number;
}

const CACHE = join(SCRATCH, "replay-cache");
const SAVED_CACHE = join(SCRATCH, "replay-cache-saved");
const NO_SOURCE = /\.d\.ts$|\.(test|spec|bench|config)\.|(^|\/)(__\w+__|tests?)\//;

/** Runs a command with the project's programs on the PATH. */
function timed(folder: string, [program, ...args]: string[]): { seconds: number; stderr: string } {
  const PATH = pathFor(folder);
  const start = performance.now();
  const { stderr, error } = spawnSync(program, args, {
    cwd: folder,
    env: { ...process.env, PATH, AVOW_CACHE_DIR: CACHE },
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (error) throw error;
  return { seconds: (performance.now() - start) / 1000, stderr };
}

/** Gives what avow printed if it gave no verdict, as when a config needs a package that is gone. */
function runAvow(folder: string, args: readonly string[]): Outcome | string {
  const report = join(SCRATCH, "replay.jsonl");
  rmSync(report, { force: true });
  const command = [...avowOnNode().command(), `--reporter=json=${report}`, ...args];
  const { seconds, stderr } = timed(folder, command);
  const lines = readFileSync(report, { encoding: "utf8", flag: "a+" }).split("\n").filter(Boolean);
  const events: RunEvent[] = lines.map((line) => JSON.parse(line));
  if (events.at(-1)?.type !== "run-end") return stderr.trim().split("\n", 2).join(" ");
  const ends = events.filter((event) => event.type === "file-end");
  return {
    ran: ends.filter(({ remembered }) => !remembered).length,
    total: ends.length,
    failed: ends.filter(({ outcome }) => outcome === "failed").map(({ file }) => file),
    seconds,
  };
}

function sure(outcome: Outcome | string): Outcome {
  if (typeof outcome === "string") throw new Error(`avow gave no verdict: ${outcome}`);
  return outcome;
}

function describe({ ran, total, failed, seconds }: Outcome): string {
  return `${ran} of ${total} files, ${failed.length} failed, ${seconds.toFixed(1)} s`;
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

/** avow replaces a cache's files and never rewrites one, so links are as good as copies. */
function copyFolder(from: string, to: string): void {
  rmSync(to, { recursive: true, force: true });
  execFileSync("cp", ["-al", from, to]);
}

/** The part. It checks commits out in the folder, and at last what was checked out before. */
export function replay(options: Options): void {
  const { repository, commits, source, avowArguments, runner, breaks } = options;
  if (!repository) return console.log("  skipped: name an installed checkout with --repository");
  const folder = realpathSync(repository);
  const git = (...args: string[]): string[] =>
    execFileSync("git", args, { cwd: folder, encoding: "utf8" }).split("\n").filter(Boolean);
  if (git("status", "--porcelain", "--untracked-files=no").length > 0) {
    throw new Error(`${folder} has changes that a replay would undo. Commit or stash them.`);
  }
  const [start] = [...git("branch", "--show-current"), ...git("rev-parse", "HEAD")];
  const all = git("log", "--first-parent", "--format=%h", `-${commits + 1}`).reverse();
  const full = (): Outcome => sure(runAvow(folder, ["--no-since-last-run", ...avowArguments]));
  const since = (): Outcome | string => runAvow(folder, ["--since-last-run", ...avowArguments]);
  const outcomes: Outcome[] = [];
  let [failures, misses] = [0, 0];

  function compareBroken(commit: string): void {
    // What fails for the break must not tell a later run what to run.
    copyFolder(CACHE, SAVED_CACHE);
    const names = git("ls-files", "--", source).filter(isScript)
      .filter((name) => !NO_SOURCE.test(name));
    const place = breakOne(folder, names, parseInt(commit.slice(0, 7), 16));
    const [broken, { failed }] = [sure(since()), full()];
    const missed = failed.filter((file) => !broken.failed.includes(file));
    console.log(`    broken at ${place}: ${describe(broken)}; a full run fails ${failed.length}`);
    for (const file of missed) console.log(`    MISSED ${file}`);
    failures += failed.length;
    misses += missed.length;
    git("checkout", "--quiet", "--", ".");
    copyFolder(SAVED_CACHE, CACHE);
  }

  let hasRecord = false;
  try {
    for (const commit of all) {
      git("checkout", "--quiet", commit);
      const outcome = since();
      if (typeof outcome === "string") {
        console.log(`  ${commit}: left out, as it cannot run here: ${outcome}`);
        continue;
      }
      console.log(`  ${commit}: ${describe(outcome)}`);
      if (hasRecord) outcomes.push(outcome);
      if (hasRecord && breaks) compareBroken(commit);
      hasRecord = true;
    }
  } finally {
    git("checkout", "--quiet", "--force", start);
  }
  const median = medianOf(outcomes.map(({ seconds }) => seconds));
  const share = medianOf(outcomes.map(({ ran, total }) => ran / total));
  console.log(
    `  the median of ${outcomes.length} commits runs ${Math.round(share * 100)}% of the files, ` +
      `in ${median.toFixed(1)} s`,
  );
  if (breaks) console.log(`  ${misses} of ${failures} failures missed`);
  if (misses > 0) Deno.exitCode = 1;

  const [unchanged, plain] = [sure(since()), full()];
  for (const name of readdirSync(CACHE).filter((name) => name.startsWith("record-"))) {
    rmSync(join(CACHE, name), { recursive: true });
  }
  const recording = sure(since());
  for (const [name, outcome] of Object.entries({ unchanged, plain, recording })) {
    console.log(`  ${name}: ${describe(outcome)}`);
  }
  judge("unchanged / plain", unchanged.seconds / plain.seconds, "at most", 0.1);
  judge("recording / plain", recording.seconds / plain.seconds, "at most", 1.1);
  if (runner.length === 0) return;
  const { seconds } = timed(folder, [...runner]);
  console.log(`  ${runner.join(" ")}: ${seconds.toFixed(1)} s`);
  judge("the runner / the median commit", seconds / median, "at least", 10);
}
