import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { snapshotLocation } from "../../../../../runner/host/project/snapshot_location.ts";
import { openSnapshots } from "../../../../../runner/dialects/ava/worker/snapshot/store.ts";

/** Declares a test that gets the snapshot location of a `test.js` in an empty folder. */
export function testInFolder(title, body) {
  Deno.test(title, async () => {
    const root = mkdtempSync(join(tmpdir(), "avow-snapshots-"));
    try {
      await body(snapshotLocation({ root, file: "test.js" }));
    } finally {
      rmSync(root, { recursive: true });
    }
  });
}

export const SKIP = Symbol("t.snapshot.skip");

/**
 * Plays a run, given the values that each test takes snapshots of. A test given as `null` does not
 * run, and those named in `failing` fail after their snapshots.
 */
export async function run(location, tests, options = {}) {
  const { update = false, ci = false, failing = [], partial = false, label } = options;
  const snapshots = await openSnapshots({ location, update, ci });
  const complaints = [];
  const completed = new Map();
  for (const [title, values] of Object.entries(tests)) {
    const passed = values?.every((value, index) => {
      const verdict = snapshots.compare({ title, index, value, label, skip: value === SKIP });
      verdict.record?.();
      if (verdict.complaint) complaints.push(verdict.complaint);
      return !verdict.complaint;
    });
    if (passed && !failing.includes(title)) completed.set(title, values.length);
  }
  const whole = !partial && complaints.length + failing.length === 0;
  return { complaints, ...snapshots.save({ declared: Object.keys(tests), completed, whole }) };
}

/** The result of a run in which everything matched. */
export const QUIET = { complaints: [], written: 0, removed: 0, notices: [] };
