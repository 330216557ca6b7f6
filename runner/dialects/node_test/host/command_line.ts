// Reads the command line of `node --test`, and says whether avow is known to honour all of it.
import { isKnownNodeFlag, NODE_SETTINGS } from "../../shared/host/node_flags.ts";

/** What a command line of `node --test`, or of a front for it, amounts to. */
export interface CommandLine {
  /** The values of the flags that start with `--test-`, by the rest of their names. */
  readonly values: ReadonlyMap<string, readonly string[]>;
  /** The other flags, each with its value after a `=`. */
  readonly nodeFlags: readonly string[];
  /** Every flag but those that choose reporters, for a run of Node itself. */
  readonly flags: readonly string[];
  /** Paths and globs. One that starts with `!` excludes. */
  readonly paths: readonly string[];
  /** Why the command must run its tests itself. */
  readonly handOver?: string;
}

const SHORT_NAMES: Readonly<Record<string, string>> = { "-r": "--require", "-C": "--conditions" };
const TAKES_VALUE =
  /^(tsconfig|config-file|test-(concurrency|coverage-(lines|branches|functions|include|exclude)|global-setup|isolation|name-pattern|random-seed|reporter(-destination)?|rerun-failures|shard|skip-pattern|tag-filter|timeout))$/;
const HONOURED =
  /^test-(concurrency|force-exit|global-setup|isolation|name-pattern|only|shard|skip-pattern|timeout|update-snapshots|coverage(-(lines|branches|functions|include|exclude))?)$/;
// These change how Node reports, or ask for what avow always does.
const HARMLESS =
  /^(test|test-(module-mocks|snapshots|reporter(-destination)?)|watch|(strip|transform)-types|enable-source-maps)$/;
const REPORTERS = /^(spec|tap|dot|junit|lcov)$/;

/** The reason to hand over for a reporter that is not Node's own. */
export const CUSTOM_REPORTER = "a custom reporter may change the verdict";

/** Reads the words after `node`. */
export function readCommandLine(args: readonly string[]): CommandLine {
  const values = new Map<string, string[]>();
  const [paths, nodeFlags, flags]: string[][] = [[], [], []];
  let handOver: string | undefined;
  for (let at = 0; at < args.length; at++) {
    const [, written, inline] = /^(-[^=]*)(?:=(.*))?$/s.exec(args[at]) ?? [];
    if (!written) paths.push(args[at]);
    if (!written || written === "--") continue;
    const flag = SHORT_NAMES[written] ?? written;
    const name = flag.replace(/^--(experimental-)?/, "");
    const takesValue = TAKES_VALUE.test(name) || NODE_SETTINGS.test(name);
    const value = inline ?? (takesValue ? args[++at] : undefined);
    const whole = value === undefined ? flag : `${flag}=${value}`;
    if (!/^(test-reporter|watch)/.test(name)) flags.push(whole);
    if (name === "test-reporter" && !REPORTERS.test(value!)) handOver ??= CUSTOM_REPORTER;
    if (name.startsWith("test-")) {
      const key = name.slice("test-".length);
      values.set(key, [...values.get(key) ?? [], value ?? ""]);
    }
    if (HONOURED.test(name) || HARMLESS.test(name)) continue;
    if (name === "tsconfig" || isKnownNodeFlag(flag.slice(2))) nodeFlags.push(whole);
    else handOver ??= `avow does not know the flag ${flag}`;
  }
  return { values, nodeFlags, flags, paths, handOver };
}

/** Whether a flag is about coverage. */
export function isCoverageFlag(flag: string): boolean {
  return /^--(experimental-)?test-coverage\b/.test(flag);
}

/** The reporters that a command line names, each with its destination. */
export function reportersOf({ values }: CommandLine): [name: string, destination: string][] {
  const destinations = values.get("reporter-destination") ?? [];
  return (values.get("reporter") ?? ["spec"]).map((
    name,
    at,
  ) => [name, destinations[at] ?? "stdout"]);
}

/** The same command line, but that it measures no coverage. */
export function withoutCoverage(line: CommandLine): CommandLine {
  const kept = reportersOf(line).filter(([name]) => name !== "lcov");
  return {
    ...line,
    flags: line.flags.filter((flag) => !isCoverageFlag(flag)),
    values: new Map(line.values).set("reporter", kept.map(([name]) => name))
      .set("reporter-destination", kept.map(([, destination]) => destination)),
  };
}

/** The flags that give a reporter its destination. */
export function reporterFlags(reporter: string, destination: string): string[] {
  return [`--test-reporter=${reporter}`, `--test-reporter-destination=${destination}`];
}
