// The benchmark's command line.
import { parseArgs } from "node:util";
import { type Suite, SUITES } from "./suites.ts";

/** What to measure, and how thoroughly. */
export interface Options {
  readonly parts: readonly string[];
  readonly suites: readonly Suite[];
  readonly files: number;
  readonly rounds: number;
  /** A peer whose first run takes longer than this many seconds is not run again. */
  readonly slow: number;
  /** The names of rows to leave out. */
  readonly skip: readonly string[];
  /** A folder of installed projects. */
  readonly apps: string | undefined;
  /** Which of those to time, if not all. */
  readonly projects: readonly string[] | undefined;
  /** Whether they are also timed with empty caches. */
  readonly cold: boolean;
  /** An installed checkout whose commits are replayed. */
  readonly repository: string | undefined;
  readonly commits: number;
  /** The git pathspec of the files that the replay may break. */
  readonly source: string;
  /** What avow is given there. */
  readonly avowArguments: readonly string[];
  /** The command by which its own runner runs the same tests, if that is to be timed. */
  readonly runner: readonly string[];
  /** Whether the replay breaks a function after each commit. */
  readonly breaks: boolean;
  /** A folder to write the suites to, in place of timing them. */
  readonly write: string | undefined;
}

function chosen<Name extends string>(kind: string, typed: string[], known: Name[]): Name[] {
  const unknown = typed.find((name) => !known.includes(name as Name));
  if (unknown === undefined) return typed.length > 0 ? typed as Name[] : known;
  throw new Error(`There is no ${kind} "${unknown}". There are ${known.join(", ")}.`);
}

function count(flag: string, text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${flag} must be a whole number above 0, but it is "${text}".`);
}

/** Reads the arguments. `parts` are the names of the parts that there are. */
export function readOptions(args: string[], parts: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      suites: { type: "string" },
      files: { type: "string", default: "100" },
      rounds: { type: "string", default: "3" },
      slow: { type: "string", default: "8" },
      skip: { type: "string", multiple: true, default: [] },
      apps: { type: "string" },
      projects: { type: "string" },
      "no-cold": { type: "boolean", default: false },
      repository: { type: "string" },
      commits: { type: "string", default: "100" },
      source: { type: "string", default: "." },
      arguments: { type: "string", default: "" },
      runner: { type: "string", default: "" },
      "no-breaks": { type: "boolean", default: false },
      write: { type: "string" },
    },
  });
  return {
    parts: chosen("part", positionals, parts),
    suites: chosen("suite", values.suites?.split(",") ?? [], SUITES),
    files: count("files", values.files),
    rounds: count("rounds", values.rounds),
    slow: count("slow", values.slow),
    skip: values.skip,
    apps: values.apps,
    projects: values.projects?.split(","),
    cold: !values["no-cold"],
    repository: values.repository,
    commits: count("commits", values.commits),
    source: values.source,
    avowArguments: values.arguments.split(" ").filter(Boolean),
    runner: values.runner.split(" ").filter(Boolean),
    breaks: !values["no-breaks"],
    write: values.write,
  };
}
