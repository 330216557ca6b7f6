// The scripts of a package.json and the tasks of a deno.json: what runs for a name, and with what.
import { commandLine } from "../../host/launch/deno_flags.ts";
import { readdirSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import process from "node:process";
import type { Environment } from "../../host/config/options.ts";
import { isRecord, stringsIn } from "../../host/project/json_file.ts";
import { ancestorsOf, denoManifest, packageManifest } from "../../host/project/manifests.ts";
import { packageFoldersAt } from "../../host/project/members.ts";
import { nameOf } from "../../host/project/name_of.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";
import { npmSetting } from "./npm_settings.ts";
import { programOf } from "./programs.ts";
import { quoted } from "./shell_syntax.ts";

/** One script, as it is about to run. */
export interface Script {
  readonly name: string;
  readonly text: string;
  /** Whether it runs after the one that was asked for, as `posttest` does. */
  readonly isAfter?: boolean;
}

/** A command that runs scripts of the same manifest. */
export interface ScriptCall {
  readonly names: readonly string[];
  /** How many of the command's last words are added to the script. */
  readonly argumentCount: number;
  readonly skipsHooks?: boolean;
  readonly isParallel?: boolean;
  /** What the same command runs once these have passed. */
  readonly next?: ScriptCall;
}

/** The scripts of one manifest. */
export interface Scripts {
  readonly kind: "script" | "task";
  /** The words that run one by its name. */
  readonly caller: string;
  readonly root: string;
  /** The manifest's file name. */
  readonly file: string;
  /** What runs for a name, in order. It is empty if there is no such script. */
  sequenceOf(name: string): Script[];
  callOf(words: readonly string[]): ScriptCall | undefined;
  /** The variables that tell a script which one it is. */
  variablesOf(script: Script): Record<string, string>;
  /** The variables that all scripts get. */
  environment(cwd: string, inherited: Environment): Record<string, string>;
  /** The name of the script that started this process, or "" for one whose name is not known. */
  running(environment: Environment): string | undefined;
}

/** The scripts that hold the `test` of the project. With two manifests, the runtime decides. */
export function testScriptsAt(root: string): Scripts | undefined {
  const hasTest = (scripts: Scripts): boolean => scripts.sequenceOf("test").length > 0;
  const both = [packageScripts(root), denoTasks(root)];
  const own = ("Deno" in globalThis ? both.reverse() : both).find(hasTest);
  if (own) return own;
  // A workspace that has neither a script nor tests of its own stands for its packages.
  const members = packageFoldersAt(root).filter((folder) => hasTest(packageScripts(folder)));
  if (members.length === 0 || hasOwnTests(root)) return undefined;
  const runs = members.map((folder) =>
    `(cd ${quoted(nameOf(root, folder))} && npm test) || code=1`
  );
  return packageScripts(root, { test: `code=0; ${runs.join("; ")}; exit $code` });
}

/** Every script that a command runs. */
export function namesIn({ names, next }: ScriptCall): readonly string[] {
  return next ? [...names, ...namesIn(next)] : names;
}

function hasOwnTests(root: string): boolean {
  const manifest = packageManifest(root)?.json ?? {};
  const names = readdirSync(root);
  return "avow" in manifest ||
    names.some((name) => /^(tests?$|avow\.config\.|deno\.json)/.test(name)) ||
    HOST_DIALECTS.some(({ name, configFile }) =>
      name in manifest || names.some((file) => configFile?.test(file))
    );
}

const QUIET = /^(-s|--silent|-q|--quiet|--if-present)$/;
const MANAGERS_OWN = /^(add|audit|dlx|exec|install|link|pack|publish|version|workspaces?)$/;

function packageScripts(root: string, implied = {}): Scripts {
  const { scripts, name, version, config } = packageManifest(root)?.json ?? {};
  const texts = new Map(Object.entries({ ...isRecord(scripts) && scripts, ...implied }));
  const named = (name: string): Script[] => {
    const text = texts.get(name);
    // What `npm init` writes stands for no script.
    const isScript = typeof text === "string" && !/^\s*$|^echo .*no test specified/.test(text);
    return isScript ? [{ name, text }] : [];
  };
  const manifest = join(root, "package.json");
  return {
    kind: "script",
    caller: "npm run",
    root,
    file: "package.json",
    sequenceOf: (name) =>
      named(name).flatMap((script) => [
        ...named(`pre${name}`),
        script,
        ...named(`post${name}`).map((script) => ({ ...script, isAfter: true })),
      ]),
    callOf(words): ScriptCall | undefined {
      const call = managerCall(words) ?? runAllCall(words, [...texts.keys()]);
      return call && namesIn(call).every((name) => named(name).length > 0) ? call : undefined;
    },
    variablesOf: ({ name, text }) => ({ npm_lifecycle_event: name, npm_lifecycle_script: text }),
    environment(cwd, inherited): Record<string, string> {
      const pathName = Object.keys(inherited).find((key) => /^path$/i.test(key)) ?? "PATH";
      const nodeOptions = npmSetting("node-options", root, inherited);
      const bins = ancestorsOf(root).map((folder) => join(folder, "node_modules", ".bin"));
      return {
        ...flattened("npm_package", { name, version, config }),
        npm_package_json: manifest,
        INIT_CWD: cwd,
        ...nodeOptions && { NODE_OPTIONS: nodeOptions },
        ...!("Deno" in globalThis) &&
          { NODE: process.execPath, npm_node_execpath: process.execPath },
        [pathName]: [...bins, inherited[pathName] ?? ""].join(delimiter),
      };
    },
    running(environment): string | undefined {
      const script = environment.NODE_RUN_SCRIPT_NAME ?? environment.npm_lifecycle_event;
      const path = environment.NODE_RUN_PACKAGE_JSON_PATH ?? environment.npm_package_json;
      // Yarn 1 names only the package.
      const isHere = path
        ? path === manifest
        : (environment.npm_package_name || undefined) === name;
      return script !== undefined && texts.has(script) && isHere ? script : undefined;
    },
  };
}

function flattened(prefix: string, value: unknown): Record<string, string> {
  if (typeof value !== "object") return value === undefined ? {} : { [prefix]: String(value) };
  const parts = Object.entries(value ?? {}).map(([key, part]) =>
    flattened(`${prefix}_${key}`, part)
  );
  return Object.assign({}, ...parts);
}

/** Any flag of the package manager's own, such as `--workspaces`, leaves the command to it. */
function managerCall([first, ...args]: readonly string[]): ScriptCall | undefined {
  const program = first === "$npm_execpath" ? "npm" : programOf(first);
  const isNode = program === "node" && args[0] === "--run";
  if (!isNode && !/^(npm|pnpm|yarn|nr)$/.test(program)) return undefined;
  const at = args.findIndex((word) => !QUIET.test(word) && !/^(--)?run(-script)?$/.test(word));
  const saysRun = program === "nr" || args.slice(0, at).some((word) => !QUIET.test(word));
  const name = !saysRun && args[at] === "t" ? "test" : args[at];
  if (at === -1 || (!saysRun && (program === "npm" ? name !== "test" : MANAGERS_OWN.test(name)))) {
    return undefined;
  }
  const rest = args.slice(at + 1);
  if (program !== "npm" && !isNode) {
    const dropped = program !== "pnpm" && rest[0] === "--" ? 1 : 0;
    return { names: [name], argumentCount: rest.length - dropped };
  }
  const end = rest.includes("--") ? rest.indexOf("--") : rest.length;
  if (!rest.slice(0, end).every((word) => QUIET.test(word))) return undefined;
  return { names: [name], argumentCount: rest.slice(end + 1).length, skipsHooks: isNode };
}

function runAllCall([first, ...args]: readonly string[], all: string[]): ScriptCall | undefined {
  const program = programOf(first);
  if (!/^(npm-run-all2?|run-[sp])$/.test(program)) return undefined;
  const words = args.filter((word) => !/^(--silent|-[ln]|--print-(label|name))$/.test(word));
  if (!program.startsWith("run-")) return groupCall(words, all);
  // To these two, `-s` means silent.
  return groupCall([`-${program.at(-1)}`, ...words.filter((word) => word !== "-s")], all);
}

/** Each flag that says how scripts run starts a new group of them. */
function groupCall(words: readonly string[], all: string[]): ScriptCall | undefined {
  const startsGroup = (word: string): boolean =>
    /^(-[sp]|--(serial|sequential|parallel))$/.test(word);
  const end = words.findIndex((word, at) => at > 0 && startsGroup(word));
  const next = end === -1 ? undefined : groupCall(words.slice(end), all);
  if (end !== -1 && !next) return undefined;
  const isParallel = /^(-p|--parallel)$/.test(words[0]);
  const patterns = words.slice(0, next && end).filter((word) => !startsGroup(word));
  const matches = patterns.map((pattern) => {
    const source = pattern.replace(
      /\*\*|\W/g,
      (sign) => sign === "**" ? ".*" : sign === "*" ? "[^:]*" : `\\${sign}`,
    );
    return all.filter((name) => new RegExp(`^${source}$`).test(name));
  });
  if (matches.length === 0 || matches.some(({ length }) => length === 0)) return undefined;
  return { names: [...new Set(matches.flat())], argumentCount: 0, isParallel, next };
}

function denoTasks(root: string): Scripts {
  const manifest = denoManifest(root);
  const tasks = new Map(Object.entries(isRecord(manifest?.json.tasks) ? manifest.json.tasks : {}));
  function sequenceOf(name: string, seen = new Set<string>()): Script[] {
    const task = tasks.get(name);
    if (seen.has(name)) return [];
    seen.add(name);
    // A dependency may be a script of package.json, or nothing at all. Deno will know.
    if (task === undefined) return seen.size > 1 ? [{ name, text: `deno task ${name}` }] : [];
    const { command = "true", dependencies } = isRecord(task) ? task : { command: task } as never;
    const before = stringsIn(dependencies).flatMap((name) => sequenceOf(name, seen));
    return [...before, { name, text: String(command) }];
  }
  return {
    kind: "task",
    caller: "deno task",
    root,
    file: basename(manifest?.path ?? ""),
    sequenceOf,
    callOf([first, verb, ...args]): ScriptCall | undefined {
      const at = args.findIndex((word) => !QUIET.test(word));
      if (programOf(first) !== "deno" || verb !== "task" || !tasks.has(args[at])) return undefined;
      return { names: [args[at]], argumentCount: args.length - at - 1 };
    },
    variablesOf: () => ({}),
    environment: () => ({}),
    // Deno does not tell a task its name.
    running: ({ INIT_CWD: folder, npm_config_user_agent: agent }) =>
      folder && ancestorsOf(folder).includes(root) && isInTask(agent) ? "" : undefined,
  };
}

/** Deno names itself as the agent, unless npm has done so first, as under `npx deno task`. */
function isInTask(agent = ""): boolean {
  return agent.startsWith("deno/") ||
    ("Deno" in globalThis && commandLine(Deno.ppid)[1] === "task");
}
