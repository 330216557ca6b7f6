// The project's own `deno test` command, for when it has a flag that only Deno can honour.
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { HandOverCommand, HandOverRequest } from "../../../../host/dialect/hand_over.ts";
import type { DenoTestFlags } from "../flags.ts";
import { pathsFrom } from "./junit.ts";
import { readSuites } from "./results.ts";

/** Runs the command as it was typed, or with the request's files in place of its paths. */
export function wholeCommand(
  { files, isWholeSuite, folder, options }: HandOverRequest,
  typed: DenoTestFlags,
  cwd: string,
  check: boolean | undefined,
): HandOverCommand {
  const report = join(folder, "report.xml");
  const wanted = typed.flags.find((flag) => flag.startsWith("--junit-path="))?.split(/=(.*)/s)[1];
  const has = (name: string): boolean => typed.flags.some((flag) => flag.split("=")[0] === name);
  const [grep] = options.grep.filter(({ invert }) => !invert);
  const more = [
    grep && `--filter=/${grep.flags.includes("i") ? "(?i)" : ""}${grep.source}/`,
    options.failFast && "--fail-fast",
    options.updateSnapshots && !has("-u") && "--update-snapshots",
    check === false && !has("--check") && "--no-check",
  ].filter((flag): flag is string => typeof flag === "string" && !has(flag.split("=")[0]));
  return {
    files,
    program: globalThis.Deno?.execPath() ?? "deno",
    args: [
      "test",
      `--junit-path=${report}`,
      ...typed.flags.filter((flag) => !/^--(junit-path|watch)/.test(flag)),
      ...more,
      ...isWholeSuite ? typed.paths : files.map(({ path }) => path),
      "--",
      ...options.argv,
    ],
    cwd,
    read({ code, stdout }) {
      if (!existsSync(report)) return { files: [] };
      if (wanted && wanted !== "-") copyFileSync(report, resolve(cwd, wanted));
      const reported = readSuites(readFileSync(report, "utf8"), stdout, pathsFrom(cwd));
      // Its report leaves out a file that has no selected test.
      const empty = files.filter(({ path }) =>
        code === 0 && !reported.some((file) => file.path === path)
      );
      return { files: [...reported, ...empty.map(({ path }) => ({ path, tests: [] }))] };
    },
  };
}
