// Runs a project under Jest as well.
import { join } from "node:path";
import { installPeers } from "../../../support/peers.ts";
import type { Project } from "../../harness.ts";
import { markers, runPeer } from "../accounts.ts";

/** `AVOW_TEST_JEST=28.1.3` holds avow against another version. */
export const VERSION = Deno.env.get("AVOW_TEST_JEST") ?? "30.2.0";

/** The major version before. */
export const OLDER_VERSION = "29.7.0";

function peers(version: string): string {
  const folder = installPeers(
    `jest@${version}`,
    `jest-environment-jsdom@${version}`,
    "@babel/preset-env@7.28.5",
    "@babel/preset-typescript@7.28.5",
    // Jest 30's resolver. This release gets its addon through `createRequire`.
    "unrs-resolver@1.11.1",
    "ts-jest@29.4.5",
    "typescript@5.9.3",
  );
  return join(folder, "node_modules");
}

/** Writes a project that has Jest, with Babel's usual presets. Its `setup.js` has the markers. */
export function writeProject(
  project: Project,
  config: object | undefined,
  files: Record<string, string>,
  test = "jest",
  version = VERSION,
): void {
  project.write({
    "package.json": JSON.stringify({ scripts: { test }, jest: config }),
    "babel.config.json": JSON.stringify({
      presets: [["@babel/preset-env", { targets: { node: "20" } }], "@babel/preset-typescript"],
    }),
    "setup.js": `
      const { appendFileSync } = require("fs"), { relative } = require("path"), { inspect } = require("util");
      ${markers(project)}`,
    ...files,
  });
  // Above the project, so that it can have packages of its own.
  Deno.symlinkSync(peers(version), join(project.outside, "node_modules"));
}

/** Runs the project's `test` script, which starts Jest. */
export function runJest(project: Project, ...args: string[]) {
  const script: string = JSON.parse(project.read("package.json")).scripts.test;
  const variables = Array.from(script.matchAll(/(\w+)=(\w+)/g), (match) => match.slice(1));
  return runPeer(project, [
    ...script.match(/--experimental-\S+/g) ?? [],
    join(project.outside, "node_modules/jest/bin/jest.js"),
    "--json",
    "--runInBand",
    "--forceExit",
    ...args,
  ], { ...Object.fromEntries(variables), TMPDIR: project.outside });
}
