// Puts the runner between the user's code and the runtime: whatever that code throws, prints or
// tries to end is charged to the task that started it.
import {
  installRecorder,
  RECORDER_NAME,
  sharedRecorder,
  watchBadReads,
} from "../../../assert/recorder.ts";
import { type BusyLoop, cleanUpAfter, seeLoop } from "./busy_loop.ts";
import { describeHere, describeThrown, rememberRecording } from "./failures.ts";
import { type FileState, runningFile } from "./file_state.ts";
import { LoopLimit } from "./loop_limit.ts";
import { loopLimit, markReported, owner, settleReported, type Task } from "./task.ts";
import type { LaneSetup, RawFailure } from "../../protocol/messages.ts";
import type { LoopAnswer } from "../../protocol/busy.ts";
import type { WorkerRuntime } from "../platform/runtime.ts";
import { original } from "../platform/builtins.ts";
import { realProcess } from "../platform/node_modules.ts";
import { timerOwnerOf, watchTimers } from "./timers.ts";

/** Installs the guards once for a worker's life. */
export function installGuards(runtime: WorkerRuntime, setup: LaneSetup): void {
  if (setup.isolation.hasWorker) runtime.actAsMainProgram(setup);
  installRecorder(rememberRecording);
  watchBadReads((error, recording) => rememberRecording(error, recording, true));
  sharedRecorder(RECORDER_NAME).waits = (value, place) => {
    const task = owner.getStore();
    if (task) task.lastAwait = place;
    return value;
  };
  countRewrittenAssertions();
  watchTimers();
  if (setup.isolation.hasWorker && !runtime.prepareToUnwind) {
    loopLimit.current = new LoopLimit(cleanUpAfter);
  }
  let loop: BusyLoop | undefined;
  // The lane calls this through the inspector.
  Reflect.set(runningFile, "noteLoop", (failure: RawFailure): LoopAnswer | undefined => {
    if (!runningFile.current) return undefined;
    loop = seeLoop(failure);
    if (!loop) return "ask again";
    runningFile.current.host.send({ type: "loop-seen", failure: loop.failure });
    // Before Node 24 the context puts each microtask in a scope, and Node aborts if one is left open.
    owner.disable();
    runtime.prepareToUnwind?.(markReported(new original.Error(failure.message)));
    return "unwind";
  });
  runtime.catchStrays({
    error(error) {
      const task = timerOwnerOf(error) ?? owner.getStore();
      if (!settleReported(error) && !isListenedFor("uncaughtException")) {
        blame(runningFile.current, task, describeThrown("uncaught", error));
      }
    },
    rejection(reason, promise) {
      if (settleReported(reason) || isListenedFor("unhandledRejection")) return;
      const [file, task] = [runningFile.current, owner.getStore()];
      const failure = describeThrown("rejection", reason);
      if (file?.policy.rejectionsCount === "at once") blame(file, task, failure);
      else file?.rejected(promise, failure, task?.scope.reported);
    },
    handled: (promise) => runningFile.current?.handled(promise),
    stall: (milliseconds) => runningFile.current?.stall(milliseconds),
    tick() {
      if (loop) cleanUpAfter(loop, runningFile.current!);
      loop = undefined;
      tick();
    },
  }, () => owner.getStore());
  // A loop that has been noted goes on for a moment, without its context.
  const ownerNow = (): Task | undefined => owner.getStore() ?? loop?.task;
  runtime.captureOutput((stream, text) => {
    const scope = ownerNow()?.scope;
    const file = runningFile.current;
    file?.write(stream, text, scope?.file === file ? scope.id : undefined);
  });
  runtime.trapExits((call, code) => {
    const file = runningFile.current;
    const task = ownerNow();
    const isOver = file?.mayExit || (file?.haveTestsEnded && file.policy.mayExitAfterTests);
    if (file && isOver) {
      file.hasExited = true;
      // A check that runs at exit tells of its failure by the code.
      if (code && code !== "0") file.fail(describeHere("exit", `${call} was called at the end.`));
      task?.end();
      file.abortLoading?.(undefined);
    } else {
      const hint =
        "It would have ended the whole file. Stub it, or run that code in a child process.";
      blame(file, task, describeHere("exit", `${call} was called.`, hint));
    }
    throw markReported(
      new original.Error(`${call} cannot end a test file.`),
      isOver ? task : undefined,
    );
  });
}

/** One listener is the runner's own. */
function isListenedFor(event: string): boolean {
  return runningFile.current?.policy.listenersTakeStrays === true &&
    realProcess.listenerCount(event) > 1;
}

/** The host hears that the thread is alive, and so would wait for ever if its clock were broken. */
function tick(): void {
  const file = runningFile.current;
  try {
    file?.tick();
  } catch (error) {
    const message = `A test broke the runner's clock: ${describeThrown("crash", error).message}`;
    file!.host.send({ type: "crashed", message });
  }
}

/** A test that only calls `assert(…)`, or another library, has still made an assertion. */
function countRewrittenAssertions(): void {
  const recorder = sharedRecorder(RECORDER_NAME);
  const { enter } = recorder;
  recorder.enter = (last, call) => {
    const task = owner.getStore();
    if (task && !(task.ended && task.label !== undefined)) task.hasAsserted = true;
    else {
      // A listener may run for the hook that set it up, or for no one, though a test caused it.
      const suspects = task && !task.scope.reported.ended ? task.scope : runningFile.current;
      for (const running of suspects?.running ?? []) running.hasAsserted = true;
    }
    return enter(last, call);
  };
}

/** Fails the test or hook that started the faulty work, and stops waiting for it. */
function blame(file: FileState | undefined, task: Task | undefined, failure: RawFailure): void {
  if (!file) return;
  const scope = task?.scope.reported;
  const running = file.policy.strayFails === "the running test" && [...file.running].at(-1);
  if (running) {
    const hint = scope && scope !== running.scope
      ? `It came from work that "${scope.title}" started.`
      : undefined;
    return running.giveUp({ hint, ...failure }, true);
  }
  if (!task || !scope || scope.ended) {
    file.fail(failure, scope);
    // A teardown may run after the verdict of the hook or the test that added it.
    return task?.giveUp();
  }
  task.scope.fail({ ...failure, hook: task.label });
  // A fault in a test's leftovers is no reason to cut its cleanup short.
  scope.giveUp();
  task.giveUp();
}
