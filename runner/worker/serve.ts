// A worker's life: get ready, then run the files that it is given for as long as it can be reused.
import type { Job, LaneSetup, RawFailure } from "../protocol/messages.ts";
import type { WorkerDialects } from "./dialect.ts";
import { OfferedModules } from "./offered_modules.ts";
import { describeHere, describeThrown } from "./engine/failures.ts";
import { FileState, runningFile } from "./engine/file_state.ts";
import { installGuards } from "./engine/guards.ts";
import { HeapWatch } from "./heap.ts";
import type { Recorder } from "./realm/inputs/recorder.ts";
import { Loader } from "./loader/loader.ts";
import { original } from "./platform/builtins.ts";
import { HostLine } from "./platform/host_line.ts";
import type { WorkerRuntime } from "./platform/runtime.ts";
import { Realm } from "./realm/realm.ts";
import { runJob } from "./run_job.ts";

/** Resolves when the worker is used up. The caller must then end it at once. */
export async function serve(
  runtime: WorkerRuntime,
  setup: LaneSetup,
  dialects: WorkerDialects,
): Promise<void> {
  const host = new HostLine(setup.marker, runtime.connect(setup));
  try {
    await takeJobs(runtime, setup, host, dialects);
  } catch (error) {
    // The guards would swallow this, and leave the host waiting.
    host.send({ type: "crashed", message: describeThrown("crash", error).message });
  }
}

async function takeJobs(
  runtime: WorkerRuntime,
  setup: LaneSetup,
  host: HostLine,
  dialects: WorkerDialects,
): Promise<void> {
  const { isolation, needsRuntimeLoader } = setup;
  const { reuse } = isolation;
  let realm: Realm | undefined;
  let recorder: Recorder | undefined;
  let replacingCall: RawFailure | undefined;
  const noteCall = (reason: string): void => void (replacingCall = describeHere("misuse", reason));
  const heap = new HeapWatch(setup.memoryShare);
  installGuards(runtime, setup);
  const loader = new Loader(
    host,
    {
      handOut(url): void {
        recorder?.noteBuiltin(url);
        // The realm calls some of a module's functions, to get at their results' prototypes.
        if (recorder) recorder.unrecorded(() => realm?.handOut(url));
        else realm?.handOut(url);
      },
      share: (name, object) => realm?.share(name, object),
      noteCode: (url, code, rootUrl) => realm?.noteCode(url, code, rootUrl),
      noteAddon: (path) => realm?.noteAddon(path),
      replaceWorker: (reason) => realm?.replaceWorker(reason),
    },
    needsRuntimeLoader,
    setup,
  );

  host.send({ type: "ready", pid: runtime.pid });
  for (let reusable = true; reusable;) {
    const { job } = host.waitFor("job");
    if (job.recordsInputs) {
      recorder ??= (await import("./realm/inputs/watch_runtime.ts")).openRecorder();
    }
    const startedAt = original.now();
    const keepsState = reuse === "always" || job.sharedWorkerKey !== undefined;
    const isChecked = reuse === "if-as-new" && !keepsState && !job.isLast;
    if (isChecked && !needsRuntimeLoader) {
      realm ??= new Realm(runtime, dialects.sharedObjects, setup.profiles ? noteCall : undefined);
    }
    const file = runningFile.current = new FileState(job, host);
    recorder?.start(job);
    let replaceReason = await runFile(file, job, runtime, loader, dialects);
    if (recorder) host.send({ type: "inputs", seen: recorder.finish() });
    // The file has ended. What its leftovers do until they are gone counts for nothing.
    runningFile.current = undefined;
    if (isChecked) {
      replaceReason ??= realm ? await realm.reset() : "the runtime was given modules to load first";
      loader.close(job);
      replaceReason ??= heap.afterFile(startedAt);
    }
    loader.codeCache.save();
    reusable = keepsState || (isChecked && replaceReason === undefined);
    const cutShort = file.stopCause !== undefined;
    host.send({
      type: "done",
      reusable,
      replaceReason: isChecked ? replaceReason : undefined,
      replaceStack: replacingCall?.message === replaceReason ? replacingCall?.stack : undefined,
      importTimes: loader.importClock.take(),
      cutShort,
    });
  }
}

/** Returns why the worker cannot go on, if it cannot. */
async function runFile(
  file: FileState,
  job: Job,
  runtime: WorkerRuntime,
  loader: Loader,
  dialects: WorkerDialects,
): Promise<string | undefined> {
  try {
    if (!job.isSharedWorker) return await runJob(file, runtime, loader, dialects);
    loader.open(job, new OfferedModules());
    await dialects.serveSharedWorker(file, loader);
  } catch (error) {
    const hint = job.isSharedWorker ? undefined : "A test may have broken a built-in.";
    file.fail({ ...describeThrown("crash", error), hint });
  }
  return "it broke the runner";
}
