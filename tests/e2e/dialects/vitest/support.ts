// Runs a project under Vitest as well, and compares what the two runners did.
import { join } from "node:path";
import { installPeers } from "../../../support/peers.ts";
import type { Project } from "../../harness.ts";
import { markers, runPeer } from "../accounts.ts";

export { assertAsTitled, assertSame, runAvow } from "../accounts.ts";

/** `AVOW_TEST_VITEST=3.2.4` holds avow against another version in place of the older one. */
export const OLDER = Deno.env.get("AVOW_TEST_VITEST") ?? "4.1.10";
export const NEWER = "5.1.2";

/** Gives some text only for the versions of Vitest from one on. */
export type Since = (major: number, text: string) => string;

export const sinceFor = (version: string): Since => (major, text) =>
  parseInt(version) >= major ? text : "";

const peers = (version: string) =>
  join(installPeers(`vitest@${version}`, "jsdom@26.1.0", "happy-dom@20.0.11"), "node_modules");

/**
 * Writes a project that has Vitest and both DOMs. Its `setup.js` gives each file `mark(...values)`,
 * `attempt(act)`, which marks a result or that there was none, and `sleep(ms)`.
 */
export function writeProject(
  project: Project,
  files: Record<string, string>,
  version = NEWER,
): void {
  project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "vitest run" } }',
    "setup.js": `
      import { appendFileSync } from "node:fs";
      import { relative } from "node:path";
      import { inspect } from "node:util";
      import { expect } from "vitest";
      ${markers(project)}`,
    ...files,
  });
  link(project, version, ["vitest", "vite", "jsdom", "happy-dom"]);
}

/** Gives a project some of the installed packages. */
export function linkPeers(project: Project, ...names: string[]): void {
  link(project, NEWER, names);
}

function link(project: Project, version: string, names: string[]): void {
  Deno.mkdirSync(join(project.root, "node_modules"), { recursive: true });
  for (const name of names) {
    Deno.symlinkSync(join(peers(version), name), join(project.root, "node_modules", name));
  }
}

/** Runs Vitest in the project. */
export function runVitest(project: Project, ...args: string[]) {
  return runPeer(project, [
    join(project.root, "node_modules/vitest/vitest.mjs"),
    "run",
    "--reporter=json",
    ...args,
  ]);
}
