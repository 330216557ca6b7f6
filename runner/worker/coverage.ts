// The worker's side of coverage.
import type { Job } from "../protocol/messages.ts";
import { bareUrl, isProjectUrl } from "../protocol/urls.ts";
import type { CountedScript, MappedCode } from "../protocol/coverage.ts";
import { builtin, urlOf } from "./platform/node_modules.ts";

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

/** Has V8 count each block of code. The result takes the counts of every script that has run. */
async function startCounting(): Promise<() => Promise<CountedScript[]>> {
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

/** Starts counting. The result takes the counts of the project's modules, and sets them to zero. */
export async function startCoverage(job: Job): Promise<() => Promise<CountedScript[]>> {
  if (job.v8Coverage) builtin("node:process").env.NODE_V8_COVERAGE = job.v8Coverage;
  const takeCounts = await startCounting();
  return async () =>
    (await takeCounts()).map(({ url, functions }) => ({
      name: url,
      url: fileUrlOf(url),
      functions,
    }))
      .filter(({ url }) => isProjectUrl(url, job.rootUrl))
      .map(({ name, ...script }) => job.v8Coverage ? { ...script, mapped: mapOf(name) } : script);
}

/** The runtime knows the map of what went through its own loader. */
function mapOf(name: string): MappedCode | undefined {
  const map = builtin("node:module").findSourceMap(name);
  const { lineLengths } = (map ?? {}) as Partial<MappedCode>;
  return lineLengths && { data: map!.payload, lineLengths };
}

/** A CommonJS module may go by its path. */
function fileUrlOf(name: string): string {
  return /^(\/|[A-Z]:\\)/i.test(name) ? urlOf(name) : bareUrl(name);
}
