// Loads a test file, after the modules that the config asks for.
import { describeThrown } from "./engine/failures.ts";
import type { FileState } from "./engine/file_state.ts";
import { loopLimit, settleReported } from "./engine/task.ts";
import type { Job, RawFailure } from "../protocol/messages.ts";
import { original } from "./platform/builtins.ts";
import type { Dialect } from "./dialect.ts";
import type { Registry } from "./loader/registry.ts";

/** Says whether the file loaded to its end. If it did not, the host has been told why. */
export async function loadTestFile(
  file: FileState,
  registry: Registry,
  dialects: readonly Dialect[],
): Promise<boolean> {
  loopLimit.current?.open(file.job);
  const loaded = await new original.Promise<boolean>((resolve) => {
    const abort = (failure: RawFailure | undefined): void => {
      if (file.abortLoading !== abort) return;
      file.abortLoading = undefined;
      file.gaveUp = true;
      if (failure) file.fail(failure);
      resolve(false);
    };
    file.abortLoading = abort;
    (async (): Promise<void> => {
      try {
        for (const dialect of dialects) await dialect.beforeFile?.();
        await importAll(file.job, registry, dialects);
        for (const prerequisite of file.prerequisites) await prerequisite;
        for (const dialect of dialects) await dialect.afterFile?.();
        resolve(true);
      } catch (error) {
        abort(settleReported(error) ? undefined : describeThrown("load", error));
      }
    })();
  });
  file.abortLoading = undefined;
  return loaded;
}

async function importAll(
  job: Job,
  registry: Registry,
  dialects: readonly Dialect[],
): Promise<void> {
  const { preloads, url } = job;
  for (const { specifier, args } of preloads) {
    const { default: exported } = await registry.importFromRoot(specifier);
    // A CommonJS module that was compiled from an ES module has its default one level down.
    const setUp = typeof exported === "function" ? exported : Object(exported).default;
    if (typeof setUp === "function") await setUp(...args);
  }
  for (const dialect of dialects) if (await dialect.loadFile?.()) return;
  await registry.run(url);
}
