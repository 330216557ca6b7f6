// Decides what a run may change in the stored snapshots, and changes it.
import { original } from "../expect/basics.ts";
import { rmSync } from "node:fs";
import { readIfPresent } from "../../../../worker/platform/files.ts";
import { replaceText } from "../../../../protocol/replace_file.ts";
import { type Damage, type Entry, parseSnapshots, printSnapshots } from "./format.ts";
import { put, type Table } from "./format.ts";
import type { SnapshotLocation } from "../../../../protocol/messages.ts";

const { Map, Set } = original;

/** How the run of one test file went. */
export interface RunSummary {
  /** Every title in the file, in order. */
  readonly declared: readonly string[];
  /** The titles that ran to a pass, with how many snapshots each took or skipped. */
  readonly completed: ReadonlyMap<string, number>;
  /** The file was unfiltered, and ended with no failure or interrupt. */
  readonly whole: boolean;
}

/** What saving did. */
export interface SaveResult {
  /** How many snapshots are new or changed. */
  written: number;
  removed: number;
  /** Sentences for the user. */
  notices: string[];
}

/** What a run has to save. */
export interface Changes {
  readonly location: SnapshotLocation;
  readonly updating: boolean;
  readonly recorded: Table<Entry>;
  /** What AVA's file holds, if there is one. */
  readonly ava: Table<unknown> | Damage | undefined;
}

/** The entries of our file. There are none when it does not exist. */
export function readEntries(path: string): Table<Entry> | Damage {
  const bytes = readIfPresent(path);
  if (bytes === undefined) return new Map();
  return "reason" in bytes ? bytes : parseSnapshots(bytes.toString("utf8"), path);
}

/** Merges a run's snapshots into the file. Throws when they cannot be stored. */
export function saveChanges(changes: Changes, run: RunSummary): SaveResult {
  const { location, updating, recorded, ava } = changes;
  const result: SaveResult = { written: 0, removed: 0, notices: [] };
  if (!updating && recorded.size === 0) return result;

  // Read again, to keep whatever a checkout or another run has put there since the tests began.
  const table = readEntries(location.path);
  if ("reason" in table) {
    const problem = `${table.reason} ${table.hint}`;
    if (recorded.size > 0) throw new original.Error(problem);
    return { ...result, notices: [problem] };
  }

  const declared = new Set(run.declared);
  const mayDrop = updating && run.whole;
  const isUnused = (title: string, index: number) =>
    !declared.has(title) || index >= (run.completed.get(title) ?? Infinity);
  const inAva = (title: string, index: number) =>
    ava !== undefined && !("reason" in ava) && ava.get(title)?.has(index) === true;

  let withheld = 0;
  for (const [title, index, entry] of itemsOf(recorded)) {
    // An earlier try of a retried test may have gone further than the one that passed.
    if (index >= (run.completed.get(title) ?? Infinity)) continue;
    const old = table.get(title)?.get(index);
    const isSame = old?.text === entry.text && old.label === entry.label && !old.version;
    if (old && (!updating || isSame)) continue;
    if ((old || inAva(title, index)) && !run.completed.has(title)) {
      withheld++;
      continue;
    }
    put(table, title, index, entry);
    result.written++;
  }
  if (withheld > 0) {
    result.notices.push(
      `Did not update ${count(withheld)} in ${location.directory}, ` +
        "because only a test that passes replaces its snapshots.",
    );
  }

  const onlyInAva = ava === undefined || "reason" in ava
    ? []
    : itemsOf(ava).filter(([title, index]) => !table.get(title)?.has(index));
  for (const [title, index] of mayDrop ? itemsOf(table) : []) {
    if (!isUnused(title, index)) continue;
    table.get(title)?.delete(index);
    result.removed++;
  }
  if (result.written + result.removed > 0) {
    if (itemsOf(table).length === 0) remove(location.path);
    else replaceText(location.path, printSnapshots(table, run.declared));
  }

  // AVA's file goes last, and only when nothing would be lost with it.
  if (!updating || ava === undefined) return result;
  const needed = onlyInAva.filter(([title, index]) => !mayDrop || !isUnused(title, index)).length;
  if ("reason" in ava) {
    result.notices.push(`${ava.reason} It was left as it is. Delete it if it is of no more use.`);
  } else if (mayDrop && needed === 0) {
    removeAvaFiles(location.avaPath);
    result.removed += onlyInAva.length;
    result.notices.push(`Removed AVA's ${location.avaPath}, which is no longer needed.`);
  } else {
    result.notices.push(
      `Kept AVA's ${location.avaPath}${
        needed > 0 ? `, for ${count(needed)} not yet moved` : ""
      }. ` +
        "It is removed by an update in which every test of the file runs and passes.",
    );
  }
  return result;
}

function itemsOf<Item>(table: Table<Item>): [title: string, index: number, item: Item][] {
  return [...table].flatMap(([title, items]) =>
    [...items].map(([index, item]): [string, number, Item] => [title, index, item])
  );
}

function count(snapshots: number): string {
  return snapshots === 1 ? "1 snapshot" : `${snapshots} snapshots`;
}

/** Deletes a file, if it is there. */
function remove(path: string): void {
  rmSync(path, { force: true });
}

/** Deletes AVA's snapshot file, and its report unless someone else wrote a file of that name. */
function removeAvaFiles(avaPath: string): void {
  remove(avaPath);
  const reportPath = avaPath.replace(/\.snap$/, ".md");
  const report = readIfPresent(reportPath);
  if (report && !("reason" in report) && report.toString().startsWith("# Snapshot report for `")) {
    remove(reportPath);
  }
}
