// `t.try`: assertions that count only when the test commits them.
import { parseDeclaration } from "./declaration.ts";
import type { TryResult } from "./types.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { original } from "../../../worker/platform/builtins.ts";
import type { AnyImplementation, Setting } from "./setting.ts";
import { isError } from "../../../worker/engine/failures.ts";
import { Score } from "./score.ts";
import { markReported, Task } from "../../../worker/engine/task.ts";

const attemptCounts = new WeakMap<Score, number>();

/** Runs one attempt of the test, or the attempt, that `parent` scores. */
export async function runAttempt(
  parent: Score,
  setting: Setting,
  given: readonly unknown[],
  call: (implementation: AnyImplementation, score: Score, setting: Setting) => unknown,
): Promise<TryResult> {
  const { sink } = parent;
  if (!sink) throw parent.misuse("t.try() cannot be used in a hook.", "Move it into a test.");
  const { title: givenTitle, body, args } = parseDeclaration(given);
  if (!body) throw parent.misuse("t.try() needs a function or a macro to run.");
  if (parent.task.ended) throw parent.misuse("t.try() was called after its test had ended.");
  const number = (attemptCounts.get(parent) ?? 0) + 1;
  attemptCounts.set(parent, number);

  const title = `${setting.title} ─ ${givenTitle ?? `attempt ${number}`}`;
  const snapshotsBefore = parent.snapshotsTaken;
  const records: (() => void)[] = [];
  const logs: string[] = [];
  const errors: Error[] = [];
  let failure: RawFailure | undefined;
  parent.undecided++;
  parent.task.restartLimit();
  const task = new Task(parent.task.scope, {
    absorb(absorbed, error): void {
      failure = absorbed;
      errors.push(isError(error) ? error : new original.Error(absorbed.message));
    },
  });
  const score = new Score(task, {
    ...sink,
    firstIndex: sink.firstIndex + snapshotsBefore,
    keep: (record) => records.push(record),
  });
  const context = setting.context().copy();
  const passing = task.run(() =>
    call({ body, args, cb: false }, score, {
      title,
      context: () => context,
      passed: () => !task.failed,
      log: (text) => logs.push(text),
      addTeardown: setting.addTeardown,
      stub: setting.stub,
    })
  );
  if (!task.ended) (parent.task.dependents ??= []).push(task);
  const passed = await passing;

  let decision: string | undefined;
  /** Says whether this is the first decision. */
  const decide = (wanted: string, retainLogs: boolean): boolean => {
    if (decision === wanted) return false;
    if (decision) throw parent.misuse(`An attempt that was ${decision} cannot be ${wanted}.`);
    decision = wanted;
    parent.undecided--;
    parent.task.restartLimit();
    if (retainLogs) logs.forEach((text) => setting.log(text));
    return true;
  };
  return {
    title,
    passed,
    errors,
    logs,
    discard: ({ retainLogs = false } = {}) => void decide("discarded", retainLogs),
    commit({ retainLogs = true } = {}): void {
      if (!decide("committed", retainLogs)) return;
      if (score.snapshotsTaken > 0 && parent.snapshotsTaken !== snapshotsBefore) {
        throw parent.misuse(
          "Another attempt was committed with snapshots in the same places as this one's.",
          "Run attempts that take snapshots one after another.",
        );
      }
      parent.count();
      parent.snapshotsTaken += score.snapshotsTaken;
      records.forEach((record) => sink.keep(record));
      if (passed) return;
      parent.task.fail(failure ?? { kind: "assertion", message: "The attempt was given up." });
      throw markReported(new original.Error(`The attempt "${title}" failed.`), parent.task);
    },
  };
}
