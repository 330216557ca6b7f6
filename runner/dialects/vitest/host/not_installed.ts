// Files that were written for Vitest, in a project that has not installed it.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Suite, SuiteRequest } from "../../../host/dialect/dialect.ts";
import { globsMatcher } from "../../../host/discover/globs.ts";
import { nameOf } from "../../../host/discover/names.ts";
import { walk } from "../../../host/project/walk.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { defaultProject } from "./defaults.ts";
import { Planner } from "./plan.ts";

const CONFIG_FILE = /^(vite(st)?\.config|vitest\.(workspace|projects))\.\w+$/;

/** They run with Vitest's defaults. Throws if a config or a flag says otherwise. */
export async function readWithoutVitest(request: SuiteRequest): Promise<Suite> {
  const { cwd, command } = request;
  const needy = readdirSync(cwd).find((name) => CONFIG_FILE.test(name)) ??
    command?.args.find((word) => !/^(test|(--)?(run|watch))$/.test(word));
  if (needy) {
    throw new UsageError(
      `Only Vitest can say what ${needy} means, and it is not installed in ${cwd}. ` +
        'Install the project\'s packages, or add it with "npm install --save-dev vitest".',
    );
  }
  const project = defaultProject(cwd);
  const planner = new Planner(request, { seed: Date.now(), exposesGc: false });
  const isIncluded = await globsMatcher(project.include);
  return {
    listFiles() {
      const files: { path: string }[] = [];
      walk(cwd, {
        hidden: true,
        enters: (path) => path !== join(cwd, ".git"),
        // A glob passes over a hidden folder, which Vitest does not.
        file: (path) =>
          isIncluded(nameOf(cwd, path).replace(/(^|\/)\./g, "$1")) && files.push({ path }),
        unreadable() {},
      });
      return Promise.resolve(files);
    },
    searched: project.include,
    // The tests were written for Node, where objects have `__proto__`.
    config: { denoArguments: "Deno" in globalThis ? ["--unstable-unsafe-proto"] : [] },
    planOf: ({ path }, text) =>
      planner.planOf(project, { path, project: "", isTypeTest: false }, text),
  };
}
