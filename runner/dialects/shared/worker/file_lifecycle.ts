// What Vitest and Jest do alike around a file: its variables, its timers and its snapshots' fate.
import type { Job } from "../../../protocol/messages.ts";
import { pause } from "../../../worker/platform/builtins.ts";
import { realProcess } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";

const { clearTimeout } = globalThis;

/** Sets what both runners set before a file loads, and some more variables. */
export function enterTestMode(variables: Readonly<Record<string, string>>): void {
  realProcess.env.NODE_ENV ??= "test";
  Object.assign(realProcess.env, variables);
  Error.stackTraceLimit = 100;
}

/** Both runners end a file's timers with its last hook. `end` puts away what the file had. */
export function endWithLastHook(
  { tree, engine, file }: DialectContext,
  end: () => unknown,
): () => Promise<void> {
  let ending: Promise<void> | undefined;
  const finish = (): Promise<void> =>
    ending ??= (async () => {
      try {
        // One that is due at once gets its turn, as it would while the runner reports.
        if (engine.liveTimers().length > 0) await pause(1);
        await end();
      } catch (error) {
        file.fail(engine.describeThrown("uncaught", error));
      }
      for (const { handle } of engine.liveTimers()) clearTimeout(handle as never);
    })();
  tree.root.around = (run) => engine.andThen(run(), async (passed) => (await finish(), passed));
  return finish;
}

/** Which snapshots may be written, in the words of both runners' libraries. */
export function snapshotUpdates({ snapshots, ci }: Job, isStrict = false): "all" | "new" | "none" {
  return snapshots.update ? "all" : ci || isStrict ? "none" : "new";
}

/** A name as either runner takes it: text, or a function or a class. */
export function titleOf(name: unknown): string {
  return typeof name === "function" ? name.name || "<anonymous>" : String(name);
}
