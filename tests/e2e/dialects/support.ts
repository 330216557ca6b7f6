// Runs a project under its own runner as well.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { installPeers, nodeExecutable } from "../../support/peers.ts";
import type { Project, Result } from "../harness.ts";
import { byFile } from "./random_trees.ts";

export const TWO = ["deno", "node24"] as const;

/** The node_modules that has Mocha and chai. */
export function peers(): string {
  return join(installPeers("mocha@12.0.3", "chai@4.5.0"), "node_modules");
}

/** Gives a project Mocha, of the usual version or another, and chai. */
export function installMocha(project: Project, version?: string): void {
  const from = version ? join(installPeers(`mocha@${version}`), "node_modules") : peers();
  const folder = join(project.root, "node_modules");
  Deno.mkdirSync(folder, { recursive: true });
  for (const [name, at] of [["mocha", from], ["chai", peers()]]) {
    rmSync(join(folder, name), { force: true });
    Deno.symlinkSync(join(at, name), join(folder, name));
  }
}

/** The first line of a CommonJS file that has `assert`, `mark` and `sleep`. */
export function prelude(project: Project): string {
  const marks = JSON.stringify(join(project.outside, "marks"));
  return 'const assert = require("node:assert"); ' +
    `const mark = (text) => require("node:fs").appendFileSync(${marks}, text + "\\n"); ` +
    "const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));";
}

/** Writes a package.json with a `test` script, and files that start with the prelude. */
export function writeProject(
  project: Project,
  test: string,
  files: Record<string, string>,
  more = {},
): void {
  project.write({ "package.json": JSON.stringify({ scripts: { test }, ...more }) });
  for (const [name, text] of Object.entries(files)) {
    project.write({ [name]: prelude(project) + text });
  }
}

/** Runs Node 24 in the project. Returns what it printed and the marks that it left. */
export async function runNode(project: Project, args: string[], env = {}) {
  const before = project.marks().length;
  const { code, stdout, stderr } = await new Deno.Command(nodeExecutable(24), {
    args,
    cwd: project.root,
    env,
  })
    .output();
  const [out, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  return { code, stdout: out, stderr: errors, marks: project.marks().slice(before) };
}

/** Runs Mocha. Each verdict is `title: outcome`, and a hook's is `hook f1.: failed`. */
export async function runMocha(project: Project, ...args: string[]) {
  const ended = await runNode(project, [
    join(project.root, "node_modules/mocha/bin/mocha.js"),
    "--reporter=json",
    "--exit",
    ...args,
  ]);
  const { passes, failures, pending } = JSON.parse(ended.stdout);
  const outcomes = new Map<string, string>();
  const failedHooks: string[] = [];
  for (const [tests, outcome] of [[passes, "passed"], [pending, "skipped"], [failures, "failed"]]) {
    for (const { title, fullTitle } of tests) {
      if (title.includes('" hook')) failedHooks.push(fullTitle);
      else outcomes.set(fullTitle, outcome);
    }
  }
  return { ...ended, failedHooks, verdicts: [...outcomes].map((pair) => pair.join(": ")).sort() };
}

/** avow's verdicts in the same form. Other runners say nothing of a retry, or of what never ran. */
export function verdictsOf({ events }: Result): string[] {
  return events.filter((event) => event.type === "test-end").filter(({ outcome }) =>
    outcome !== "not-run"
  )
    .map(({ path, outcome }) => `${path!.join(" ")}: ${outcome.replace("flaky", "passed")}`).sort();
}

/** The messages of a run's notices, as one text. */
export function noticesOf({ events }: Result): string {
  return events.flatMap((event) => event.type === "notice" ? [event.message] : []).join("\n");
}

/** Compares lists of lines file by file, and shows the first tree on which the runners disagree. */
export function assertSameByFile(
  trees: readonly string[],
  actual: string[],
  expected: string[],
): void {
  const [ours, theirs] = [byFile(actual), byFile(expected)];
  const wrong = [...trees.keys()].filter((file) => `${ours[file]}` !== `${theirs[file]}`)
    .sort((a, b) => trees[a].length - trees[b].length);
  if (wrong.length === 0) return;
  const [file] = wrong;
  assert.fail(
    `${wrong.length} trees differ:\n${trees[file]}\nours:   ${ours[file]}\ntheirs: ${theirs[file]}`,
  );
}
