// Starts a test script as its package manager would, with runners intercepted.
import { type ChildProcess, spawn, type StdioOptions } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { statOf } from "../../host/project/json_file.ts";
import { ancestorsOf } from "../../host/project/manifests.ts";
import { intercept, onPath } from "./intercept.ts";
import { npmSetting } from "./npm_settings.ts";
import type { Script } from "./scripts.ts";
import type { ShellPlan } from "./shell_plan.ts";
import { quoted } from "./shell_syntax.ts";
import { RUNNING_SCRIPT } from "./markers.ts";

/** `folder` is private to the run. A script that does not share the terminal gets a process group. */
export function startScript(
  plan: ShellPlan,
  folder: string,
  sharesTerminal: boolean,
): ChildProcess {
  const { scripts, scripts: { root }, cwd } = plan;
  const { avow, environment: env } = intercept(folder, root, {
    npm_execpath: packageManagerOf(root),
    ...process.env,
    ...scripts.environment(cwd, process.env),
    [RUNNING_SCRIPT]: root,
  }, plan.options.coverage !== false);
  const stdio: StdioOptions = sharesTerminal ? "inherit" : ["ignore", "pipe", "pipe"];
  const options = { cwd: root, env, stdio };
  if (process.platform === "win32") {
    // What is written for cmd.exe is not rewritten, so only the preload finds its runners.
    return spawn(`${scripts.caller} test`, { ...options, shell: true });
  }
  const deno = "Deno" in globalThis ? Deno.execPath() : "deno";
  const shell = scripts.kind === "task"
    ? [deno, "task", "--quiet", "--eval"]
    : [npmSetting("script-shell", root, process.env) ?? "sh", "-c"];
  let count = 0;
  // As a file, a script needs no quotes, which wrappers such as cross-env would spoil.
  const call = (script: Script, text: string): string => {
    const path = join(folder, `script-${count++}`);
    const variables = Object.entries(scripts.variablesOf(script))
      .map(([name, value]) => `${name}=${quoted(value)} `).join("");
    const command = [...shell, text].map(quoted).join(" ");
    writeFileSync(path, `${variables}exec ${command}\n`);
    return `sh ${quoted(path)}`;
  };
  const text = plan.render(`sh ${quoted(avow)}`, call);
  return spawn("/bin/sh", ["-c", text], { ...options, detached: !sharesTerminal });
}

/** The path of the package manager whose lock file the project has. Tools such as run-s start it. */
function packageManagerOf(root: string): string | undefined {
  const has = (name: string): boolean => ancestorsOf(root).some((at) => statOf(join(at, name)));
  const name = has("pnpm-lock.yaml") ? "pnpm" : has("yarn.lock") ? "yarn" : "npm";
  return onPath(name, process.env) ?? onPath("npm", process.env);
}
