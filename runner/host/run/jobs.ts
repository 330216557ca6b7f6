// Gathers what a worker needs to run a file.
import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { ModuleGraph } from "../compile/module_graph.ts";
import { readSource } from "../../../compiler/read_text.ts";
import { nameOf } from "../discover/names.ts";
import { usesRuntimesTests } from "../discover/signs.ts";
import { ISOLATIONS } from "../../protocol/isolation.ts";
import type { Job } from "../../protocol/messages.ts";
import type { Settings, TestFile } from "../settings.ts";
import { checksum } from "../../protocol/checksum.ts";
import { snapshotLocation } from "../project/snapshot_location.ts";

// Other runners put no limit on loading a file. This one is only there to end a hang.
const LOAD_MILLISECONDS = 300_000;

/** What a mode of the command line asks of each job. */
export interface JobMode {
  readonly trackImports?: boolean;
  /** Whether tests get ids, locations and `test-start` events. A location costs a stack. */
  readonly locates?: boolean;
  /** Whether files only say which tests they have. */
  readonly lists?: boolean;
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
    program: plan.program,
    name: file.name,
    sourceName: mode.locates ? nameOf(root, path) : undefined,
    lists: mode.lists,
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
    compilerKey: checksum(graph.compiler.version),
    modulesKey: plan.modules?.key,
    sharedWorkerKey: plan.sharedWorkerKey,
    keepsState: ISOLATIONS[settings.isolate].reuse === "always",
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
  };
}

/** Whether the run may leave out some of a file's tests. */
export function isFiltered(file: TestFile, { match, grep, only }: Settings): boolean {
  return only || file.lines !== undefined || (file.match ?? match).length + grep.length > 0;
}

/** Makes one job of those of several files. */
export function joinJobs(jobs: readonly PreparedJob[]): PreparedJob {
  if (jobs.length === 1) return jobs[0];
  const files = jobs.map(({ url, path, name, sourceName, lines, match }) => ({
    url,
    path,
    name,
    sourceName,
    lines,
    match,
  }));
  return { ...jobs[0], files };
}

/** Parts the files that run by themselves from the sets that share a realm, each in its order. */
export async function groupByRealm(
  files: readonly TestFile[],
  { suites }: Settings,
): Promise<{ single: TestFile[]; shared: TestFile[][] }> {
  const single: TestFile[] = [];
  const groups = new Map<readonly string[], TestFile[]>();
  for (const file of files) {
    // A plan that cannot be made is reported with the file's job.
    const order = (await suites.planOf(file).catch(() => undefined))?.sharesRealmWith;
    if (order && !groups.has(order)) groups.set(order, []);
    (order ? groups.get(order)! : single).push(file);
  }
  const shared = [...groups].map(([order, group]) => {
    const ranks = new Map(order.map((path, at) => [path, at]));
    const rankOf = ({ path }: TestFile): number => ranks.get(path) ?? order.length;
    return group.sort((a, b) => rankOf(a) - rankOf(b));
  });
  return { single, shared };
}

async function callsIn(path: string): Promise<NonNullable<Job["lines"]>["calls"]> {
  const { callRanges } = await import("../compile/calls.ts");
  try {
    return callRanges(readSource(path), path)
      .map(({ start, end }) => [start.line, start.column, end.line, end.column]);
  } catch {
    // The worker reports why the file cannot be loaded.
    return [];
  }
}
