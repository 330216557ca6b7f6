// `--changed`: narrows a run to the files that git's changes can reach. In doubt, a file runs.
import { realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { isScript } from "../../../../compiler/extensions.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import { classify } from "../../discover/classify.ts";
import type { Discovery } from "../../discover/discover.ts";
import { listMatcherOf } from "../../discover/globs.ts";
import { defaultMatch, nameOf } from "../../discover/names.ts";
import { findRoot } from "../../project/manifests.ts";
import { snapshotLocation } from "../../project/snapshot_location.ts";
import { count } from "../../report/text.ts";
import type { Settings } from "../../settings.ts";
import { Dependents } from "./dependents.ts";
import { changedPaths } from "./git.ts";

/** The files that the changes since a commit can reach, with a notice that says so. */
export async function narrowToChanged(
  discovery: Discovery,
  reference: string,
  settings: Settings,
  graph: ModuleGraph,
): Promise<Discovery> {
  const { root } = settings;
  const isIgnored = await listMatcherOf(settings.ignoreChanges);
  const reports = nameOf(root, settings.coverage ?? resolve(root, "coverage"));
  const changed = changedPaths(root, reference).filter((path) => {
    const name = nameOf(root, path);
    return !isIgnored(name) && name !== `${reports}/lcov.info` && name !== `${reports}/index.html`;
  });
  // Every shard judges all files, so that they agree on what the whole run is.
  const { reached, untraced } = await trace(changed, discovery.allFiles, settings, graph);
  const notice = untraced
    ? `--changed runs every file, since any test may depend on ${nameOf(root, untraced)}. ` +
      "If none does, list it in watchMode.ignoreChanges."
    : `--changed left out ${count(discovery.allFiles.length - reached.size, "file")}, which no ` +
      `change since ${reference} reaches.`;
  return {
    files: discovery.files.filter(({ name }) => reached.has(name)),
    allFiles: discovery.allFiles.filter((name) => reached.has(name)),
    notices: [...discovery.notices, notice],
  };
}

/** The names of the tests that are reached, and a change that reaches all for want of a trace. */
async function trace(
  changed: readonly string[],
  tests: readonly string[],
  settings: Settings,
  graph: ModuleGraph,
): Promise<{ reached: Set<string>; untraced?: string }> {
  if (changed.length === 0) return { reached: new Set() };
  const { root, snapshotDir } = settings;
  const kindOf = await classify(settings);
  const dependents = new Dependents(graph, (path) => kindOf(path) !== "source");
  const realPathOf = (name: string): string => realpathSync(resolve(root, name));
  const snapshots = new Map<string, string>();
  for (const name of tests) {
    const file = realPathOf(name);
    await dependents.add(file);
    for (const specifier of await setupOf(name, settings)) {
      await dependents.follow(file, { kind: "import", specifier, certain: false }, graph.rootUrl);
    }
    const { path, avaPath } = snapshotLocation({ root, file: resolve(root, name), snapshotDir });
    for (const own of [path, avaPath, avaPath.replace(/snap$/, "md")]) snapshots.set(own, file);
  }

  const { namedBy } = dependents;
  const packages = [...new Set([...namedBy.keys()].map(dirname))].map(findRoot);
  // Elsewhere in a repository, only the packages that are imported and the files above count.
  const isNear = (path: string): boolean =>
    !nameOf(root, path).startsWith("../") || root.startsWith(dirname(path) + sep) ||
    packages.some((folder) => !root.startsWith(folder + sep) && path.startsWith(folder + sep));
  // Such a file has gone, or is no part of this run.
  const isTestByName = (path: string): boolean =>
    defaultMatch(nameOf(root, path), settings.conventions) === "name";
  // Data that one test imports, another may read.
  const isTraced = (path: string): boolean =>
    snapshots.has(path) || (isScript(path) && (namedBy.has(path) || isTestByName(path)));
  const relevant = changed.filter((path) => namedBy.has(path) || isNear(path));
  const untraced = relevant.find((path) => !isTraced(path));
  if (untraced) return { reached: new Set(tests), untraced };
  const starts = relevant.map((path) => snapshots.get(path) ?? path);
  const reached = dependents.of([...starts, ...dependents.opaque]);
  return { reached: new Set(tests.filter((name) => reached.has(realPathOf(name)))) };
}

/** What may name a module that is loaded before a file: `require`, a flag or a dialect's option. */
async function setupOf(name: string, settings: Settings): Promise<string[]> {
  const { root, require, suites, nodeArguments, denoArguments } = settings;
  const { dialects: options } = await suites.planOf({ name, path: resolve(root, name) });
  const textsIn = (value: unknown): string[] =>
    typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(textsIn);
  const paths = textsIn([options, nodeArguments, denoArguments]).filter(isScript)
    .map((text) => text.replace(/^--[\w-]+=/, ""))
    .map((text) => text.startsWith("file:") ? text : pathToFileURL(resolve(root, text)).href);
  return [...require.map(({ specifier }) => specifier), ...paths];
}
