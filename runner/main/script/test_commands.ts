// Finds the test commands of a script without running any of it.
import { resolve } from "node:path";
import process from "node:process";
import type { CommandOptions } from "../../host/config/options.ts";
import { statOf } from "../../host/project/json_file.ts";
import { findRoot } from "../../host/project/manifests.ts";
import { packageFoldersAt } from "../../host/project/members.ts";
import { withAbsolutePaths } from "./command_options.ts";
import { type DirectPlan, optionsOf, planRun } from "./plan.ts";
import { type Script, testScriptsAt } from "./scripts.ts";
import { IN_PACKAGES } from "./shell_plan.ts";
import { readScript } from "./steps.ts";

/** A runner's command, and the variables that the script gives it. */
export type TestCommand = Omit<DirectPlan, "kind">;

/** Where a script shows no such command, the project's runner is taken with its defaults. */
export async function testCommandsOf(root: string, typed: CommandOptions): Promise<TestCommand[]> {
  const plan = await planRun({ ...typed, paths: undefined }, "command");
  if (plan.kind === "direct") return [plan];
  return await commandsAt(root, new Set());
}

async function commandsAt(root: string, seen: Set<string>): Promise<TestCommand[]> {
  if (seen.has(root)) return [];
  seen.add(root);
  const plain = { options: { cwd: root }, variables: {} };
  const scripts = testScriptsAt(root);
  if (!scripts) return [plain];
  const commands: TestCommand[] = [];
  const folders = new Map<Script, string>();
  for (const step of (await readScript(scripts, "test")).steps) {
    const cwd = folders.get(step.script) ?? root;
    const [program, operand] = step.words.map(({ value }) => value);
    if (/^(cd|pushd)$/.test(program) && operand) {
      // The steps do not say where a subshell ends, and with it a change of folder.
      const folder = [cwd, root].map((base) => resolve(base, operand))
        .find((path) => statOf(path));
      folders.set(step.script, folder ?? cwd);
    } else if (step.kind === "launcher") {
      const packages = IN_PACKAGES.test(step.text)
        ? packageFoldersAt(root).filter((folder) => testScriptsAt(folder))
        : [findRoot(cwd)];
      for (const folder of packages) commands.push(...await commandsAt(folder, seen));
    } else {
      const scripted = optionsOf(step, { ...scripts, root: cwd });
      if (!scripted) continue;
      const command = scripted.command && { ...scripted.command, cwd };
      const ownTests = scripted.ownTests && !commands.some(({ options }) => options.cwd === cwd);
      commands.push({
        options: { ...withAbsolutePaths(scripted, cwd), cwd, command, ownTests },
        variables: {
          ...scripts.environment(cwd, process.env),
          ...scripts.variablesOf(step.script),
          ...step.variables,
        },
      });
    }
  }
  return commands.length > 0 ? commands : [plain];
}
