// How each runner is set up and started on two lanes, and where its output says how many passed.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { nodeBuild } from "../tests/support/node_build.ts";
import { bunExecutable, installPeers, NODE_VERSIONS, nodeFromNpm } from "../tests/support/peers.ts";
import { type Dialect, DIALECTS } from "./suite.ts";

/** How many files every runner may run at once. */
export const LANES = 2;

/** A runner under test. */
export interface Runner {
  readonly name: string;
  readonly dialect: Dialect;
  /** Adds what the runner needs to a suite's folder, and returns the command. */
  setUp(folder: string): string[];
  /** Finds the number of tests that passed. */
  readonly passed: RegExp;
}

/** The command line of this checkout. */
export const CLI: string = fileURLToPath(new URL("../runner/cli.ts", import.meta.url));

function denoProject(folder: string): void {
  Deno.writeTextFileSync(join(folder, "deno.json"), "{}");
}

function nodeProject(folder: string, manifest: object = {}, peer?: string): string {
  Deno.writeTextFileSync(
    join(folder, "package.json"),
    JSON.stringify({ type: "module", ...manifest }),
  );
  if (peer) {
    Deno.symlinkSync(join(installPeers(peer), "node_modules"), join(folder, "node_modules"));
  }
  // conda-forge's Node takes about three times as long to start, which would handicap the peers.
  return nodeFromNpm(NODE_VERSIONS[24]);
}

/** avow on Deno or on Node 24. */
export function avow(
  name: string,
  flags: readonly string[] = [],
  runtime: "deno" | "node" = "deno",
): Runner {
  return {
    name,
    dialect: DIALECTS.avow,
    passed: /(\d+) tests? passed/,
    setUp(folder) {
      const rest = [`--concurrency=${LANES}`, ...flags];
      if (runtime === "node") {
        return [nodeProject(folder), join(nodeBuild(), "runner", "cli.js"), ...rest];
      }
      denoProject(folder);
      return [Deno.execPath(), "run", "-A", CLI, ...rest];
    },
  };
}

/** `deno test`, whose lanes are set by `DENO_JOBS`. */
export const DENO_TEST: Runner = {
  name: "deno test",
  dialect: DIALECTS.deno,
  passed: /(\d+) passed/,
  setUp(folder) {
    denoProject(folder);
    return [Deno.execPath(), "test", "-A", "--parallel", "--no-check"];
  },
};

/** The runners on Node 24. */
export const NODE_PEERS: readonly Runner[] = [
  {
    name: "node --test",
    dialect: DIALECTS.node,
    passed: /pass (\d+)/,
    setUp: (folder) => [nodeProject(folder), "--test", `--test-concurrency=${LANES}`],
  },
  {
    name: "AVA",
    dialect: DIALECTS.ava,
    passed: /(\d+) tests? passed/,
    setUp: (folder) => [
      nodeProject(folder, { ava: { extensions: ["ts"] } }, "ava@8.6.0"),
      "node_modules/.bin/ava",
      `--concurrency=${LANES}`,
    ],
  },
  {
    name: "Vitest",
    dialect: DIALECTS.vitest,
    passed: /Tests\s+(\d+) passed/,
    setUp: (folder) => [
      nodeProject(folder, {}, "vitest@5.1.2"),
      "node_modules/vitest/vitest.mjs",
      "run",
      `--maxWorkers=${LANES}`,
    ],
  },
];

/** `bun test`. */
export const BUN: Runner = {
  name: "bun test",
  dialect: DIALECTS.bun,
  passed: /(\d+) pass/,
  setUp: () => [bunExecutable(), "test", `--parallel=${LANES}`],
};
