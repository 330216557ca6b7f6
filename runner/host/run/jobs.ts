// Gathers what a worker needs to run a file.
import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { ModuleGraph } from "../compile/module_graph.ts";
import { readSource } from "../compile/read_source.ts";
import { usesRuntimesTests } from "../discover/signs.ts";
import type { Job } from "../../protocol/messages.ts";
import type { Settings, TestFile } from "../settings.ts";
import { snapshotLocation } from "../project/snapshot_location.ts";

// Other runners put no limit on loading a file. This one is only there to end a hang.
const LOAD_MILLISECONDS = 300_000;

/** What a mode of the command line asks of each job. */
export interface JobMode {
  readonly trackImports?: boolean;
  /** Present under a debugger, which `breaks` at the file's first statement or does not. */
  readonly debug?: { readonly breaks: boolean };
}

/** A job, less what depends on the worker that gets it. */
export type PreparedJob = Omit<Job, "modules" | "isLast">;

/** Compiles a test file and describes its job. */
export async function prepareJob(
  file: TestFile,
  settings: Settings,
  graph: ModuleGraph,
  mode: JobMode,
): Promise<PreparedJob> {
  const { root, snapshotDir, match, serial, failFast, failWithoutAssertions, retry, ci } = settings;
  const { path } = file;
  const url = pathToFileURL(path).href;
  const location = snapshotLocation({ root, file: path, snapshotDir });
  const plan = await settings.suites.planOf(file);
  // Another runner may keep files of its own in the same place.
  const exist = !plan.isSelfContained &&
    (existsSync(location.path) || existsSync(location.avaPath));
  const modules = graph.under(plan.modules);
  const { code } = await modules.prepare(url);
  const request = {
    kind: "import",
    parent: `${graph.rootUrl}package.json`,
    specifier: url,
  } as const;
  return {
    url,
    resolvesToItself: await modules.targetOf(request) === url,
    path,
    name: file.name,
    snapshots: {
      location,
      directoryUrl: pathToFileURL(location.directory).href,
      exist,
      update: settings.updateSnapshots,
    },
    lines: file.lines && { wanted: file.lines, calls: await callsIn(path) },
    preloads: settings.require.map(({ specifier, args }) => {
      const isPath = specifier.startsWith(".") || isAbsolute(specifier);
      return { specifier: isPath ? pathToFileURL(resolve(root, specifier)).href : specifier, args };
    }),
    rootUrl: graph.rootUrl,
    match: file.match ?? match,
    grep: settings.grep,
    dialects: plan.dialects,
    modulesKey: plan.modules?.key,
    maxConcurrency: settings.maxConcurrency,
    shuffle: settings.shuffle,
    only: settings.only,
    serial,
    failFast,
    failWithoutAssertions,
    timeout: settings.timeout,
    isTimeoutChosen: settings.isTimeoutChosen,
    loadTimeout: settings.isTimeoutChosen || !(plan.hasNoLoadTimeout || usesRuntimesTests(code))
      ? settings.timeout
      : LOAD_MILLISECONDS,
    retry,
    ci,
    debug: mode.debug !== undefined,
    breakpoint: mode.debug?.breaks
      ? (await import("../compile/first_statement.ts")).firstStatement(path, code)
      : undefined,
    trackImports: mode.trackImports ?? false,
    coverage: (settings.coverage ?? settings.v8Coverage) !== undefined,
    v8Coverage: settings.v8Coverage,
  };
}

/** For each file's path, the paths of the files that have the same dialects with the same options. */
export async function companionsOf(
  files: readonly TestFile[],
  settings: Settings,
): Promise<Map<string, readonly string[]>> {
  const kinds = new Map<string, string[]>();
  const companions = new Map<string, readonly string[]>();
  for (const file of files) {
    const kind = JSON.stringify((await settings.suites.planOf(file)).dialects);
    if (!kinds.has(kind)) kinds.set(kind, []);
    kinds.get(kind)!.push(file.path);
    companions.set(file.path, kinds.get(kind)!);
  }
  return companions;
}

async function callsIn(path: string): Promise<NonNullable<Job["lines"]>["calls"]> {
  const { callRanges } = await import("../../../assert/instrument/calls.ts");
  try {
    return callRanges(readSource(path).text, path)
      .map(({ start, end }) => [start.line, start.column, end.line, end.column]);
  } catch {
    // The worker reports why the file cannot be loaded.
    return [];
  }
}
