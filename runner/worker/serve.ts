// A worker's life: get ready, then run the file, or with --isolate=modules the files, it is given.
import { describeThrown } from "../execute/failures.ts";
import { FileState, runningFile } from "../execute/file_state.ts";
import type { LaneSetup } from "../protocol.ts";
import { stopMappingStacks } from "../runtime/deno_stacks.ts";
import type { WorkerRuntime } from "../runtime/worker_side.ts";
import { installGuards } from "./guards.ts";
import { Link } from "./link.ts";
import { Modules } from "./modules.ts";
import { prepareOnDemand } from "./on_demand.ts";
import { rememberWorker, type Restore } from "./reuse.ts";
import { runJob } from "./run_job.ts";
import { deferNodeLayer, realProcess } from "./node_layer.ts";

/** Resolves when the worker is used up. The caller must then end it at once. */
export async function serve(runtime: WorkerRuntime, setup: LaneSetup): Promise<void> {
  if (runtime.defersNodeLayer && setup.isolate === "worker") deferNodeLayer();
  else realProcess();
  const link = new Link(setup.marker, runtime.connect(setup));
  try {
    await takeJobs(runtime, setup, link);
  } catch (error) {
    // The guards would swallow this, and leave the host waiting.
    link.send({ type: "crashed", message: describeThrown("crash", error).message });
  }
}

async function takeJobs(runtime: WorkerRuntime, setup: LaneSetup, link: Link): Promise<void> {
  await prepareOnDemand();
  const modules = new Modules(link, runtime, setup);
  installGuards(runtime, setup.isolate);
  const { isReused } = modules;
  // A reused worker may get only linked files, and then never needs the hooks.
  if (!isReused || !runtime.defersNodeLayer) await modules.hook();
  let restore: Restore | undefined;

  link.send({ type: "ready", pid: runtime.pid });
  for (let fit = true; fit;) {
    const { job } = link.waitFor("job");
    if (!job.linked) realProcess();
    if (!job.linked && !modules.isHooked) {
      await modules.hook();
      restore = undefined;
    }
    const wasHooked = modules.isHooked;
    if (isReused) restore ??= rememberWorker(wasHooked);
    modules.use(job);
    const file = runningFile.current = new FileState(job, link);
    let tidy = false;
    try {
      if (job.isSharedWorker) await (await import("../plugin/shared_side.ts")).serveShared(file);
      tidy = await runJob(file, runtime, modules);
    } catch (error) {
      const hint = job.isSharedWorker ? undefined : "A test may have broken a built-in.";
      file.fail({ ...describeThrown("crash", error), hint });
    }
    const cutShort = file.stopCause !== undefined;
    runningFile.current = undefined;
    if (job.linked) stopMappingStacks();
    // A linked file may have fallen back on the hooks, and then changed more than was remembered.
    fit = tidy && modules.isHooked === wasHooked && restore !== undefined && restore(job.rootUrl);
    link.send({ type: "done", fit, cutShort });
  }
}
