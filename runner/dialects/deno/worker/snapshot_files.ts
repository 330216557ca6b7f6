// Reads and writes the `.snap` modules of `t.assertSnapshot` and of @std/testing/snapshot. It is
// loaded on first need.
import { UPDATE_HINT } from "../../../protocol/snapshots.ts";
import { basename, dirname, resolve } from "node:path";
import type { Job } from "../../../protocol/messages.ts";
import { replaceText } from "../../../protocol/replace_file.ts";
import { readIfPresent } from "../../../worker/platform/files.ts";

const HEADER = "export const snapshot = {};\n";
const ENTRY = /^snapshot\[`((?:[^`\\]|\\[^])*)`\] =\s*`((?:[^`\\]|\\[^])*)`;/gm;

interface Stored {
  readonly entries: Map<string, string>;
  readonly counts: Map<string, number>;
  /** The keys that this run asked for, in order. */
  readonly claimed: Set<string>;
  updated: number;
}

/** A mismatch, or a snapshot that is missing. */
export interface SnapshotProblem {
  readonly message: string;
  readonly hint: string;
  readonly expected?: string;
}

/** The snapshot files that one test file uses. */
export class SnapshotFiles {
  readonly #job: Job;
  readonly #files = new Map<string, Stored>();

  constructor(job: Job) {
    this.#job = job;
  }

  /** Holds a text against the next snapshot of that name, or records it under `-u`. */
  compare(
    where: { dir?: string; path?: string },
    name: string,
    text: string,
  ): SnapshotProblem | undefined {
    const path = this.#pathOf(where);
    const stored = this.#files.get(path) ?? read(path);
    this.#files.set(path, stored);
    const count = (stored.counts.get(name) ?? 0) + 1;
    const key = `${name} ${count}`;
    stored.counts.set(name, count);
    stored.claimed.add(key);
    const expected = stored.entries.get(key);
    if (expected === text) return undefined;
    const { ci, snapshots } = this.#job;
    if (snapshots.update && !ci) {
      stored.entries.set(key, text);
      stored.updated++;
      return undefined;
    }
    const fault = expected === undefined ? "is missing" : "does not match";
    return { message: `The snapshot "${key}" ${fault}.`, hint: UPDATE_HINT, expected };
  }

  /** Writes what changed, and says so. Only a `whole` run drops the entries that nobody claimed. */
  save(whole: boolean): string[] {
    const notices: string[] = [];
    const { ci, snapshots } = this.#job;
    for (const [path, { entries, claimed, updated }] of this.#files) {
      // A file in another place may be shared with other test files.
      const prunes = whole && snapshots.update && !ci && path === this.#pathOf({});
      const keys = prunes ? [...claimed] : [...entries.keys()];
      const removed = entries.size - keys.length;
      if (updated + removed === 0) continue;
      replaceText(path, HEADER + keys.map((key) => entryOf(key, entries.get(key)!)).join(""));
      notices.push(`Snapshots in ${basename(path)}: ${updated} recorded, ${removed} removed.`);
    }
    return notices;
  }

  #pathOf({ dir = "__snapshots__", path }: { dir?: string; path?: string }): string {
    const test = this.#job.path;
    return resolve(dirname(test), ...path ? [path] : [dir, `${basename(test)}.snap`]);
  }
}

/**
 * @std/testing/snapshot writes at `unload`, in place, and only the entries that this run asked for.
 * Until then its writes are made in one step, and keep the other entries unless the run is `whole`.
 */
export function guardStdSnapshots(whole: boolean): void {
  const { writeTextFileSync } = Deno;
  Deno.writeTextFileSync = (path, text, options) => {
    if (typeof path !== "string" || !text.startsWith(HEADER)) {
      return writeTextFileSync(path, text, options);
    }
    const entries = new Map([...whole ? [] : read(path).entries, ...parse(text, path)]);
    replaceText(path, HEADER + [...entries].map(([key, value]) => entryOf(key, value)).join(""));
  };
  addEventListener("unload", () => Deno.writeTextFileSync = writeTextFileSync);
}

function entryOf(key: string, text: string): string {
  const quote = (raw: string): string =>
    `\`${raw.replace(/[\\`$]/g, "\\$&").replaceAll("\r", "\\r")}\``;
  return `\nsnapshot[${quote(key)}] = ${quote(text.includes("\n") ? `\n${text}\n` : text)};\n`;
}

function read(path: string): Stored {
  const bytes = readIfPresent(path);
  if (bytes && "reason" in bytes) throw new Error(`${bytes.reason} ${bytes.hint}`);
  const entries = parse(bytes?.toString() ?? "", path);
  return { entries, counts: new Map(), claimed: new Set(), updated: 0 };
}

function parse(module: string, path: string): Map<string, string> {
  const entries = new Map<string, string>();
  const unquote = (quoted: string): string =>
    quoted.replace(/\\([^])/g, (_, character) => character === "r" ? "\r" : character);
  // JavaScript reads every line end in a template as a line feed.
  const source = module.replace(/\r\n?/g, "\n");
  const rest = source.replace(ENTRY, (_, key, quoted) => {
    const text = unquote(quoted);
    entries.set(unquote(key), text.includes("\n") ? text.slice(1, -1) : text);
    return "";
  });
  if (rest.replace(HEADER.trim(), "").replace(/^\s*\/\/.*/gm, "").trim() !== "") {
    throw new Error(`The snapshot file ${path} is damaged. Mend it, or delete it and run with -u.`);
  }
  return entries;
}
