// An avow that a test script has started, under another avow. It runs one runner's command, and
// sends the events to that parent.
import { connect } from "node:net";
import { dirname } from "node:path";
import process from "node:process";
import { parseArguments } from "../../host/config/arguments.ts";
import type { CommandOptions } from "../../host/config/options.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { findRoot } from "../../host/project/manifests.ts";
import { nameOf } from "../../host/project/name_of.ts";
import { heldToTheEnd } from "../../host/report/choices.ts";
import type { Reporter } from "../../host/report/types.ts";
import { openReporters } from "../../host/report/reporters.ts";
import { Tally } from "../../host/run/tally.ts";
import { addressIn, type Instructions, receive, send, type ToChild } from "./channel.ts";
import { runnerOf, runnerOfConfig, underTyped, withRunnerConfig } from "./command_options.ts";
import { NOT_A_RUNNER, stopIntercepting } from "./intercept.ts";
import { ownShareOf } from "./own_share.ts";
import { planRun, type RunPlan, runPlan } from "./plan.ts";
import { isRunnerObserved } from "./steps.ts";
import { runnerOptionsOf } from "./programs.ts";
import { INTERCEPTED, LEAVE_ALONE, RUNNING_SCRIPT } from "./markers.ts";

/** Carries out watch mode, and returns the exit code. */
type Watch = (plan: RunPlan) => Promise<number>;

/** Returns the exit code, or undefined if the arguments ask for no run that the parent reports. */
export async function childCommand(
  runtime: HostRuntime,
  folder: string,
  args: readonly string[],
  watch: Watch,
): Promise<number | undefined> {
  const isLeftAlone = Boolean(process.env[LEAVE_ALONE]);
  stopIntercepting(folder);
  if (args[0] === INTERCEPTED) {
    const options = runnerOptionsOf(args.slice(1));
    // The parent has read the scripts of its own package.
    const { npm_package_json: manifest = "", npm_lifecycle_script: script = "" } = process.env;
    const isUnread = dirname(manifest) !== process.env[RUNNING_SCRIPT] &&
      /^(node|deno)$/.test(args[1]);
    if (!options || (isUnread && await isRunnerObserved(script))) return NOT_A_RUNNER;
    return await runAsChild(runtime, folder, { ...options, ownTests: true }, watch);
  }
  const invocation = parseArguments(args, {}, runnerOptionsOf);
  if (invocation.command !== "run" || isLeftAlone) return undefined;
  return await runAsChild(runtime, folder, invocation.options, watch);
}

async function runAsChild(
  runtime: HostRuntime,
  folder: string,
  scripted: CommandOptions,
  watch: Watch,
): Promise<number> {
  const root = findRoot(process.cwd());
  const [interrupt, force] = [new AbortController(), new AbortController()];
  const socket = connect(addressIn(folder));
  let instruct: (instructions?: Instructions) => void;
  const instructed = new Promise<Instructions | undefined>((resolve) => instruct = resolve);
  const gone = receive<ToChild>(socket, (message) => {
    if (message.type === "instructions") instruct(message);
    else (message.type === "force" ? force : interrupt).abort();
  }).then(() => (instruct(), interrupt.abort()));
  send(socket, { type: "hello", root });
  const instructions = await instructed;
  if (!instructions) return 1;

  let passed = false;
  try {
    const plan = await planFor(scripted, instructions, root);
    if (plan && instructions.watch) {
      interrupt.signal.addEventListener("abort", () => process.kill(process.pid, "SIGTERM"));
      return await watch(plan);
    }
    // Launchers pass a signal on, so only the parent can tell a second Ctrl-C from the first.
    for (const name of ["SIGINT", ...process.platform === "win32" ? [] : ["SIGTERM", "SIGHUP"]]) {
      process.on(name, () => interrupt.abort());
    }
    passed = !plan || await runPlan(runtime, plan, {
      signal: interrupt.signal,
      force: force.signal,
      inspector: instructions.inspector,
      locates: instructions.locates,
      async openReporter(choices, root, filesGrow) {
        const reporters = choices.reporters
          .filter(({ file }) => file && !instructions.reportFiles.includes(file));
        const terminal = { write(): void {}, writeError(): void {}, live: false };
        const files = reporters.length === 0
          ? undefined
          : await openReporters({ reporters, verbose: false, color: false, root, terminal });
        const reporter: Reporter = {
          report: (event) => (send(socket, event), files?.report(event)),
          close: () => files?.close(),
        };
        return filesGrow ? heldToTheEnd(reporter) : reporter;
      },
    });
    if (!plan) send(socket, new Tally([]).end(0, undefined));
  } catch (error) {
    if (instructions.watch) throw error;
    const { name, message, stack = message } = error as Error;
    const words = scripted.command
      ? [scripted.command.program, ...scripted.command.args]
      : ["avow"];
    const place = nameOf(instructions.root, root);
    send(socket, {
      type: "fault",
      title: words.join(" ").slice(0, 200) + (place ? ` in ${place}` : ""),
      failure: { kind: "misuse", message: name === "UsageError" ? message : stack, frames: [] },
    });
  }
  socket.end();
  await gone;
  return passed ? 0 : 1;
}

/** A plain `avow` in another package follows that package's script, as it would without a parent. */
async function planFor(
  scripted: CommandOptions,
  instructions: Instructions,
  root: string,
): Promise<RunPlan | undefined> {
  const mode = instructions.watch ? "watch" : "command";
  const plan = await planRun(
    { ...scripted, script: root !== instructions.root && scripted.script },
    mode,
  );
  if (plan.kind === "shell") {
    const { options, hasSeveral: passWithNoTests } = instructions;
    return await planRun({ ...underTyped(scripted, options), passWithNoTests }, mode);
  }
  Object.assign(process.env, plan.variables);
  const options = await optionsFor(plan.options, instructions, root);
  return options && { ...plan, options };
}

/** This command's part of what the user asked for. Undefined if it has none. */
async function optionsFor(
  scripted: CommandOptions,
  { options: typed, hasSeveral, isNarrowed, ...parent }: Instructions,
  root: string,
): Promise<CommandOptions | undefined> {
  const runner = runnerOfConfig(typed.config);
  if (hasSeveral && runner && scripted.command && runnerOf(scripted.command) !== runner) return;
  const prefix = root === parent.root ? "" : `${nameOf(parent.root, root)}/`;
  const handOver = parent.handOver.flatMap((glob) => {
    const [, sign, path] = /^(!?)(.*)$/s.exec(glob)!;
    if (path.startsWith("**")) return glob;
    return `${path}/`.startsWith(prefix) ? sign + (path.slice(prefix.length) || "**") : [];
  });
  const options = withRunnerConfig({
    ...underTyped(scripted, typed),
    handOver: [...typed.handOver ?? [], ...handOver],
    ownTests: scripted.ownTests && parent.ownTests,
    passWithNoTests: hasSeveral && isNarrowed,
  });
  if (!hasSeveral || !typed.paths) return options;
  const paths = await ownShareOf(typed.paths, { ...options, paths: scripted.paths });
  return paths.length > 0 ? { ...options, paths } : undefined;
}
