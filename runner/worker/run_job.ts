// Runs one test file from its loading to its last cleanup.
import { withChanges } from "../protocol/variable_changes.ts";
import type { Dialect, WorkerDialects } from "./dialect.ts";
import { describeHere, describeThrown } from "./engine/failures.ts";
import type { FileState } from "./engine/file_state.ts";
import * as engine from "./engine/mod.ts";
import { TreeRun } from "./engine/run_tree.ts";
import { markReported, owner, settleReported } from "./engine/task.ts";
import { Tree } from "./engine/tree.ts";
import type { WorkerRuntime } from "./platform/runtime.ts";
import { nextTurn, original } from "./platform/builtins.ts";
import { realProcess } from "./platform/node_modules.ts";
import { LateWork } from "./engine/late_work.ts";
import { Leftovers } from "./engine/leftovers.ts";
import { loadTestFile } from "./load.ts";
import type { Loader } from "./loader/loader.ts";
import { placeAsTyped } from "./loader/stacks.ts";
import { OfferedModules } from "./offered_modules.ts";

/** Runs the file, and says why the worker cannot go on, if it cannot. */
export async function runJob(
  file: FileState,
  runtime: WorkerRuntime,
  loader: Loader,
  available: WorkerDialects,
): Promise<string | undefined> {
  const { job } = file;
  const leftovers = new Leftovers(runtime);
  withChanges(realProcess.env, job.provided?.environment ?? {});
  const tree = new Tree(file);
  const run = new TreeRun(file, tree);
  const offered = new OfferedModules();
  loader.open(job, offered);
  const dialects = await available.open({
    engine,
    file,
    tree,
    loader,
    load: (specifier) => loader.preload(specifier, job),
    startTests: () => run.start(),
  });
  for (const dialect of dialects) {
    offered.add(dialect);
    Object.assign(globalThis, dialect.globals);
  }
  runtime.enter(job);
  if (job.breakpoint) await (await import("./breakpoint.ts")).setBreakpoint(job, job.breakpoint);
  if (job.rerun?.readsVariables) {
    (await import("./variables.ts")).watchThrows(job.rootUrl, {
      placeOf: placeAsTyped,
      take: (error, variables) => engine.addToFailure(error, { variables }),
    });
  }
  const takeCoverage = job.coverage
    ? await (await import("./coverage.ts")).startCoverage(job)
    : undefined;

  const loaded = await loadTestFile(file, loader.registry, dialects);
  const hasTests = (): boolean => tree.tests.length > 0;
  // CommonJS has no top-level await, so it may declare its tests from a callback.
  if (loaded && !hasTests()) await leftovers.linger(hasTests);
  const close = (): void => tree.close((message, hint) => refuseLate(file, message, hint));
  if (!tree.root.policy.takesLateTests) close();
  if (loaded && !hasTests() && dialects.some((dialect) => dialect.mayBeEmpty?.())) {
    file.notice(`${job.name} declares no tests.`);
  } else if (loaded && !hasTests()) {
    const hint = 'Declare one with test(), or start the name of a helper file with "_".';
    file.fail({ kind: "load", message: "The file declares no tests.", hint });
  }

  if (job.lists) {
    close();
    if (loaded) run.list();
    await announceEnd(file, runtime, dialects, false);
    leftovers.endChildren(file);
    return file.gaveUp ? "it did not load" : undefined;
  }

  await run.finish(loaded);
  const lateWork = new LateWork(file, leftovers, runtime);
  const waitForLateWork = (): Promise<void> => lateWork.wait(() => run.hasLateTests);
  while (tree.root.policy.takesLateTests && (await waitForLateWork(), run.hasLateTests)) {
    await run.runLateTests();
  }
  close();
  await run.finalize();
  if (!tree.root.policy.takesLateTests) await waitForLateWork();
  await file.finishLateCleanup();
  const isWhole = (): boolean =>
    loaded && run.isWhole && !file.skippedChildren && !file.failed && !file.stopCause;
  await announceEnd(file, runtime, dialects, isWhole());
  await file.finishLateCleanup();
  file.judgeRejections();
  if (loaded && !job.rerun) saveSnapshots(file, dialects, isWhole());
  lateWork.announceDropped();
  if (takeCoverage) file.host.send({ type: "coverage", scripts: await takeCoverage() });
  if (leftovers.endChildren(file)) return "it left a child process running";
  if (file.gaveUp) return loaded ? "a test or a hook was given up while it ran" : "it did not load";
  return undefined;
}

/** A late declaration fails even if its error is caught, or its test would be lost in silence. */
function refuseLate(file: FileState, message: string, hint: string): Error {
  const failure = describeHere("misuse", message, hint);
  const task = owner.getStore();
  if (task && !task.ended) task.giveUp(failure);
  else file.fail(failure, task?.scope);
  return markReported(new original.Error(`${message} ${hint}`));
}

async function announceEnd(
  file: FileState,
  runtime: WorkerRuntime,
  dialects: readonly Dialect[],
  isWhole: boolean,
): Promise<void> {
  file.mayExit = true;
  const ends = dialects.map((dialect) => () => dialect.afterTests?.(isWhole));
  for (const announce of [...ends, () => runtime.announceEnd()]) {
    try {
      await announce();
    } catch (error) {
      if (!settleReported(error)) file.fail(describeThrown("uncaught", error));
    }
  }
  await nextTurn();
  const exitCode = runtime.takeExitCode();
  if (exitCode && exitCode !== "0") {
    const message = `The file left the exit code set to ${exitCode}.`;
    file.fail({ kind: "exit", message, hint: "If a test sets it on purpose, set it back to 0." });
  }
}

function saveSnapshots(file: FileState, dialects: readonly Dialect[], isWhole: boolean): void {
  try {
    for (const dialect of dialects) dialect.saveSnapshots?.(isWhole);
  } catch (error) {
    file.fail(describeThrown("thrown", error));
  }
}
