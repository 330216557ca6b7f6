// Has V8 count how often each block of code runs.
import type { CountedScript } from "../../protocol/coverage.ts";
import { builtin } from "./node_modules.ts";

let session: import("node:inspector").Session | undefined;

function post<Result>(method: string, parameters?: object): Promise<Result> {
  return new Promise((resolve, reject) =>
    session!.post(
      method,
      parameters,
      (error, result) => error ? reject(error) : resolve(result as Result),
    )
  );
}

/** Starts counting. The result takes the counts of every script that has run, and sets them to zero. */
export async function startCounting(): Promise<() => Promise<CountedScript[]>> {
  // A reused worker goes on counting, because a restart would lose the blocks of loaded code.
  if (!session) {
    session = new (builtin("node:inspector").Session)();
    session.connect();
    await post("Profiler.enable");
    await post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  }
  return async () =>
    (await post<{ result: CountedScript[] }>("Profiler.takePreciseCoverage")).result;
}
