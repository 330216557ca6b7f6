// Runs one test with its per-test hooks, as often as it takes, and the children that it adds.
import type { Outcome, Step } from "../../protocol/events.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import { registerCleanup } from "./pending_cleanup.ts";
import type { FileState } from "./file_state.ts";
import { andThen, type Passed } from "./passed.ts";
import { concludeHook, planHook, runCall, runHook } from "./run_hook.ts";
import { type Place, Scope } from "./scope.ts";
import { runTestHooks } from "./sequence.ts";
import { Teardowns } from "./teardowns.ts";
import { type Abort, type Group, type Hook, lineageOf, type Test } from "./tree.ts";

type Verdict = (scope: Scope, outcome: Outcome, reason?: string) => void;

const report: Verdict = (scope, outcome, reason) => scope.conclude(outcome, reason);
const textOf = (mark: boolean | string | undefined): string | undefined =>
  typeof mark === "string" ? mark : undefined;

/** Why a test is listed and does not run, if so. */
export function skipReasonOf(test: Test): { outcome: Outcome; reason?: string } | undefined {
  if (test.todo) return { outcome: "todo" };
  for (let node: Test | Group | undefined = test; node; node = node.parent) {
    if (node.skip) return { outcome: "skipped", reason: textOf(node.skip) };
    if (node.todo) return { outcome: "todo" };
  }
}

/** The abort that holds for a group's tests. One that stops them wins over one that lets hooks run. */
export function abortOf(group: Group): Abort | undefined {
  const outer = group.parent && abortOf(group.parent);
  return outer && (outer.outcome !== "fail-in-turn" || !group.abort) ? outer : group.abort;
}

/** Whether nothing more of a group may start but its cleanup. */
export function isAborted(group: Group): boolean {
  return (abortOf(group)?.outcome ?? "fail-in-turn") !== "fail-in-turn";
}

/** Runs a test, and again while it has retries or repeats left. Gives it one verdict. */
export function runTest(file: FileState, test: Test, place: Place, give = report): Passed {
  let isFlaky = false;
  file.turnTo(test.fileIndex);
  const tryOnce = (retries: number, round: number): Passed => {
    const scope = new Scope(file, place);
    if (!place.parent) noteOverlap(file, scope);
    scope.retries = retries;
    scope.round = round;
    scope.isTodo = test.runsAsTodo ?? false;
    scope.isWanted = file.titles.wants(place.path);
    const mayRetry = scope.mayRetry = () =>
      retries < (test.retry ?? (place.parent ? 0 : file.job.retry));
    let bodyRan = false;
    const run = (): Passed => runTry(scope, test, () => bodyRan = true);
    return andThen(test.around && !isAborted(test.parent) ? test.around(scope, run) : run(), () => {
      const { failed, isTodo, skipped } = scope;
      const isAgain = failed ? mayRetry() && !isTodo : !skipped && round < (test.repeats ?? 0);
      if (isAgain && !file.stopped() && !abortOf(test.parent)) {
        scope.ended = true;
        isFlaky ||= failed;
        file.host.queue({ type: "retry", scope: place.id });
        return failed ? tryOnce(retries + 1, round) : tryOnce(0, round + 1);
      }
      if (isTodo && !skipped) give(scope, "todo", textOf(isTodo));
      else if (failed) give(scope, "failed");
      else if (skipped) give(scope, "skipped", textOf(skipped));
      else if (!bodyRan) give(scope, "not-run", abortOf(test.parent)?.reason);
      else give(scope, isFlaky ? "flaky" : test.failing ? "known-failure" : "passed");
      const passed = !failed || (isTodo !== false && !skipped);
      if (!passed && !place.parent) file.noteFailure();
      return passed;
    });
  };
  return tryOnce(0, 0);
}

function noteOverlap(file: FileState, scope: Scope): void {
  const { latestTest } = file;
  if (latestTest && !latestTest.ended) latestTest.overlapped = scope.overlapped = true;
  file.latestTest = scope;
}

function runTry(scope: Scope, test: Test, noteBody: () => void): Passed {
  const { file, id, policy } = scope;
  const abort = abortOf(test.parent);
  if (abort?.failure) scope.fail(abort.failure);
  if (abort && abort.outcome !== "fail-in-turn") {
    if (abort.outcome === "skipped") scope.skipped = abort.reason ?? true;
    return false;
  }
  const groups = lineageOf(test.parent);
  for (const { hooks } of groups) {
    for (const { title } of hooks["afterEach.always"]) {
      file.host.queue({ type: "cleanup", scope: id, label: title });
    }
  }
  const setupTeardowns = new Teardowns();
  return runTestHooks(groups.map(({ hooks }) => hooks), {
    hook(hook, level): Passed {
      const group = groups[level];
      const absorb = policy.failedEachHook === "ends-group"
        ? (failure: RawFailure) => endGroup(scope, group, hook, failure)
        : undefined;
      return runHook(hook, { scope, group, test }, setupTeardowns, absorb);
    },
    body: () => (noteBody(), runBody(scope, test)),
    tearDownSetup: () => setupTeardowns.run(),
    // Under --fail-fast a test that has started may finish.
    stopped: () => file.interrupted() || abort !== undefined || scope.skipped !== false,
  }, policy);
}

function endGroup({ file, path }: Scope, group: Group, hook: Hook, failure: RawFailure): void {
  const scope = new Scope(file, planHook(file, group, `${hook.title} for "${path.at(-1)}"`));
  scope.fail({ ...failure, hook: undefined });
  concludeHook(scope);
  group.abort ??= { outcome: "not-run", reason: "a hook of its group failed" };
}

function runBody(scope: Scope, test: Test): Passed {
  const teardowns = new Teardowns();
  const tearDown = registerCleanup(() => teardowns.run());
  const { reported, path } = scope;
  const absorb = (failure: RawFailure, error: unknown): void => {
    if (test.excuses?.(error) !== false) return;
    scope.fail({ ...failure, hint: "The test is marked as failing, but with another error." });
  };
  const options = {
    label: reported === scope ? undefined : stepLabel(path.slice(reported.path.length)),
    absorb: test.failing ? absorb : undefined,
  };
  const site = { scope, group: test.parent, test };
  const passed = runCall(test, site, teardowns, options, (bodyPassed) => {
    if (!bodyPassed || scope.skipped) return;
    if (!scope.parent && !scope.isWanted && !scope.failed) missChildren(scope);
    if (!test.failing) return;
    scope.fail({
      kind: "misuse",
      message: "The test is marked as failing, but it passed.",
      hint: "If its fault has been fixed, remove the mark.",
    });
  });
  return andThen(passed, () => andThen(tearDown(), () => scope.bodyPassed = !scope.failed));
}

/** A run that was asked for one step and ran none must not look like a run in which it passed. */
function missChildren(scope: Scope): void {
  if (!scope.file.titles.spellsOut(scope.path)) {
    return scope.file.notice("Some tests ran without their steps, since none of those was picked.");
  }
  const hint = 'Name each level, as in --match "test > step > inner step". * stands for any text.';
  scope.fail({ kind: "misuse", message: "No step of this test fits --match.", hint });
}

/** How a failure names the step in which it happened. */
function stepLabel(path: readonly string[]): string {
  return `step "${path.join(" > ")}"`;
}

/**
 * Runs a child that a running test has added, and fails that test if it fails. A step is reported
 * within its test, and a subtest as a test. Nothing is returned for one that does not run. The
 * parent must not end before it: wait for it, or fail its scope and give that up.
 */
export function runChild(parent: Scope, child: Test, as: "step" | "subtest"): Passed | undefined {
  const { file, reported } = parent;
  const path = [...parent.path, child.title];
  if (file.titles.wants(path)) {
    for (let scope: Scope | undefined = parent; scope; scope = scope.parent) scope.isWanted = true;
  }
  const isPicked = file.titles.admits(path, true);
  const skipReason = skipReasonOf(child);
  file.skippedChildren ||= !isPicked || skipReason !== undefined;
  const place = { id: parent.id, path, policy: child.policy, parent, isStep: as === "step" };
  let give = report;
  if (as === "step") {
    const steps = reported.steps ??= [];
    const step: Step = { path: path.slice(reported.path.length), outcome: "skipped", duration: 0 };
    // It counts as failed until it has ended.
    const at = steps.push(isPicked && !skipReason ? { ...step, outcome: "failed" } : step) - 1;
    if (!isPicked || skipReason) return undefined;
    give = (scope, outcome) => {
      scope.ended = true;
      const { duration } = scope;
      steps[at] = { ...step, duration, outcome: outcome === "passed" ? outcome : "failed" };
    };
  } else {
    if (!isPicked) return undefined;
    place.id = file.plan({ type: "scope", path, parent: parent.id });
    if (skipReason) {
      return void new Scope(file, place).conclude(skipReason.outcome, skipReason.reason);
    }
  }
  return andThen(runTest(file, child, place, give), (passed) => {
    if (!passed) parent.failed = true;
    return passed;
  });
}
