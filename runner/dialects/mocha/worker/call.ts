// Calls the function of a test or a hook as Mocha does: with `this`, and perhaps with `done`.
import type { Call } from "../../../worker/engine/tree.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { MochaHookKind, MochaRunnable } from "./model.ts";

/** Runs a test, or a hook of some kind, as the body of the call's task. */
export function callRunnable(
  engine: DialectContext["engine"],
  { task, scope }: Call,
  runnable: MochaRunnable,
  kind: MochaHookKind | undefined,
  asyncOnly: boolean,
): unknown {
  const { fn, ctx } = runnable;
  const startedAt = engine.original.now();
  const misuse = (message: string, hint?: string): void =>
    task.fail(engine.describeHere("misuse", message, hint));
  runnable.begin({
    setTimeout: (milliseconds) => task.setLimit(milliseconds || Infinity),
    failTest: (error) =>
      scope.fail({ ...engine.describeThrown("thrown", error), hook: task.label }),
    skip(): never {
      // Later hooks ask `this.currentTest` whether it was skipped.
      const { tests, suites } = runnable.parent;
      const skipped = kind === "before all"
        ? [...tests, ...suites]
        : kind === "after all"
        ? []
        : [kind ? ctx.currentTest : runnable];
      for (const one of skipped) if (one) one.pending = true;
      if (!kind?.startsWith("after")) throw task.skip();
      if (kind === "after all") misuse("An after() hook cannot call this.skip().");
      task.end();
      throw engine.markReported(new Error("The rest is skipped."), task);
    },
  });
  // A new timeout restarts the timer, and still counts from the start.
  task.verify = () => {
    const limit = runnable.timeout();
    if (limit === 0 || scope.skipped || engine.original.now() - startedAt <= limit) return;
    return { kind: "timeout", message: `Timed out after ${limit} ms.` };
  };
  if (typeof fn !== "function") return misuse(`${runnable.title} was given no function to run.`);
  if (fn.length === 0) {
    const result = fn.call(ctx);
    if (isThenable(result)) return result;
    if (asyncOnly) misuse("With --async-only a test must take done or return a promise.");
    return;
  }

  let calls = 0;
  let result: unknown;
  task.awaitedCall = "done()";
  const done = (error?: unknown): void => {
    if (++calls === 2) misuse("done() was called more than once.");
    else if (calls > 2) return;
    else if (error) task.fail(engine.describeThrown("thrown", error), error);
    else if (isThenable(result)) {
      misuse("It takes done and also returns a promise.", "Do just one of the two.");
    }
    task.end();
  };
  try {
    result = fn.call(ctx, done);
  } catch (error) {
    if (calls === 0 || scope.skipped) throw error;
    const { message } = engine.describeThrown("thrown", error);
    scope.file.notice(`"${scope.title}" threw after done(), which Mocha ignores: ${message}`);
  }
}

function isThenable(value: unknown): boolean {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
