// What Mocha's options mean for a run of avow.
import { relative, resolve } from "node:path";
import type { SetupModule } from "../../../protocol/dialects.ts";
import type { MochaOptions } from "../options.ts";
import { parseMochaTime } from "../time.ts";
import type { Grep } from "../../../protocol/titles.ts";
import { readText, statOf } from "../../../host/project/json_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { parseGrep } from "../../../host/config/grep.ts";
import { parseTimeout } from "../../../host/config/values.ts";
import { type MochaConfig, mochaRelease, readMochaConfig } from "./config.ts";
import { readNodeFlags } from "../../shared/host/preloads.ts";
import { projectFile, setupModuleOf } from "../../../host/config/setup_modules.ts";
import type { ReadRunner, RunnerProject, RunnerSetup } from "../../shared/host/runner_setup.ts";
import { pathsFromShell } from "../../shared/host/script_paths.ts";

const READ =
  /^(async-only|bail|check-leaks|compilers|config|delay|extends|extension|f?grep|file|forbid-(only|pending)|global|ignore|invert|node-option|opts|package|recursive|retries|spec|timeout|ui)$/;
// These change how Mocha reports, watches or spreads its work, or ask for what avow always does.
const IDLE =
  /^(allow-uncaught|clear-screen|color|diff|exit|fail-hook-affected-tests|fail-zero|full-trace|growl|inline-diffs|jobs|parallel|posix-exit-codes|reporter(-option)?|slow|sort|watch(-extensions|-files|-ignore)?)$/;
const FOR_NODE =
  /^(require|import|loader|conditions|expose[-_]gc|experimental-.+|harmony.*|(trace|throw|pending)[-_].+|v8-.+|max[-_].+|enable-source-maps|preserve-symlinks.*|unhandled-rejections|deprecation|warnings|use[-_]strict|env-file|stack-trace-limit|dns-result-order|tsconfig|strip-types)$/;

/** Reads Mocha's config and the flags that the `test` script gives it. */
export const read: ReadRunner = async (project) => {
  const [command] = project.commands;
  const args = command?.program === "ts-mocha" ? argsOfTsMocha(command.args) : command?.args ?? [];
  return setupOf(await readMochaConfig(project.root, args), project);
};

/** ts-mocha is a front for Mocha with ts-node. */
function argsOfTsMocha(args: readonly string[]): string[] {
  return args.flatMap((word) => {
    if (/^(-p|--project)$/.test(word)) return "--tsconfig";
    if (word === "--type-check") return "--require=ts-node/register";
    return word === "--paths" ? [] : word;
  });
}

function setupOf(
  config: MochaConfig,
  { root, chosen, commands: [command] }: RunnerProject,
): RunnerSetup {
  refuseUnsupported(config);
  const one = (name: string): unknown => config.get(name)?.[0];
  const all = (name: string): string[] => [...new Set(config.get(name)?.map(String))];
  // Up to version 5, `ext:module` named an extension and a module to require.
  const compilers = all("compilers").map((pair) => pair.split(/:(.*)/));
  const node = readNodeFlags([
    ...command?.nodeArguments ?? [],
    ...compilers.map(([, name]) => `--require=${name}`),
    ...all("node-option").map((flag) => `--${flag}`),
    ...[...config].filter(([name]) => FOR_NODE.test(name))
      .flatMap(([name, values]) => values.map((value) => nodeFlag(name, value))),
  ], command);
  const modules = [...new Set(node.preloads)]
    .map((name): SetupModule =>
      projectFile(root, name)
        ? setupModuleOf(name, root, ["mochaGlobalSetup"], ["mochaGlobalTeardown"])
        : { name, specifier: name, setup: ["mochaGlobalSetup"], teardown: ["mochaGlobalTeardown"] }
    );
  const fixtures = modules.some(({ path }) => path && /mochaGlobal/.test(readText(path)));
  const file = all("file").map((name) => {
    const path = projectFile(root, name);
    if (path) return path;
    throw new UsageError(`Mocha's --file names ${name}, which does not exist.`);
  });
  const release = mochaRelease(root);
  const options: MochaOptions = {
    ui: one("ui") === "tdd" ? "tdd" : "bdd",
    timeout: parseTimeout(chosen.timeout) ?? parseMochaTime(one("timeout") ?? 2000),
    retries: chosen.retry === undefined && config.has("retries")
      ? Number(one("retries"))
      : undefined,
    require: modules.map(({ specifier }) => specifier),
    file,
    fixtures,
    timeoutsReachBack: !(release < 1100),
    hasMainModule: release < 1200,
    rejectionsFail: release < 802,
    grep: grepOf(one("grep"), one("fgrep"), one("invert") === true),
    checkLeaks: one("check-leaks") === true,
    globals: all("global"),
    asyncOnly: one("async-only") === true,
    forbidPending: one("forbid-pending") === true,
    delay: one("delay") === true,
  };
  const extensions = [...all("extension"), "js", "cjs", "mjs"].map((end) => end.replace(/^\./, ""));
  // An extension that is given replaces the usual ones.
  const wanted = [
    ...config.has("extension") ? extensions.slice(0, -3) : extensions,
    ...compilers.map(([extension]) => extension),
  ];
  const specs = pathsFromShell(root, command, config.has("spec") ? all("spec") : ["test"]);
  return {
    files: [
      ...specs.paths.flatMap((spec) => globsOf(root, spec, wanted, one("recursive") === true)),
      ...file.map((path) => nameOf(root, path)),
      ...all("ignore").map((glob) => `!${nameOf(root, glob)}`),
    ],
    extensions: wanted.map((end) => end.split(".").at(-1)!),
    config: {
      failFast: one("bail") === true || undefined,
      allowOnly: one("forbid-only") === true ? false : undefined,
      ...node.config,
    },
    globalSetup: fixtures ? modules : [],
    leavesNodeEnv: true,
    typeScriptOutput: node.typeScriptOutput,
    notices: [...node.notices, ...specs.notices],
    dialectsOf: () => ({ mocha: options }),
  };
}

function refuseUnsupported(config: MochaConfig): void {
  const [ui = "bdd"] = config.get("ui") ?? [];
  if (ui !== "bdd" && ui !== "tdd") {
    throw new UsageError(
      `avow has Mocha's interfaces bdd and tdd, but not ${ui}. Run these tests with Mocha.`,
    );
  }
  for (const [name, [value]] of config) {
    if (value === false || [READ, IDLE, FOR_NODE].some((known) => known.test(name))) continue;
    throw new UsageError(
      `avow does not support Mocha's option "${name}". Remove it from the test script or from ` +
        "Mocha's config, or run these tests with Mocha.",
    );
  }
}

function nodeFlag(name: string, value: unknown): string {
  const flag = name.replace(/^v8-/, "");
  return value === true ? `--${flag}` : value === false ? `--no-${flag}` : `--${flag}=${value}`;
}

function grepOf(grep: unknown, fgrep: unknown, invert: boolean): Grep | undefined {
  if (fgrep) return { source: `${fgrep}`.replace(/[^\w\s]/g, "\\$&"), flags: "", invert };
  return grep ? { ...parseGrep(`${grep}`.replace(/^!/, "\\!")), invert } : undefined;
}

function nameOf(root: string, path: string): string {
  return relative(root, resolve(root, path)).replaceAll("\\", "/");
}

function globsOf(root: string, spec: string, extensions: string[], recursive: boolean): string[] {
  const [name, found] = [nameOf(root, spec), statOf(resolve(root, spec))];
  if (found?.isDirectory()) {
    return extensions.map((end) => `${name && `${name}/`}${recursive ? "**/" : ""}*.${end}`);
  }
  return found || /[*?[{(]/.test(spec) ? [name] : extensions.map((end) => `${name}.${end}`);
}
