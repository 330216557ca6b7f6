// Vitest's `typecheck`, for which `--check` stands in.
import { resolve } from "node:path";
import { listOf } from "../../../host/project/json_file.ts";
import { refusal, type Written } from "../../shared/host/app_config.ts";
import { pathsOf } from "../../shared/host/projects.ts";
import type { Stated } from "./stated.ts";

/** Whether a run checks types, and what to say where it does so otherwise than Vitest. */
export async function typeCheckOf(
  projects: readonly Stated[],
  chosen: Written,
): Promise<{ check?: true; notices: string[] }> {
  const wanted: Written[] = [];
  for (const { config: { test = {} }, root } of chosen.check === false ? [] : projects) {
    const options = test.typecheck;
    if (!options?.enabled && !options?.only) continue;
    const globs = listOf<string>(options.include ?? "**/*.{test,spec}-d.?(c|m)[jt]s?(x)");
    const files = await Promise.all(
      globs.map((glob) => pathsOf(glob, resolve(root, test.dir ?? "."))),
    );
    if (files.flat().length > 0) wanted.push(options);
  }
  if (wanted.length === 0) return { notices: [] };
  if (chosen.paths?.length > 0 && !chosen.check) {
    return {
      notices: ["Vitest would check types here. With paths, avow does so only under --check."],
    };
  }
  const notices = wanted.flatMap(({ checker = "tsc", tsconfig = "tsconfig.json" }) => {
    if (checker !== "tsc") {
      const what = `the type checker "${checker}"`;
      throw refusal(
        "Vitest",
        what,
        'Set "check" to false in avow\'s config to run the other tests',
      );
    }
    return /^(\.\/)?tsconfig\.json$/.test(tsconfig)
      ? []
      : `Vitest checks types with ${tsconfig}. avow does so with the tsconfig of each test file.`;
  });
  return { check: true, notices };
}
