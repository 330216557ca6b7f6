import assert from "node:assert/strict";
import { Activity } from "../../../../runner/host/run/activity.ts";
import { FileRecord } from "../../../../runner/host/run/file_record.ts";
import { Tally } from "../../../../runner/host/run/tally.ts";
import type { Report } from "../../../../runner/protocol/messages.ts";

const FAILURE = { kind: "crash", message: "Lost." } as const;

/** A file with the tests "a" and "b" and the hook "tidy", of which the host has heard this. */
function hearing(...reports: Report[]) {
  const events = [];
  const record = new FileRecord(["file"], (event) => events.push(event));
  const activity = new Activity(1000);
  for (
    const report of [
      { type: "plan", paths: [["a"], ["b"]] },
      { type: "scope", path: ["tidy"] },
      ...reports,
    ]
  ) {
    activity.take(report);
    record.take(report);
  }
  const outcomes = () => events.filter(({ type }) => type === "test-end").map((it) => it.outcome);
  return { record, activity, events, outcomes };
}

const passed = (scope: number): Report => ({
  type: "verdict",
  scope,
  outcome: "passed",
  duration: 0,
});
const start = (scope: number, more = {}): Report => ({
  type: "start",
  task: scope,
  scope,
  ...more,
});
const wait = (task: number): Report => ({ type: "wait", task });

Deno.test("a worker's pass does not outweigh a failure that it has reported", () => {
  const { record, outcomes } = hearing(
    { type: "failure", scope: 0, failure: FAILURE },
    passed(0),
    passed(1),
  );
  assert.equal(record.finish(undefined)[0].outcome, "failed");
  assert.deepEqual(outcomes(), ["failed", "passed"]);
});

Deno.test("a test of which nothing was heard keeps its file from passing", () => {
  const { record, outcomes } = hearing(passed(0));
  assert.equal(record.finish(undefined)[0].outcome, "not-run");
  assert.deepEqual(outcomes(), ["passed", "not-run"]);
});

Deno.test("a lost worker is blamed on the test that held the thread, or else on all that ran", () => {
  for (const [last, expected] of [[[], ["not-run", "failed"]], [[wait(1)], ["failed", "failed"]]]) {
    const { record, activity, outcomes } = hearing(start(0), wait(0), start(1), ...last);
    record.abandon(FAILURE, activity);
    assert.equal(record.finish(undefined)[0].outcome, "failed");
    assert.deepEqual(outcomes(), expected);
  }
});

Deno.test("cleanup is pending until it has ended, and has its own allowance", () => {
  const owe = { type: "cleanup", scope: 2, label: "tidy" } as const;
  const { activity } = hearing(owe, start(2, { label: "tidy", cleanup: true }));
  assert.deepEqual(activity.pendingCleanup(), [{ scope: 2, label: "tidy" }]);
  assert.equal(activity.allowance(), 5000);
  activity.take({ type: "end", task: 2 });
  assert.deepEqual(activity.pendingCleanup(), []);
  assert.equal(activity.allowance(), 1000);
});

Deno.test("a run passes only once each file was seen to pass", () => {
  const tally = new Tally(["file", "other"]);
  const end = { type: "file-end", file: "file", outcome: "passed", duration: 0 } as const;
  tally.count(end);
  tally.count(end);
  assert.equal(tally.end(0, undefined).passed, false);
  tally.count({ ...end, file: "other" });
  assert.equal(tally.end(0, undefined).passed, true);
  assert.equal(tally.end(0, "interrupt").passed, false);
  tally.count({ type: "fault", failure: FAILURE });
  assert.equal(tally.end(0, undefined).passed, false);
});
