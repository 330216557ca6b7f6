// The command line of `deno test`, as of Deno 2.9. A flag that is not known here is handed over.
import { resolve } from "node:path";
import type { Config } from "../../../host/config/options.ts";
import { PERMISSIONS, spelledOut } from "../../../host/launch/deno_permissions.ts";

/** What a command line of `deno test` asks for. */
export interface DenoTestFlags {
  /** The flags as they were typed, each with its value in the same word. */
  readonly flags: readonly string[];
  readonly paths: readonly string[];
  /** What follows `--`. */
  readonly argv: readonly string[];
  /** The first flag that only Deno can honour. */
  readonly unknown?: string;
  /** Options of avow that say the same. */
  readonly config: Config;
  /** Whether the tests may read and write every file. */
  readonly hasFileAccess: boolean;
}

const TAKES_NEXT_WORD =
  /^(-c|-L|--(filter|config|import-map|cert|location|seed|preload|require|conditions|reporter|junit-path|retry|repeats|shard|related|ext|log-level|coverage-threshold|node-modules-linker|min-dep-age))$/;
const PERMISSION = /^(-[ARWESNI]+|-P|--permission-set|--(allow|deny|ignore)-(?!scripts)\w+)$/;
const FOR_THE_RUNTIME =
  /^--(unstable-[\w-]+|env(-file)?|import-map|no-(remote|npm|lock)|node-modules-dir|vendor|lock|frozen(-lockfile)?|cert|unsafely-ignore-certificate-errors|cached-only|location|v8-flags|seed|preload|require|conditions|allow-scripts)$/;
const HARMLESS =
  /^(-q|-L|--(quiet|log-level|no-prompt|reporter|hide-stacktraces|trace-leaks|watch|watch-exclude|no-clear-screen|permit-no-files|sanitize-(ops|resources)|parallel))$/;
const ABOUT_COVERAGE = /^--(coverage(-threshold|-raw-data-only)?|clean)$/;

/** Reads the words after `deno test`. Paths start at `cwd`. */
export function readFlags(words: readonly string[], cwd: string, chosen: Config): DenoTestFlags {
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  const [flags, paths]: string[][] = [[], []];
  for (let at = 0; at < end; at++) {
    if (!words[at].startsWith("-")) paths.push(words[at]);
    else flags.push(TAKES_NEXT_WORD.test(words[at]) ? `${words[at]}=${words[++at]}` : words[at]);
  }
  const [granted, forRuntime, unknown]: string[][] = [[], [], []];
  // Without --parallel, files run in turn, and may count on it.
  let config: Config = flags.includes("--parallel") ? {} : { concurrency: 1 };
  for (const flag of flags) {
    const [name, value] = flag.split(/=(.*)/s);
    const same = optionsFor(name, value, cwd);
    if (same) config = { ...config, ...same };
    else if (PERMISSION.test(name)) granted.push(...spelledOut(flag));
    else if (FOR_THE_RUNTIME.test(name)) forRuntime.push(flag);
    else if (!HARMLESS.test(name) && !(chosen.coverage === false && ABOUT_COVERAGE.test(name))) {
      unknown.push(name);
    }
  }
  // A set's permissions stand in deno.json, and leave no room for those that a worker needs.
  const set = granted.find((flag) => /^(-P|--permission-set)/.test(flag));
  // The host does the importing, and V8's counts for coverage come through the inspector.
  const kept = chosen.coverage ? ["import", "sys"] : ["import"];
  const withheld = PERMISSIONS.filter((name) =>
    !kept.includes(name) && !granted.some((flag) => flag.startsWith(`--allow-${name}`))
  );
  const isAll = PERMISSIONS.every((name) => granted.includes(`--allow-${name}`)) &&
    granted.every((flag) => /^--allow-\w+$/.test(flag));
  const permissions = isAll ? [] : [...granted, ...withheld.map((name) => `--deny-${name}`)];
  return {
    flags,
    paths,
    argv: words.slice(end + 1),
    unknown: unknown[0] ?? set,
    config: { ...config, denoArguments: [...permissions, ...forRuntime] },
    hasFileAccess: granted.includes("--allow-read") && granted.includes("--allow-write"),
  };
}

function optionsFor(name: string, value: string | undefined, cwd: string): Config | undefined {
  switch (name) {
    case "--filter":
      return { grep: /^\/.+\/$/.test(value!) ? value : `/${value!.replace(/[^\w\s]/g, "\\$&")}/` };
    case "--fail-fast":
      return (value ?? "1") === "1" ? { failFast: true } : undefined;
    case "--retry":
      return { retry: Number(value) };
    case "-u":
    case "--update-snapshots":
      return { updateSnapshots: true };
    case "--no-check":
      return value ? {} : { check: false };
    case "--check":
      return value ? undefined : {};
    case "--ignore":
      return { files: value?.split(",").map((path) => `!${resolve(cwd, path)}`) };
    case "--junit-path":
      return value === "-" ? {} : { reporters: [`junit=${resolve(cwd, value!)}`] };
    case "--shuffle":
      return value ? undefined : { shuffle: true };
  }
}
