// Adds to the failures of Vitest's matchers what they leave out: diagrams for those that do not
// throw at once, where a spy was called, and where the wrong error was thrown.
import type { Mock } from "@vitest/spy";
import type { ApiState } from "./api_state.ts";
import type { Callback, TestTask } from "./tasks.ts";

/** Wraps a function that makes spies, so that they keep where they are called from. */
export function withCallSites<Create>(
  { context: { engine } }: ApiState,
  create: Create,
): Create {
  return ((...args: unknown[]) => {
    const spy = (create as Callback)(...args);
    engine.noteCallSites((spy as Mock).mock);
    return spy;
  }) as Create;
}

/** Returns what gives an error the diagram of the `expect.soft` or `expect.poll` that is being called. */
export function diagramOfPending({ context: { engine } }: ApiState): (error: unknown) => void {
  const recording = engine.pendingRecording();
  return (error) => {
    const recorded = recording?.();
    // One that is not rewritten may be called within another assertion that is.
    if (recorded && /\.(soft|poll)\b/.test(recorded.site.source)) {
      engine.rememberRecording(error, recorded);
    }
  };
}

/** The task for a soft assertion, which tells of its failure only by adding to `result.errors`. */
export function taskForSoft(state: ApiState, task: TestTask): TestTask {
  const push = (error: unknown): number => {
    diagramOfPending(state)(error);
    return (task.result!.errors ??= []).push(error);
  };
  const swapping = <Target extends object>(target: Target, name: string, get: () => unknown) =>
    new Proxy(target, { get: (_, key) => key === name ? get() : Reflect.get(target, key) });
  const errors = () => swapping(task.result!.errors ?? [], "push", () => push);
  return swapping(task, "result", () => swapping(task.result!, "errors", errors));
}

/** Has a failed `toThrow` report the error that it caught. */
export function reportCaughtErrors({ libraries: { chai }, context: { engine } }: ApiState): void {
  const { flag, overwriteMethod } = chai.util;
  const watching = (matcher: Callback) =>
    function (this: object, ...args: unknown[]): unknown {
      const subject: unknown = flag(this, "object");
      let caught = subject;
      if (typeof subject === "function" && !flag(this, "promise")) {
        const apply = (): unknown => {
          try {
            return subject();
          } catch (error) {
            throw caught = error;
          }
        };
        flag(this, "object", new Proxy(subject, { apply }));
      }
      try {
        return matcher.apply(this, args);
      } catch (error) {
        if (error !== caught) engine.addToFailure(error, { causes: engine.describeCaught(caught) });
        throw error;
      } finally {
        flag(this, "object", subject);
      }
    };
  for (const name of ["toThrow", "toThrowError"]) {
    overwriteMethod(chai.Assertion.prototype, name, watching);
  }
}
