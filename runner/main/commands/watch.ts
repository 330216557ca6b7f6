// `avow --watch`: runs the tests, and again whenever what they depend on changes.
import { HOST_DIALECTS } from "../host_dialects.ts";
import { planRun, type RunPlan } from "../script/plan.ts";
import { printable } from "../../host/report/text.ts";
import { Interrupts } from "./interrupts.ts";
import { standardStreams } from "../../host/run/standard_streams.ts";
import type { CommandOptions } from "../../host/config/options.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { listen } from "../../host/watch/keyboard.ts";
import { WatchedProject } from "../../host/watch/project.ts";
import { WatchSession } from "../../host/watch/session.ts";

// What a shell reports for a process that wrote to a closed pipe.
const CLOSED_PIPE = 141;

/** Returns the exit code: that of a signal or, after `q`, the verdict as it then stood. */
export async function watchCommand(runtime: HostRuntime, options: CommandOptions): Promise<number> {
  return await watchPlan(runtime, await planRun(options, "watch"));
}

/** The same, for a run that has been planned. */
export async function watchPlan(runtime: HostRuntime, plan: RunPlan): Promise<number> {
  if (plan.kind === "direct") {
    Object.assign(process.env, plan.variables);
    return await watchDirectly(runtime, { ...plan.options, tap: false });
  }
  // The script prepares once. The avow that it starts then watches, and has the terminal.
  const { runScript } = await import("../script/parent.ts");
  const terminal = standardStreams();
  const interrupts = new Interrupts({ ...terminal, writeError(): void {} });
  let passed = false;
  for await (const event of runScript(plan, { watch: true, signal: interrupts.signal })) {
    if (event.type === "notice") terminal.writeError(`${printable(event.message)}\n`);
    if (event.type === "run-end") passed = event.passed;
  }
  return interrupts.exitCode ?? (passed ? 0 : 1);
}

/** Watches at most one runner's command, in this process. */
async function watchDirectly(
  runtime: HostRuntime,
  options: CommandOptions,
): Promise<number> {
  const terminal = standardStreams(() => interrupts.interrupt(CLOSED_PIPE));
  const session = new WatchSession(
    await WatchedProject.open(runtime, options, terminal, HOST_DIALECTS),
  );
  const interrupts: Interrupts = new Interrupts({
    ...terminal,
    // Between rounds there is no cleanup to announce.
    writeError: (text) => terminal.writeError(session.round ? text : terminal.live ? "\n" : ""),
  });
  interrupts.signal.addEventListener("abort", () => session.end());
  interrupts.force.addEventListener("abort", () => session.round?.kill());

  const stopListening = listen({
    obey: (command) => session.obey(command),
    interrupt: () => interrupts.hearCtrlC(),
  });
  try {
    const passed = await session.run();
    return interrupts.exitCode ?? (passed ? 0 : 1);
  } finally {
    stopListening();
  }
}
