// Decides which files a run has, and in what order.
import type { Settings, TestFile } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { compareNaturally } from "./names.ts";
import { withProjects } from "./projects.ts";
import { type Found, type Search, searchOf } from "./search.ts";
import { refusalOf, selectorOf } from "./selectors.ts";
import { shareOf } from "./shard.ts";

/** The files of a run. */
export interface Discovery {
  /** This machine's files. Only a shard, or a suite that allows it, can have none. */
  readonly files: TestFile[];
  /** The names of the files of all shards. */
  readonly allFiles: string[];
  /** What the user should know about files that were passed over. */
  readonly notices: string[];
}

type Picked = Found & Pick<TestFile, "lines">;

/** Finds the test files. Throws a `UsageError` when there are none, or a path leads to none. */
export async function discover(settings: Settings): Promise<Discovery> {
  const { sortTestFiles, shard } = settings;
  const notices: string[] = [];
  const listed = await settings.suites.listFiles(true);
  const files = withProjects(distinct(await pick(settings, notices)), listed)
    .sort((a, b) => compareNaturally(a.name, b.name));
  if (sortTestFiles) files.sort((a, b) => sortTestFiles(a.path, b.path));
  return {
    files: shard ? shareOf(files, shard, settings.timings) : files,
    allFiles: files.map(({ name }) => name),
    notices: [...new Set(notices)],
  };
}

async function pick(settings: Settings, notices: string[]): Promise<Picked[]> {
  const { root, paths, passWithNoTests } = settings;
  const wanted = paths.filter((path) => !path.startsWith("!"));
  const handOverAll = settings.suites.main?.handOverAll;
  const listed = await settings.suites.listFiles();
  const named: Picked[] = [];
  const searched: Picked[] = [];
  const refusals: string[] = [];
  let search: Search | undefined;
  for (const path of wanted.length > 0 ? wanted : [root]) {
    const { file, folder, isFolder = false, matches, lines, missing } = await selectorOf(
      path,
      root,
    );
    if (file) {
      // A shell's `test/*` brings helpers along, and they must not spoil the run.
      const refusal = !listed.has(file.path) && refusalOf(file, settings);
      if (refusal) refusals.push(`${file.name} is not run as a test: ${refusal}.`);
      else named.push({ ...file, lines });
      continue;
    }
    search ??= await searchOf(settings, notices);
    const found = search(folder, isFolder && wanted.length > 0)
      .filter((file) => path === root || matches(file.path));
    if (found.length === 0 && (passWithNoTests || (handOverAll && wanted.length === 0))) continue;
    if (found.length === 0) throw new UsageError(missing ?? nothingFound(path, settings, notices));
    for (const file of found) searched.push({ ...file, lines });
  }
  notices.push(...refusals);

  const unlisted = searched.filter(({ path }) => !listed.has(path));
  let picked = [
    ...named,
    ...searched.filter(({ path }) => listed.has(path)),
    ...await withoutCompiledCopies(unlisted, settings, notices),
  ];
  if (picked.length === 0 && refusals.length > 0) throw new UsageError(refusals.join("\n"));
  for (const path of paths.filter((path) => path.startsWith("!"))) {
    const { matches, missing } = await selectorOf(path.slice(1), root);
    // A slip of the finger must not leave out more than was meant.
    if (missing) throw new UsageError(missing);
    picked = picked.filter((file) => !matches(file.path));
    if (picked.length === 0) throw new UsageError(`No test file is left after ${path}.`);
  }
  return picked;
}

async function withoutCompiledCopies(
  files: Picked[],
  settings: Settings,
  notices: string[],
): Promise<Picked[]> {
  const stems = files.map(({ name }) => name.replace(/^.*\/|\.\w+$/g, ""));
  if (new Set(stems).size === stems.length) return files;
  return (await import("./compiled_copies.ts")).withoutCopies(files, settings, notices);
}

/** One entry for each file, by its own path rather than a link's, with all the lines asked for. */
function distinct(picked: readonly Picked[]): TestFile[] {
  const byFile = new Map<string, Picked>();
  for (const file of picked) {
    const earlier = byFile.get(file.realPath);
    const lines = earlier ? earlier.lines && file.lines?.concat(earlier.lines) : file.lines;
    byFile.set(file.realPath, {
      ...earlier && file.path !== file.realPath ? earlier : file,
      lines,
    });
  }
  return [...byFile.values()].map(({ path, name, lines }) =>
    lines ? { path, name, lines: [...new Set(lines)].sort((a, b) => a - b) } : { path, name }
  );
}

function nothingFound(place: string, settings: Settings, notices: readonly string[]): string {
  const { files = [], extensions, conventions, suites: { main } } = settings;
  if (main?.listFiles && files.length === 0) {
    return [
      `No test files were found in ${place}.`,
      ...main.searched ? [`Looked for: ${main.searched.join(", ")}`] : [],
      ...notices,
      "The project's runner decides which files are tests. Check its config, or name a file to run it.",
    ].join("\n");
  }
  const defaults =
    "*.test.*, *.spec.*, *_test.*, test-*, test.* and files under test/, tests/ or __tests__/";
  const usual = main?.searched ?? [defaults];
  const patterns = files.every((glob) => glob.startsWith("!")) ? [...usual, ...files] : files;
  return [
    `No test files were found in ${place}.`,
    `Looked for: ${patterns.join(", ")}`,
    `With the extensions: ${extensions.join(", ")}`,
    conventions === "deno"
      ? "Left out: node_modules and what deno.json excludes"
      : "Left out: helpers, fixtures, node_modules, names that start with _ or a dot",
    ...notices,
    'Name a file to run it, set "files" in the config, or start with `avow init`.',
  ].join("\n");
}
