// `--changed` and `avow related`: narrows a run to what some files can reach. In doubt, a file runs.
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { isScript } from "../../../../compiler/extensions.ts";
import { readSource } from "../../../../compiler/read_text.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import { classify } from "../../discover/classify.ts";
import { discover, type Discovery } from "../../discover/discover.ts";
import { listMatcherOf } from "../../discover/globs.ts";
import { defaultMatch, nameOf } from "../../discover/names.ts";
import { findRoot } from "../../project/manifests.ts";
import { snapshotLocation } from "../../project/snapshot_location.ts";
import { count } from "../../report/text.ts";
import type { Settings, TestFile } from "../../settings.ts";
import { withImports } from "./config_modules.ts";
import { Dependents } from "./dependents.ts";
import { changedPaths } from "./git.ts";

const CONFIG_MODULE = /(\.config|^\.\w+rc)\.[cm]?[jt]s$/;
// Where files share a realm, a hook outside any group runs around the tests of them all.
const TOP_LEVEL_HOOK = /^((before|after)(Each|All)?|setup|teardown|suite(Setup|Teardown))\s*\(/m;

/** The files that the changes can reach, with a notice that says so. */
export async function narrowToChanged(
  discovery: Discovery,
  settings: Settings,
  graph: ModuleGraph,
): Promise<Discovery> {
  const { root, changed: reference, related = [] } = settings;
  const isIgnored = await listMatcherOf(settings.ignoreChanges);
  const reports = nameOf(root, settings.coverage ?? resolve(root, "coverage"));
  const changed = [...related, ...reference ? changedPaths(root, reference) : []].filter((path) => {
    const name = nameOf(root, path);
    return !isIgnored(name) && name !== `${reports}/lcov.info` && name !== `${reports}/index.html`;
  });
  // Every shard judges all files, so that they agree on what the whole run is.
  const tests = settings.shard
    ? (await discover({ ...settings, shard: undefined })).files
    : discovery.files;
  const { reached, untraced } = await trace(changed.map(realPathOf), tests, settings, graph);
  const [subject, causes] = reference
    ? ["--changed", `no change since ${reference}`]
    : ["avow related", "none of the given files"];
  const notice = untraced
    ? `${subject} runs every file, since any test may depend on ${nameOf(root, untraced)}. ` +
      "If none does, list it in watchMode.ignoreChanges."
    : `${subject} left out ${
      count(tests.length - reached.length, "file")
    }, which ${causes} reaches.`;
  const names = new Set(reached.map(({ name }) => name));
  return {
    files: discovery.files.filter(({ name }) => names.has(name)),
    allFiles: discovery.allFiles.filter((name) => names.has(name)),
    notices: [...discovery.notices, notice],
  };
}

/** The tests that are reached, and a change that reaches all for want of a trace. */
async function trace(
  changed: readonly string[],
  tests: readonly TestFile[],
  settings: Settings,
  graph: ModuleGraph,
): Promise<{ reached: readonly TestFile[]; untraced?: string }> {
  if (changed.length === 0) return { reached: [] };
  const { root, snapshotDir, suites } = settings;
  const kindOf = await classify(settings);
  const globalSetups = [...settings.globalSetup, ...suites.main?.globalSetup?.(tests) ?? []]
    .flatMap(({ path, otherPaths = [] }) => [...path ? [path] : [], ...otherPaths]);
  // One specifier may lead to different files in two projects of a runner.
  const graphs = new Map<ModuleGraph, Dependents>();
  const dependentsOf = new Map<TestFile, Dependents>();
  const snapshots = new Map<string, string>();
  const hooksByRealm = new Map<readonly string[], string[]>();
  for (const test of tests) {
    const [plan, file] = [await suites.planOf(test), realPathOf(test.path)];
    const ruled = graph.under(plan.modules);
    const dependents = graphs.get(ruled) ??
      new Dependents(ruled, (path) => kindOf(path) !== "source");
    graphs.set(ruled, dependents);
    dependentsOf.set(test, dependents);
    await dependents.add(file);
    // Only its runner knows what else it loads for such a file.
    if (plan.handOver) dependents.opaque.add(file);
    const realm = plan.sharesRealmWith ?? [];
    if (!hooksByRealm.has(realm)) {
      hooksByRealm.set(realm, realm.filter((path) => TOP_LEVEL_HOOK.test(readSource(path))));
    }
    const around = [plan.plainOptions?.() ?? plan.dialects, globalSetups, hooksByRealm.get(realm)];
    for (const specifier of setupOf(around, settings)) {
      const parent = `${graph.rootUrl}package.json`;
      await dependents.follow(file, { kind: "import", specifier, certain: false }, parent);
    }
    const { path, avaPath } = snapshotLocation({ root, file: test.path, snapshotDir });
    for (const own of [path, avaPath, avaPath.replace(/snap$/, "md")]) snapshots.set(own, file);
  }

  const known = new Set([...graphs.values()].flatMap(({ namedBy }) => [...namedBy.keys()]));
  const packages = [...new Set([...known].map(dirname))].map(findRoot);
  const configs = withImports([
    ...suites.main?.configFiles ?? [],
    ...readdirSync(root).filter((name) => CONFIG_MODULE.test(name))
      .map((name) => resolve(root, name)),
  ]);
  // Elsewhere in a repository, only the packages that are imported and the files above count.
  const isNear = (path: string): boolean =>
    !nameOf(root, path).startsWith("../") || root.startsWith(dirname(path) + sep) ||
    packages.some((folder) => !root.startsWith(folder + sep) && path.startsWith(folder + sep));
  // Such a file has gone, or is no part of this run.
  const isTestByName = (path: string): boolean =>
    defaultMatch(nameOf(root, path), settings.conventions) === "name";
  // Data that one test imports, another may read. A runner finds a manual mock without an import.
  const isTraced = (path: string): boolean =>
    snapshots.has(path) ||
    (isScript(path) && !configs.has(path) && !path.includes(`${sep}__mocks__${sep}`) &&
      (known.has(path) || isTestByName(path)));
  const relevant = changed.filter((path) => known.has(path) || configs.has(path) || isNear(path));
  const untraced = relevant.find((path) => !isTraced(path));
  if (untraced) return { reached: tests, untraced };
  const starts = relevant.map((path) => snapshots.get(path) ?? path);
  const reachedIn = new Map(
    [...graphs.values()].map((one) => [one, one.of([...starts, ...one.opaque])]),
  );
  return {
    reached: tests.filter((test) =>
      reachedIn.get(dependentsOf.get(test)!)!.has(realPathOf(test.path))
    ),
  };
}

/** What may name a module that is loaded around a file: `require`, a flag or a text in `around`. */
function setupOf(around: unknown, settings: Settings): string[] {
  const { root, require, nodeArguments, denoArguments } = settings;
  const textsIn = (value: unknown): string[] =>
    typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(textsIn);
  const paths = textsIn([around, nodeArguments, denoArguments]).filter(isScript)
    .map((text) => text.replace(/^--[\w-]+=/, ""))
    .map((text) => text.startsWith("file:") ? text : pathToFileURL(resolve(root, text)).href);
  return [...require.map(({ specifier }) => specifier), ...paths];
}

/** A file that has been removed keeps its path. */
function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}
