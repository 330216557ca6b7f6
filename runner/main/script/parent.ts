// Runs a test script, instructs the avows that it starts, and gives their events as one run's.
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { parseShard } from "../../host/config/value_types.ts";
import { listOf } from "../../host/project/json_file.ts";
import { wantsLocations } from "../../host/report/reporters.ts";
import type { RunEvent } from "../../protocol/events.ts";
import { addressIn, type Instructions, receive, send, type ToParent } from "./channel.ts";
import { type ChildRun, JoinedRun } from "./joined_run.ts";
import { joinCoverage, judge } from "./conclude.ts";
import type { ShellPlan } from "./shell_plan.ts";
import { startScript } from "./shell.ts";

/** How a script's run is steered. */
export interface ScriptControls extends Pick<Instructions, "watch" | "inspector" | "locates"> {
  /** Interrupts the run, which then runs its cleanup. */
  readonly signal?: AbortSignal;
  /** Ends the run without waiting for cleanup. */
  readonly force?: AbortSignal;
}

// A server that the script left running may hold its output open.
const DRAIN_MILLISECONDS = 200;
// The time that children have to end their own processes, before all are killed.
const FORCE_MILLISECONDS = 1000;

/** Leaving the loop early interrupts the run, and waits for its cleanup. */
export async function* runScript(
  plan: ShellPlan,
  controls: ScriptControls,
): AsyncGenerator<RunEvent, void> {
  const leave = new AbortController();
  const signal = AbortSignal.any([leave.signal, ...listOf(controls.signal)]);
  const events = new Readable({ objectMode: true, read(): void {} });
  const ended = execute(plan, { ...controls, signal }, (event) => events.push(event))
    .then(() => events.push(null), (error) => events.destroy(error));
  try {
    yield* events;
  } finally {
    leave.abort();
    await ended;
  }
}

/** The same events once the script has ended, so that `run-start` names every file. */
export async function* runScriptWhole(
  plan: ShellPlan,
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, void> {
  const events: RunEvent[] = [];
  for await (const event of runScript(plan, { signal, locates: true })) events.push(event);
  yield* events;
}

async function execute(
  plan: ShellPlan,
  controls: ScriptControls & { readonly signal: AbortSignal },
  emit: (event: RunEvent) => void,
): Promise<void> {
  const { scripts } = plan;
  const { signal, force, watch, inspector } = controls;
  const startedAt = performance.now();
  const run = new JoinedRun(scripts.root, parseShard(plan.options.shard), emit);
  for (const message of plan.notices) run.emit({ type: "notice", message });

  const children = new Map<Socket, Promise<void>>();
  let hasRunOwnTests = false;
  const server = createServer((socket) => {
    let child: ChildRun | undefined;
    const gone = receive<ToParent>(socket, (message) => {
      if (message.type !== "hello") return child?.take(message);
      child = run.add(message.root);
      const ownTests = message.root === scripts.root && !hasRunOwnTests;
      hasRunOwnTests ||= ownTests;
      send(socket, {
        type: "instructions",
        root: scripts.root,
        options: plan.options,
        handOver: plan.handOver,
        reportFiles: plan.report.reporters.flatMap(({ file }) => file ?? []),
        hasSeveral: plan.hasSeveral,
        isNarrowed: plan.isNarrowed,
        ownTests,
        watch,
        inspector,
        locates: controls.locates || wantsLocations(plan.report.reporters),
      });
      if (signal.aborted) send(socket, { type: "interrupt" });
    });
    children.set(socket, gone.then(() => (children.delete(socket), child?.close())));
  });

  const folder = realpathSync(mkdtempSync(join(tmpdir(), "avow-")));
  const listening = new AbortController();
  try {
    await once(server.listen(addressIn(folder)), "listening");
    const shell = startScript(plan, folder, watch === true);
    const exited = once(shell, "exit");
    const drained = once(shell, "close").catch(() => {});
    const hasGroup = !watch && process.platform !== "win32" && shell.pid !== undefined;
    const stop = (type: "interrupt" | "force", name: "SIGINT" | "SIGKILL"): void => {
      for (const socket of children.keys()) send(socket, { type });
      setTimeout(() => {
        if (listening.signal.aborted) return;
        try {
          hasGroup ? process.kill(-shell.pid!, name) : shell.kill(name);
        } catch { /* It has ended. */ }
      }, type === "force" && children.size > 0 ? FORCE_MILLISECONDS : 0);
    };
    if (signal.aborted) stop("interrupt", "SIGINT");
    signal.addEventListener("abort", () => stop("interrupt", "SIGINT"), listening);
    force?.addEventListener("abort", () => stop("force", "SIGKILL"), listening);
    for (const stream of ["stdout", "stderr"] as const) {
      shell[stream]?.setEncoding("utf8")
        .on("data", (text) => run.emit({ type: "output", file: scripts.file, stream, text }));
    }

    const [code, signalName] = await exited;
    while (children.size > 0) await Promise.all(children.values());
    await Promise.race([drained, sleep(DRAIN_MILLISECONDS)]);
    shell.stdout?.destroy();
    shell.stderr?.destroy();

    await joinCoverage(plan, run);
    const ending = code === 0 ? undefined : signalName ? `by ${signalName}` : `with code ${code}`;
    const passed = !signal.aborted && (watch ? !ending : await judge(plan, run, ending));
    run.end(passed, performance.now() - startedAt, signal.aborted);
  } finally {
    listening.abort();
    server.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
