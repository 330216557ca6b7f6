// The arguments with which `deno test` runs one file as a job describes it.
import type { PreparedJob } from "../../../../host/run/jobs.ts";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectFlags } from "../../../../host/launch/deno_launch.ts";
import type { Settings } from "../../../../host/settings.ts";
import { isFiltered } from "./foresee.ts";

const GRANTS = /^(-[A-Z]|--allow-|--permission-set)/;

/** The name of the report that Deno writes into the run's folder. */
export const REPORT = "report.xml";

/** `titles` are those of the selected tests, if known. `folder` is for this run's files. */
export function denoTestArguments(
  job: PreparedJob,
  titles: readonly string[] | undefined,
  settings: Settings,
  folder: string,
): string[] {
  const { denoArguments, argv } = settings;
  const usesConfig = job.denoTest?.hasPermissions && !denoArguments.some((it) => GRANTS.test(it));
  const literal = (title: string) => title.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&");
  return [
    "test",
    "--no-check",
    `--junit-path=${join(folder, REPORT)}`,
    // This replaces what deno.json excludes. The file has been chosen already.
    `--ignore=${folder}`,
    ...projectFlags({
      ...settings,
      denoArguments: [...denoArguments, ...usesConfig ? ["-P"] : []],
    }),
    ...job.preloads.length > 0 ? [`--preload=${writePreload(job, folder)}`] : [],
    ...titles && isFiltered(job) ? [`--filter=/^(${titles.map(literal).join("|")})$/`] : [],
    ...job.shuffle === undefined ? [] : [`--shuffle=${job.shuffle}`],
    ...job.failFast ? ["--fail-fast"] : [],
    ...job.retry > 0 ? [`--retry=${job.retry}`] : [],
    ...job.snapshots.update && !job.ci ? ["--update-snapshots"] : [],
    job.url,
    "--",
    ...argv,
  ];
}

function writePreload({ preloads }: PreparedJob, folder: string): string {
  const path = join(folder, "preload.mjs");
  const lines = preloads.map(({ specifier, args }, index) =>
    `const { default: setUp${index} } = await import(${JSON.stringify(specifier)});\n` +
    `if (typeof setUp${index} === "function") await setUp${index}(...${JSON.stringify(args)});\n`
  );
  writeFileSync(path, lines.join(""));
  return path;
}
