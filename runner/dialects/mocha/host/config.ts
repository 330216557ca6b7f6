// Gathers Mocha's options from the `test` script, MOCHA_OPTIONS, a .mocharc and package.json.
import { dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import {
  isRecord,
  listOf,
  readJsonObject,
  readText,
  statOf,
} from "../../../host/project/json_file.ts";
import { ancestorsOf } from "../../../host/project/manifests.ts";
import { commandsOf } from "../../../host/project/test_script.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { importDefault } from "../../../host/config/load_config.ts";

/** Mocha's options by their long names. Each has its values, the one that counts most first. */
export type MochaConfig = ReadonlyMap<string, readonly unknown[]>;

const RC_FILES = ["cjs", "js", "mjs", "yaml", "yml", "jsonc", "json"].map((end) =>
  `.mocharc.${end}`
);
const TAKES_VALUE =
  /^(extension|file|global|ignore|node-option|reporter(-option)?|require|spec|watch-(extensions|files|ignore)|compilers|tsconfig|retries|jobs|config|opts|f?grep|package|ui|slow|timeout|import|(experimental-)?loader|conditions)$/;
const LISTS_BY_COMMA = /^(compilers|extension|global|node-option)$/;
// deno-fmt-ignore
const ALIASES: Readonly<Record<string, string>> = {
  A: "async-only", b: "bail", c: "color", colors: "color", C: "color", f: "fgrep", g: "grep",
  globals: "global", exclude: "ignore", i: "invert", j: "jobs", n: "node-option", p: "parallel",
  R: "reporter", O: "reporter-option", "reporter-options": "reporter-option", r: "require",
  s: "slow", S: "sort", t: "timeout", timeouts: "timeout", u: "ui", w: "watch", _: "spec",
};

type Entry = readonly [name: string, value: unknown];

/** Reads every source of options. `args` are those of one command. */
export async function readMochaConfig(root: string, args: readonly string[]): Promise<MochaConfig> {
  const [variable] = commandsOf({ test: `mocha ${process.env.MOCHA_OPTIONS ?? ""}` }, "test");
  const flags = [...entriesOfFlags(args), ...entriesOfFlags(variable.args)];
  const flag = (name: string): unknown => flags.find(([key]) => key === name)?.[1];
  const pathOf = (name: string, usual: readonly string[]): string | undefined => {
    const given = flag(name);
    if (given === undefined) {
      return usual.flatMap((file) => ancestorsOf(root).map((at) => join(at, file))).find(statOf);
    }
    if (given === false) return undefined;
    if (statOf(resolve(root, `${given}`))) return resolve(root, `${given}`);
    throw new UsageError(`Mocha's --${name} names ${given}, which does not exist.`);
  };
  const [rc, manifest] = [pathOf("config", RC_FILES), pathOf("package", ["package.json"])];
  // Mocha read this file up to version 7.
  const legacy = !(mochaRelease(root) >= 800) ? pathOf("opts", ["test/mocha.opts"]) : undefined;
  const config = new Map<string, unknown[]>();
  for (
    const [name, value] of [
      ...flags,
      ...legacy ? entriesOfFlags(readText(legacy).replace(/^#.*/gm, "").match(/\S+/g) ?? []) : [],
      ...rc ? await entriesOfFile(rc, root) : [],
      ...entriesOf(manifest && readJsonObject(manifest)?.mocha),
    ]
  ) {
    const values = listOf(value).flatMap((one) =>
      LISTS_BY_COMMA.test(name) ? `${one}`.split(/ *, */) : one
    );
    config.set(name, [...config.get(name) ?? [], ...values]);
  }
  return config;
}

/** The version of the project's Mocha, such as 802 for 8.2, or NaN if it has none installed. */
export function mochaRelease(root: string): number {
  const manifest = ancestorsOf(root).map((at) => join(at, "node_modules/mocha/package.json")).find(
    statOf,
  );
  const [major, minor] = `${manifest && readJsonObject(manifest)?.version}`.split(".").map(Number);
  return major * 100 + minor;
}

function longName(key: string): string {
  const name = key.length > 1 ? key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`) : key;
  return ALIASES[name] ?? name;
}

function entriesOfFlags(args: readonly string[]): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at < args.length; at++) {
    const [, dashes, key, inline] = /^(--?)([^=]+)(?:=(.*))?$/s.exec(args[at]) ?? [];
    if (!key) entries.push(["spec", args[at]]);
    else if (key === "-") continue;
    else if (key.startsWith("no-")) entries.push([longName(key.slice(3)), false]);
    else {
      const names = (dashes === "-" && key.length > 1 ? [...key] : [key]).map(longName);
      const name = names.pop()!;
      const isSpelled = TAKES_VALUE.test(name) || /^(true|false)$/.test(args[at + 1]);
      const value = inline ?? (isSpelled ? args[++at] : "true");
      entries.push(...names.map((name): Entry => [name, true]));
      entries.push([
        name,
        TAKES_VALUE.test(name) || !/^(true|false)$/.test(value) ? value : value === "true",
      ]);
    }
  }
  // Of a flag that takes one value, the last counts.
  const isSingle = ([name]: Entry): boolean => /^(timeout|retries|ui|f?grep|config)$/.test(name);
  return [...entries.filter(isSingle).reverse(), ...entries.filter((entry) => !isSingle(entry))];
}

function entriesOf(config: unknown): Entry[] {
  return Object.entries(isRecord(config) ? config : {})
    .filter(([key, value]) => value !== undefined && value !== null && key !== "$schema")
    .map(([key, value]) =>
      key.startsWith("no-") ? [longName(key.slice(3)), !value] : [longName(key), value]
    );
}

async function entriesOfFile(path: string, root: string): Promise<Entry[]> {
  let config: unknown;
  try {
    if (/\.[cm]?js$/.test(path)) config = await importDefault(path, root);
    else if (/\.ya?ml$/.test(path)) config = (await import("yaml")).parse(readText(path));
    else config = readJsonObject(path);
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    const { message } = cause as Error;
    throw new UsageError(`Could not load ${relative(root, path)}: ${message}`, { cause });
  }
  const entries = entriesOf(config);
  const base = entries.find(([name]) => name === "extends")?.[1];
  return base
    ? [...entries, ...await entriesOfFile(resolve(dirname(path), `${base}`), root)]
    : entries;
}
