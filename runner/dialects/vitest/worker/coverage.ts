// The counters that @vitest/coverage-istanbul puts into the code under test.
import type { FileState } from "../../../worker/engine/file_state.ts";

type Counters = Record<"s" | "f", Record<string, number>> & { b: Record<string, number[]> };

/** Sends the counts, if there are any. They start again, as the next file may use the same modules. */
export function sendIstanbulCounts(file: FileState): void {
  const files: Record<string, Counters> | undefined = Reflect.get(
    globalThis,
    "__VITEST_COVERAGE__",
  );
  if (!files) return;
  file.host.send({ type: "coverage", scripts: [], instrumented: files });
  for (const { s, f, b } of Object.values(files)) {
    for (const counts of [s, f]) for (const id in counts) counts[id] = 0;
    for (const id in b) b[id].fill(0);
  }
}
