// The snapshots of one test file. The first `t.snapshot` may load this module synchronously, so
// nothing that it imports may use top-level await.
import { UPDATE_HINT } from "../../../../protocol/snapshots.ts";
import { original } from "../expect/basics.ts";
import type { Complaint, SnapshotRequest } from "../expect/ledger.ts";
import type { AvaEntry } from "./ava_file.ts";
import { readIfPresent } from "../../../../worker/platform/files.ts";
import { type Damage, type Entry, put, type Table } from "./format.ts";
import type { SnapshotLocation } from "../../../../protocol/messages.ts";
import { readEntries, type RunSummary, saveChanges, type SaveResult } from "./save.ts";
import { SealedValue, serialize } from "./serialize.ts";

const { Map } = original;
const assertion = "t.snapshot";

/** Jest, Vitest, Bun and `@std/testing` give their files the name that AVA gives its own. */
const FOREIGN = /^\s*(\/\/ \w+ Snapshot v|export const snapshot\b|exports\[)/;

/** Where the snapshots are, and what this run may do to them. */
export interface SnapshotOptions {
  readonly location: SnapshotLocation;
  readonly update: boolean;
  readonly ci: boolean;
}

/** The verdict on one snapshot. With neither property, it matched. */
export interface SnapshotComparison {
  readonly complaint?: Complaint;
  /** Keeps the value, as it was when compared, for `save`. */
  readonly record?: () => void;
}

/** The snapshots of one test file. */
export interface Snapshots {
  /** Compares with the snapshot at `index`, counted from zero, as it was when the run began. */
  compare(request: SnapshotRequest & { title: string; index: number }): SnapshotComparison;
  /** Writes what was recorded, in one step. Throws when it cannot, which must fail the run. */
  save(run: RunSummary): SaveResult;
}

/** Reads a test file's snapshots. A damaged file fails the comparisons that need it, not this. */
export async function openSnapshots(options: SnapshotOptions): Promise<Snapshots> {
  const { path, avaPath } = options.location;
  const bytes = readIfPresent(avaPath);
  let ava: Table<AvaEntry> | Damage | undefined;
  if (bytes === undefined || "reason" in bytes) ava = bytes;
  else if (!original.exec(FOREIGN, bytes.toString("utf8", 0, 100))) {
    ava = (await import("./ava_file.ts")).parseAvaSnapshots(bytes, avaPath);
  }
  return createSnapshots(options, readEntries(path), ava);
}

/** The snapshots of a test file that has none yet. */
export function emptySnapshots(options: SnapshotOptions): Snapshots {
  // A test that ran since the caller looked may have made the file, and it must not be ignored.
  return createSnapshots(options, readEntries(options.location.path), undefined);
}

function createSnapshots(
  { location, update, ci }: SnapshotOptions,
  stored: Table<Entry> | Damage,
  ava: Table<AvaEntry> | Damage | undefined,
): Snapshots {
  const updating = update && !ci;
  const recorded: Table<Entry> = new Map();

  function judge(
    title: string,
    index: number,
    { value, label }: SnapshotRequest,
  ): SnapshotComparison {
    if ("reason" in stored) return { complaint: { assertion, ...stored } };
    const entry = stored.get(title)?.get(index);
    if (!entry && !updating && ava) {
      if ("reason" in ava) return { complaint: { assertion, ...ava } };
      const compareWithAva = ava.get(title)?.get(index);
      if (compareWithAva) return verdict(compareWithAva(value));
    }
    const text = serialize(value, updating ? undefined : entry?.version);
    if (entry && !updating) {
      return verdict(text === entry.text ? undefined : { actual: text, expected: entry.text });
    }
    if (!ci) return { record: () => put(recorded, title, index, { label, text }) };
    return {
      complaint: {
        assertion,
        reason: "There is no snapshot to compare with, and none is recorded in CI.",
        values: [{ label: "Value", value }],
        hint: `Run the test outside CI, and commit ${location.path}.`,
      },
    };
  }

  return {
    compare(request) {
      if (request.skip) return {};
      try {
        return judge(request.title, request.index, request);
      } catch (error) {
        return { complaint: { assertion, ...unreadable(request.value, error) } };
      }
    },
    save(run) {
      if (!ci) return saveChanges({ location, updating, recorded, ava }, run);
      const hasAny = "reason" in stored || stored.size > 0 || ava !== undefined;
      const notices = update && hasAny ? ["Snapshots are compared in CI, but never updated."] : [];
      return { written: 0, removed: 0, notices };
    },
  };
}

/** Why a value has no snapshot, given what its serializing threw. */
export function unreadable(value: unknown, error: unknown): Omit<Complaint, "assertion"> {
  const hint = "Take a snapshot of the part that matters, as plain data.";
  if (error instanceof SealedValue) {
    const reason = `${error.message}, so a snapshot would never notice a change in it.`;
    return { reason, values: [{ label: "Value", value }], hint };
  }
  const reason = "The value could not be read for a snapshot.";
  return { reason, values: [{ label: "Reading it threw", value: error }], hint };
}

function verdict(comparedText: Complaint["comparedText"]): SnapshotComparison {
  if (!comparedText) return {};
  const reason = "The value does not match its snapshot.";
  return { complaint: { assertion, reason, comparedText, hint: UPDATE_HINT } };
}
