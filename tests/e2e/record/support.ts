// Runs a project with --since-last-run, and says which files ran and why.
import assert from "node:assert/strict";
import { join, relative } from "node:path";
import type { Project, StartOptions } from "../harness.ts";

const shortName = (file: string) => file.replace(/^test\/|(\.test)?\.\w+$/g, "");

/** `ran` has the reason for each file that ran, by its short name. */
export async function sinceLastRun(project: Project, args: string[] = [], options?: StartOptions) {
  const result = await project.run(["--since-last-run", ...args], options);
  assert.ok(result.events.length > 0, result.stderr);
  const ran = Object.fromEntries(
    result.events.filter((event) => event.type === "file-start")
      .filter(({ remembered }) => !remembered).map(({ file, reason }) => [shortName(file), reason]),
  );
  const failed = result.events.filter((event) => event.type === "file-end")
    .filter(({ outcome }) => outcome === "failed").map(({ file }) => shortName(file)).sort();
  return { ...result, ran, failed };
}

/** The same in a copy of the project at another path, which is given the project's cache. */
export async function inAnotherCheckout(project: Project, options: StartOptions) {
  const copy = `${project.outside} (copy)`;
  assert.ok(new Deno.Command("cp", { args: ["-RP", project.outside, copy] }).outputSync().success);
  try {
    const env = { ...options.env, AVOW_CACHE_DIR: join(copy, "cache") };
    return await sinceLastRun(project, [], {
      env,
      cwd: relative(project.root, join(copy, "project")),
    });
  } finally {
    Deno.removeSync(copy, { recursive: true });
  }
}
