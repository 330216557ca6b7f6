// How each runner is started on two lanes, and where its output says how many tests passed.
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { nodeBuild } from "../tests/support/node_build.ts";
import { bunExecutable, NODE_VERSIONS, nodeFromNpm } from "../tests/support/peers.ts";

/** How many files every runner may run at once. */
export const LANES = 2;

/** A runner in one setting. */
export interface Runner {
  readonly name: string;
  /** Installs the runner if need be, and returns the words that start it. */
  command(): string[];
  /** Finds the number of tests that passed. */
  readonly passed: RegExp;
  /** Whether it is avow, which always gets a run to warm up. */
  readonly isOurs?: boolean;
  /** Whether avow's cache of compiled files is emptied before each run. */
  readonly cold?: boolean;
}

const CLI = fileURLToPath(new URL("../runner/cli.ts", import.meta.url));

// conda-forge's Node takes about three times as long to start, which would handicap the peers.
const node = (): string => nodeFromNpm(NODE_VERSIONS[24]);

/** A PATH that leads first to that Node, and then to the programs of the project in a folder. */
export function pathFor(folder: string): string {
  return [dirname(node()), join(folder, "node_modules", ".bin"), Deno.env.get("PATH")].join(
    delimiter,
  );
}

/** Makes a runner's settings, each of which is named by its flags. */
function settingsOf(name: string, passed: RegExp, start: () => string[]) {
  return (...flags: string[]): Runner => ({
    name: [name, ...flags].join(" "),
    passed,
    isOurs: name.startsWith("avow"),
    command: () => [...start(), ...flags],
  });
}

type Settings = (...flags: string[]) => Runner;

/** avow on Deno, from this checkout. Like the peer that it is judged by, it checks no types. */
export const avowOnDeno: Settings = settingsOf(
  "avow on Deno",
  /(\d+) tests? passed/,
  () => [Deno.execPath(), "run", "-A", CLI, "--no-check", `--concurrency=${LANES}`],
);

/** avow on Node 24, as npm would install it. */
export const avowOnNode: Settings = settingsOf(
  "avow on Node",
  /(\d+) tests? passed/,
  () => [node(), join(nodeBuild(), "runner", "cli.js"), `--concurrency=${LANES}`],
);

/** `deno test`, whose lanes under `--parallel` are set by `DENO_JOBS`. */
export const denoTest: Settings = settingsOf(
  "deno test",
  /(\d+) passed/,
  () => [Deno.execPath(), "test", "-A"],
);

/** `node --test`. */
export const nodeTest: Settings = settingsOf(
  "node --test",
  /pass (\d+)/,
  () => [node(), "--test", `--test-concurrency=${LANES}`],
);

/** AVA. */
export const ava: Settings = settingsOf(
  "ava",
  /(\d+) tests? passed/,
  () => [node(), "node_modules/.bin/ava", `--concurrency=${LANES}`],
);

/** Vitest. */
export const vitest: Settings = settingsOf(
  "vitest",
  /Tests\s+(\d+) passed/,
  () => [node(), "node_modules/vitest/vitest.mjs", "run", `--maxWorkers=${LANES}`],
);

/** `bun test`, which runs Vitest's files. */
export const bunTest: Settings = settingsOf(
  "bun test",
  /(\d+) pass/,
  () => [bunExecutable(), "test"],
);
