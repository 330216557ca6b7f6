// Which modules a file has used, and which of their functions did not run.
import type { CountedScript } from "../../../protocol/coverage.ts";
import type { UsedModule } from "../../../protocol/inputs.ts";

/** The code that ran under one URL. */
export interface RunCode {
  /** Absent if none ran, if it was not the host's, or if there was more than one. */
  readonly code?: string;
  /** What its script has around it. */
  readonly wrapper?: readonly [before: string, after: string];
}

/** `scripts` are V8's counts for its copies. `texts` are those of the functions that were read. */
export function usedModule(
  url: string,
  { code, wrapper: [before, after] = ["", ""] }: RunCode,
  scripts: readonly CountedScript[],
  texts: readonly string[],
): UsedModule {
  if (code === undefined || texts.some((text) => code.includes(text))) return { url };
  const [idle, ran] = [new Set<number>(), new Set<number>()];
  for (const { functions } of scripts) {
    // Offsets into any other text would name the wrong functions.
    if (functions[0].ranges[0].endOffset !== before.length + code.length + after.length) {
      return { url };
    }
    for (const { ranges: [{ count, endOffset }] } of functions) {
      (count > 0 ? ran : idle).add(endOffset - before.length);
    }
  }
  return { url, idle: [...idle].filter((end) => !ran.has(end)) };
}
