// Runs one hook, or one test's body, as a task.
import type { RawFailure } from "../../protocol/messages.ts";
import { registerCleanup } from "./pending_cleanup.ts";
import type { FileState } from "./file_state.ts";
import type { Place, Scope } from "./scope.ts";
import { andThen, type Passed, regardless } from "./passed.ts";
import { Task, type TaskOptions } from "./task.ts";
import { Teardowns } from "./teardowns.ts";
import type { Call, Group, Hook, Runnable } from "./tree.ts";

/** Where a hook or a body runs. */
export type Site = Pick<Call, "scope" | "group" | "test">;

/** Runs a hook or a body. `judge` sees the result before the dialect does. */
export function runCall(
  runnable: Runnable,
  { scope, group, test }: Site,
  teardowns: Teardowns,
  options: TaskOptions,
  judge?: (passed: boolean) => void,
): Passed {
  const task = new Task(scope, options);
  const teardown: Call["teardown"] = (cleanup, label) => teardowns.add(scope, cleanup, label);
  const call: Call = { task, scope, group, test, teardown };
  return andThen(task.run(() => runnable.body(call), runnable.timeout), (passed) => {
    judge?.(passed);
    const ending = runnable.ended?.(call, passed);
    return ending ? (async () => (await ending, !task.failed))() : !task.failed;
  });
}

/** Runs a hook. The teardowns of a setup hook wait in `setupTeardowns`; others follow the hook. */
export function runHook(
  hook: Hook,
  site: Site,
  setupTeardowns: Teardowns,
  absorb?: (failure: RawFailure) => void,
): Passed {
  const isSetup = hook.kind.startsWith("before");
  const isCleanup = hook.kind.endsWith(".always");
  const teardowns = isSetup ? setupTeardowns : new Teardowns();
  const tearDown = isSetup ? () => true : registerCleanup(() => teardowns.run());
  const passed = runCall(hook, site, teardowns, { label: hook.title, isCleanup, absorb });
  return andThen(
    regardless([() => passed, tearDown]),
    (passed) => passed && (isCleanup || !site.scope.failed),
  );
}

/** Adds a scope to the plan for something that is reported as a hook of a group. */
export function planHook(file: FileState, group: Group, title: string): Place {
  const path = [...group.path, title];
  return { id: file.plan({ type: "scope", path }), path, policy: group.policy };
}

/** Sends the verdict of what {@link planHook} planned. */
export function concludeHook(scope: Scope): boolean {
  if (scope.failed) scope.file.noteFailure();
  scope.conclude(scope.failed ? "failed" : "passed");
  return !scope.failed;
}
