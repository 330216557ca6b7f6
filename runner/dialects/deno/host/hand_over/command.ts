// The command by which `deno test` runs one file.
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import type {
  EndedProcess,
  HandedOverFile,
  HandOverCommand,
  HandOverOptions,
  HandOverRequest,
  HandOverResults,
} from "../../../../host/dialect/hand_over.ts";
import { projectFlags } from "../../../../host/launch/deno_launch.ts";
import type { RawFailure } from "../../../../protocol/messages.ts";
import { pathsFrom } from "./junit.ts";
import { failureOf, readResults } from "./results.ts";

const GRANTS = /^(-[A-Z]|--allow-|--permission-set)/;
const PROGRESS = /running \d+ tests? from |\.\.\. \S*(ok|FAILED|ignored|retrying)/;

/** `hasPermissions` says that a deno.json grants the tests theirs. `flags` are further ones. */
export function denoTestCommand(
  file: HandedOverFile,
  { folder: shared, options }: HandOverRequest,
  { root, hasPermissions, flags }: {
    root: string;
    hasPermissions: boolean;
    flags: readonly string[];
  },
): HandOverCommand {
  const { denoArguments, match, grep, only, shuffle, retry } = options;
  const folder = mkdtempSync(join(shared, "file-"));
  const report = join(folder, "report.xml");
  const url = pathToFileURL(file.path).href;
  const usesConfig = hasPermissions && !denoArguments.some((flag) => GRANTS.test(flag));
  const isFiltered = (file.match ?? match).length + grep.length > 0 || file.lines || only;
  const titles = file.selected?.map(([title]) => title.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&"));
  return {
    files: [file],
    program: Deno.execPath(),
    args: [
      "test",
      "--no-check",
      `--junit-path=${report}`,
      // This replaces what deno.json excludes. The file has been chosen already.
      `--ignore=${folder}`,
      ...projectFlags({
        ...options,
        denoArguments: [...denoArguments, ...usesConfig ? ["-P"] : []],
      }),
      ...options.require.length > 0 ? [`--preload=${writePreload(options, root, folder)}`] : [],
      ...titles && isFiltered ? [`--filter=/^(${titles.join("|")})$/`] : [],
      ...shuffle === undefined ? [] : [`--shuffle=${shuffle}`],
      ...flags,
      ...options.failFast ? ["--fail-fast"] : [],
      ...retry > 0 ? [`--retry=${retry}`] : [],
      ...options.updateSnapshots && !options.ci ? ["--update-snapshots"] : [],
      url,
      "--",
      ...options.argv,
    ],
    progress: PROGRESS,
    read: (ended) =>
      resultsOf(file, root, existsSync(report) ? readFileSync(report, "utf8") : "", ended),
  };
}

function resultsOf(
  file: HandedOverFile,
  root: string,
  junit: string,
  ended: EndedProcess,
): HandOverResults {
  const stderr = stripVTControlCharacters(ended.stderr);
  const { tests, output, uncaught } = readResults(junit, ended.stdout, pathsFrom(root));
  // An uncaught error fails the test that was running.
  const blamed = uncaught && tests.find(({ isCancelled }) => isCancelled);
  // A worker that has loaded the file has judged whether .only may stand.
  const isExitCodeExplained = file.selected && stderr.includes('the "only" option was used');
  const hasFailed = uncaught || tests.some(({ outcome }) => outcome === "failed");
  const fault = ended.code === 0 || hasFailed || isExitCodeExplained
    ? !blamed && uncaught
    : loadFailureIn(stderr);
  // Deno.exit(0) at the top of a file ends Deno before it has reported anything.
  if (tests.length === 0 && !fault) return { files: [] };
  return {
    isExitCodeExplained,
    files: [{
      path: file.path,
      output,
      faults: fault ? [fault] : [],
      tests: tests.map((test) => ({
        ...test,
        path: [test.title],
        ...test === blamed && { outcome: "failed", failures: [uncaught!], isCancelled: false },
      })),
    }],
  };
}

function loadFailureIn(stderr: string): RawFailure | undefined {
  const error = /^error: ([^]*?)(\n+Stack backtrace:[^]*)?$(?![^])/m.exec(stderr.trimEnd())?.[1];
  return error === undefined ? undefined : { ...failureOf(error), kind: "load" };
}

function writePreload({ require }: HandOverOptions, root: string, folder: string): string {
  const path = join(folder, "preload.mjs");
  const lines = require.map(({ specifier, args }, index) => {
    const isPath = specifier.startsWith(".") || isAbsolute(specifier);
    const target = isPath ? pathToFileURL(resolve(root, specifier)).href : specifier;
    return `const { default: setUp${index} } = await import(${JSON.stringify(target)});\n` +
      `if (typeof setUp${index} === "function") await setUp${index}(...${JSON.stringify(args)});\n`;
  });
  writeFileSync(path, lines.join(""));
  return path;
}
