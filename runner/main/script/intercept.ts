// Catches the runners that a script starts out of avow's sight: in a workspace's packages, or by a
// launcher. One that is missed runs as it always did, and its exit code counts.
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { FROM_LAUNCHER } from "../../dialects/jest/host/wrappers.ts";
import type { Environment } from "../../host/config/options.ts";
import { statOf } from "../../host/project/json_file.ts";
import { ancestorsOf, packageManifest } from "../../host/project/manifests.ts";
import { ownUrl } from "../../protocol/own_modules.ts";
import { CALLS_JEST, LAUNCHER, RUNNER_NAME } from "./programs.ts";
import { quoted } from "./shell_syntax.ts";
import { INTERCEPTED, LEAVE_ALONE, PARENT_FOLDER } from "./markers.ts";

/** The exit code of an avow that was asked to stand in for a command which is no runner. */
export const NOT_A_RUNNER = 111;

/**
 * A task runner must not remember a run that avow narrowed, nor answer for one from its cache. A
 * daemon would outlive the preload.
 */
function taskRunnerVariables(root: string): Environment {
  const version = ancestorsOf(root)
    .map((folder) => packageManifest(join(folder, "node_modules", "turbo"))?.json.version)
    .find(Boolean);
  // TURBO_CACHE came with Turborepo 2.3, which warns of the older three.
  const turbo = /^(1|2\.[0-2])\./.test(String(version))
    ? { TURBO_FORCE: "true", TURBO_REMOTE_ONLY: "true", TURBO_REMOTE_CACHE_READ_ONLY: "true" }
    : { TURBO_CACHE: "local:,remote:" };
  return { ...turbo, NX_SKIP_NX_CACHE: "true", NX_DAEMON: "false", NX_TUI: "false" };
}

const binOf = (folder: string): string => join(folder, "bin");
const flagOf = (folder: string): string =>
  `--require=${JSON.stringify(join(folder, "preload.cjs"))}`;
const pathNameIn = (environment: Environment): string =>
  Object.keys(environment).find((name) => /^path$/i.test(name)) ?? "PATH";

/** Fills a private folder. Returns the path that starts a child, and the script's environment. */
export function intercept(
  folder: string,
  root: string,
  environment: Environment,
  checksCoverage: boolean,
): { avow: string; environment: Environment } {
  const bin = binOf(folder);
  const avow = join(folder, "avow");
  const write = (path: string, text: string): void =>
    writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o700 });
  mkdirSync(bin);
  write(
    avow,
    `${PARENT_FOLDER}=${quoted(folder)} exec ${avowCommand().map(quoted).join(" ")} "$@"`,
  );
  // A preload alone is lost where a script sets NODE_OPTIONS, and Deno has none.
  for (const [runtime, word] of [["node", "--test"], ["deno", "test"]]) {
    write(
      join(bin, runtime),
      `if [ -z "$${LEAVE_ALONE}" ]; then
  case " $* " in *" ${word} "*)
    ${quoted(avow)} ${INTERCEPTED} ${runtime} "$@"
    code=$?; [ $code = ${NOT_A_RUNNER} ] || exit $code
  esac
  flag=${quoted(flagOf(folder))}
  case $NODE_OPTIONS in *"$flag"*) ;; *) export NODE_OPTIONS="$NODE_OPTIONS $flag";; esac
fi
bin=${quoted(bin)}
real=${quoted(onPath(runtime, environment) ?? `/${runtime}-is-not-installed`)}
case $PATH in *"$bin":*) real=$(PATH=\${PATH##*"$bin":}; command -v ${runtime} || echo "$real");; esac
exec "$real" "$@"`,
    );
  }
  writeFileSync(join(folder, "preload.cjs"), preloadOf(folder, checksCoverage));
  const pathName = pathNameIn(environment);
  return {
    avow,
    environment: {
      ...environment,
      ...taskRunnerVariables(root),
      [LEAVE_ALONE]: "",
      [PARENT_FOLDER]: folder,
      [pathName]: bin + delimiter + environment[pathName],
      NODE_OPTIONS: `${environment.NODE_OPTIONS ?? ""} ${flagOf(folder)}`,
    },
  };
}

/** Takes out of this process's environment what {@link intercept} put there, as tests inherit it. */
export function stopIntercepting(folder: string): void {
  const { env } = process;
  const pathName = pathNameIn(env);
  env[pathName] = env[pathName]?.replaceAll(binOf(folder) + delimiter, "");
  env.NODE_OPTIONS = env.NODE_OPTIONS?.replaceAll(flagOf(folder), "").trim() ?? "";
  if (env.NODE_OPTIONS === "") delete env.NODE_OPTIONS;
  delete env[PARENT_FOLDER];
  env[LEAVE_ALONE] = "1";
}

/** The path of the first program of a name on the PATH. */
export function onPath(name: string, environment: Environment): string | undefined {
  const folders = environment[pathNameIn(environment)]?.split(delimiter) ?? [];
  return folders.map((folder) => join(folder, name)).find((path) => statOf(path)?.isFile());
}

function avowCommand(): string[] {
  const cli = ownUrl("cli");
  if (!("Deno" in globalThis)) return [process.execPath, fileURLToPath(cli)];
  // A package's files cannot find its dependencies unless it is started by its name.
  const entry = /^(npm|jsr):\/?@avow\/test\b/.test(Deno.mainModule) ? Deno.mainModule : cli;
  return [Deno.execPath(), "run", "--allow-all", "--quiet", entry];
}

/**
 * The module that every Node process of the script loads first. It holds all that it needs, as
 * Turborepo passes on few variables. Only a launcher's children are intercepted further: those of
 * another program may be what it tests.
 */
function preloadOf(folder: string, checksCoverage: boolean): string {
  const json = JSON.stringify;
  return `"use strict";
const { env, argv, execArgv } = process;
const main = argv[1] ?? "";
const name = main.replace(/^.*[\\\\/]|(-[\\d.]+)?\\.[cm]?js$/g, "");
const owner = /^.*node_modules[\\\\/](?:@[^\\\\/]+[\\\\/])?([^\\\\/]+)/.exec(main)?.[1];
const isLauncher = [name, owner].some((word) => ${LAUNCHER}.test(word)) ||
  (![name, owner].some((word) => ${RUNNER_NAME}.test(word)) && argv.some((word) => ${RUNNER_NAME}.test(word)));
const [program, ...words] = ${json(avowCommand())};

function standIn(args) {
  // The child gets the signal too, and this process must not end before its cleanup has.
  const wait = () => {};
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
  for (const signal of signals) process.on(signal, wait);
  const { status } = require("node:child_process").spawnSync(
    program,
    [...words, ${json(INTERCEPTED)}, "node", ...execArgv, ...args],
    { stdio: "inherit", env: { ...env, ${PARENT_FOLDER}: ${json(folder)} } },
  );
  for (const signal of signals) process.off(signal, wait);
  return status === ${NOT_A_RUNNER} ? undefined : status ?? 1;
}

// As jest-cli's run() does, this leaves the process to go on, and fails it at its end.
function replaceRunners() {
  const Module = require("node:module");
  const load = Module._load;
  Module._load = function (request, parent) {
    const loaded = load.apply(this, arguments);
    if (/vitest\\.impl(\\.js)?$/.test(request)) {
      replaceExecutor(loaded, Module._resolveFilename(request, parent));
    }
    if (request !== "jest" || typeof loaded.run !== "function") return loaded;
    const jest = loaded;
    const called = ["node_modules/.bin/jest", ${json(FROM_LAUNCHER)}];
    const run = async (args, project) => {
      const code = project ? undefined : standIn([...called, ...args ?? argv.slice(2)]);
      if (code === undefined) return jest.run(args, project);
      if (code !== 0) process.on("exit", () => process.exitCode = code);
    };
    const isNx = /@(nx|nrwl)[\\\\/]jest[\\\\/]/.test(parent?.filename);
    const runCLI = async (options, projects) => {
      const args = isNx && argumentsOfNx(options, projects);
      const code = args ? standIn([...called, ...args]) : undefined;
      return code === undefined ? jest.runCLI(options, projects) : { results: { success: code === 0 } };
    };
    return Object.create(jest, {
      run: { value: run, enumerable: true },
      runCLI: { value: runCLI, enumerable: true },
    });
  };
}

// Follows jest.impl.ts in @nx/jest. It reads only "success", except in batch mode, which selects
// projects. Before "$0" it puts the options that it does not know, which Jest's flags may not have.
function argumentsOfNx(options, [config]) {
  const { $0, _: paths, ...flags } = options;
  if (Object.keys(options)[0] !== "$0" || flags.config || flags.selectProjects) return undefined;
  const pairs = Object.entries(flags).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  if (pairs.some(([, value]) => typeof value === "object")) return undefined;
  return [...paths, ...pairs.map(flagOf), "--config=" + config];
}

// Follows vitest.impl.ts in @nx/vitest, and before Nx 22 in @nx/vite. Nx's own code finds the config.
function replaceExecutor(exported, path) {
  const real = exported.default;
  if (!/@nx[\\\\/]vite(st)?[\\\\/]/.test(path) || real?.name !== "vitestExecutor") return;
  exported.default = async function* (options, context) {
    const { configFile, reportsDirectory, testFiles = [], watch, runMode = "test", coverage, ...flags } = options;
    const isPlain = [coverage, ...Object.values(flags)].every((value) => typeof value !== "object");
    if (watch || runMode !== "test" || !isPlain) return yield* real(options, context);
    const { getOptions } = require("node:module").createRequire(path)("./lib/utils");
    const { root } = context.projectsConfigurations.projects[context.projectName];
    const found = await getOptions(options, context, root);
    const chosen = {
      ...flags,
      root: found.root,
      config: found.config ?? found.configFile,
      "coverage.enabled": coverage,
      "coverage.reportsDirectory": reportsDirectory && found.coverage?.reportsDirectory,
    };
    const args = Object.entries(chosen).filter(([, value]) => value !== undefined).map(flagOf);
    const code = standIn(["node_modules/.bin/vitest", "run", ...testFiles, ...args]);
    return code === undefined ? yield* real(options, context) : { success: code === 0 };
  };
}

function flagOf([name, value]) {
  return value === true ? "--" + name : value === false ? "--no-" + name : "--" + name + "=" + value;
}

// The flags of c8 and nyc win over their config files.
function dropThresholds() {
  if (argv[2] === "check-coverage") process.exit(0);
  const kept = argv.slice(2).filter((word) => !/^--(100|check-?coverage)(=|$)/i.test(word));
  argv.splice(2, Infinity, "--check-coverage=false", ...name === "c8" ? ["--100=false"] : [], ...kept);
}

function callsJest() {
  try {
    return ${CALLS_JEST}.test(require("node:fs").readFileSync(require.resolve(main), "utf8"));
  } catch {
    return false;
  }
}

if (process.versions.deno || env.${LEAVE_ALONE} || !require("node:worker_threads").isMainThread) {
  // Nothing here is a command of the script's.
} else if (main === words.at(-1) || name === "avow" || /@avow[\\\\/]test[\\\\/]/.test(main)) {
  env.${PARENT_FOLDER} = ${json(folder)};
} else if (isLauncher) {
  if (${!checksCoverage} && /^(c8|nyc)$/.test(name)) dropThresholds();
  replaceRunners();
  // Yarn puts a "node" of its own before all others on the PATH, which starts this one.
  if (/^yarn/.test(owner ?? name) && process.platform !== "win32") {
    process.execPath = ${json(join(binOf(folder), "node"))};
  }
} else {
  const code = owner || execArgv.includes("--test") ? standIn(argv.slice(1)) : undefined;
  if (code !== undefined) process.exit(code);
  if (callsJest()) replaceRunners();
  env.${LEAVE_ALONE} = "1";
  env.NODE_OPTIONS = env.NODE_OPTIONS?.replaceAll(${json(flagOf(folder))}, "").trim() ?? "";
}
`;
}
