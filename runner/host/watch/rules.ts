// What a file's path says about a change to it.
import { readdirSync } from "node:fs";
import { basename, resolve } from "node:path";
import { isDraft } from "../../protocol/replace_file.ts";
import { cacheFolders } from "../project/cache.ts";
import type { CommandOptions } from "../config/options.ts";
import type { ResolvedSettings } from "../config/settings_of.ts";
import { classify } from "../discover/classify.ts";
import { listMatcherOf } from "../discover/globs.ts";
import { isWithin, nameOf } from "../discover/names.ts";

/** Rules about names: paths from the root, with forward slashes. */
export interface Rules {
  /** Whether a change starts nothing, even if a test imports the file. */
  ignores(name: string): boolean;
  /** Whether a folder is watched even though no test is known to import from it. */
  enters(name: string): boolean;
  /** Whether a file that no test imports is of no concern to them. */
  isNoise(name: string): boolean;
  /** JSON, and a runner's config, can be read again. A module that avow has imported cannot. */
  configKind(name: string): "data" | "module" | undefined;
  /** Whether the project's patterns take the file for a test, be it part of this watch or not. */
  isTest(name: string): boolean;
}

const SCRATCH =
  /(^|\/)(4913|\.DS_Store|Thumbs\.db|\.?#[^/]*|\.goutputstream-\w+|sed\w{6})$|(~|\.sw[a-px]|\.(tmp|log|bak|crswap|kate-swp|tsbuildinfo)|\.tmp\.[\w.]+|___jb_\w+___)$/;
const MANIFEST = /^(deno\.jsonc?|(package|tsconfig|jsconfig|import[-_]?map|avow\.config)\.json)$/;
const CONFIG_MODULE = /^(ava|avow)\.config\.[cm]?[jt]s$/;

/** The rules of a project. */
export async function rulesOf(
  { settings, report }: ResolvedSettings,
  options: CommandOptions,
): Promise<Rules> {
  const { root, coverage, ignoreChanges } = settings;
  const runnersCoverage = settings.suites.main?.coverage?.folder;
  const own = [
    ...cacheFolders(root),
    ...coverage ? [resolve(coverage, "lcov.info"), resolve(coverage, "index.html")] : [],
    ...runnersCoverage && !isWithin(root, runnersCoverage) ? [runnersCoverage] : [],
    ...report.reporters.map(({ file }) => file),
  ].flatMap((path) => path ? [nameOf(root, resolve(path))] : []);
  const isListed = await listMatcherOf(ignoreChanges);
  const hasExceptions = ignoreChanges.some((glob) => glob.startsWith("!"));
  const isJson = (path: string): boolean => /\.jsonc?$/i.test(path);
  const isOwn = (name: string): boolean => own.some((path) => isWithin(name, path));
  const isRemote = (folder: string): boolean =>
    /(^|\/)(\.|node_modules(\/|$))|^(coverage|bower_components)(\/|$)/.test(folder);
  const chosen = options.config ? [resolve(options.config)] : [];
  const data = new Set([...settings.suites.main?.configFiles ?? [], ...chosen.filter(isJson)]);
  const modules = [
    ...readdirSync(root).filter((name) => CONFIG_MODULE.test(name)).map((name) =>
      resolve(root, name)
    ),
    ...chosen.filter((path) => !data.has(path)),
  ];
  const imported = modules.length > 0
    ? (await import("../run/changed/config_modules.ts")).withImports(modules)
    : undefined;
  const kindOf = await classify(settings);
  return {
    ignores: (name) => isOwn(name) || isDraft(name) || isListed(name),
    enters: (name) => !isRemote(name) && !isOwn(name) && (hasExceptions || !isListed(name)),
    isNoise: (name) => SCRATCH.test(name) || isRemote(name.slice(0, name.lastIndexOf("/") + 1)),
    configKind(name): "data" | "module" | undefined {
      const path = resolve(root, name);
      if (imported?.has(path) || CONFIG_MODULE.test(name)) return "module";
      return data.has(path) || MANIFEST.test(basename(name)) ? "data" : undefined;
    },
    isTest: (name) => kindOf(resolve(root, name)) === "test",
  };
}
