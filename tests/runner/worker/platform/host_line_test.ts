// A worker may be killed whenever the user's code has the thread. The host then has only the frames
// and the journal, and must still know every verdict and which task was running.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Activity } from "../../../../runner/host/run/activity.ts";
import { FrameReader } from "../../../../runner/host/launch/frame_reader.ts";
import { HostLine } from "../../../../runner/worker/platform/host_line.ts";

const MARKER = "\x1esecret";

function connect(journalIsBroken = false) {
  const heard = [];
  const journal = [];
  const reader = new FrameReader(MARKER, (report) => heard.push(report), assert.fail);
  const host = new HostLine(MARKER, {
    write: (bytes) => reader.push(new TextDecoder().decode(bytes)),
    journal(bytes) {
      if (journalIsBroken && journal.length > 0) throw new Error("The disk is full.");
      journal.push(new TextDecoder().decode(bytes));
    },
    read: () => 0,
    frameBytes: 4096,
    abandon: () => assert.fail("a write failed"),
  });
  const afterKill = () => {
    const unsent = `${reader.batches} `;
    const lines = journal.filter((line) => line.startsWith(unsent));
    return [...heard, ...lines.flatMap((line) => JSON.parse(line.slice(unsent.length)))];
  };
  host.send({ type: "ready", pid: 1 });
  return { host, heard, afterKill };
}

function activityOf(reports) {
  const activity = new Activity(1000);
  for (const report of reports) activity.take(report);
  return activity;
}

const running = (reports) => activityOf(reports).suspects().map(({ scope }) => scope);
const verdicts = (reports) =>
  reports.filter(({ type }) => type === "verdict").map(({ scope }) => scope);

Deno.test("a kill at any moment loses no verdict, and blames the right task", async () => {
  const task = fc.record({
    addsCleanup: fc.boolean(),
    does: fc.constantFrom("nothing", "nothing", "prints", "imports", "waits"),
    then: fc.constantFrom("next", "next", "yield", "tick"),
  });
  const property = fc.asyncProperty(fc.array(task), fc.boolean(), async (tasks, isBroken) => {
    const { host, heard, afterKill } = connect(isBroken);
    const concluded = [];
    let pending = 0;
    for (const [scope, { addsCleanup, does, then }] of tasks.entries()) {
      if (addsCleanup) host.queue({ type: "cleanup", scope, label: `hook ${pending++}` });
      host.deposit({ type: "start", task: scope, scope });
      assert.deepEqual([running(afterKill()), verdicts(afterKill())], [[scope], concluded]);
      // While the worker lives, the host must know what is pending, and take no ended task for running.
      assert.equal(activityOf(heard).pendingCleanup().length, pending);
      assert.deepEqual(running(heard).filter((other) => other !== scope), []);

      if (does === "prints") host.send({ type: "output", scope, stream: "log", text: "" });
      if (does === "imports") host.queue({ type: "import", url: "file:///a.ts" });
      if (does === "waits") await host.wait(scope);
      host.end(scope);
      host.queue({ type: "verdict", scope, outcome: "passed", duration: 0 });
      concluded.push(scope);
      if (then === "next") continue;
      await null;
      if (then === "tick") host.flush();
      assert.deepEqual([running(afterKill()), verdicts(afterKill())], [[], concluded]);
    }
    host.send({ type: "done", reusable: true, cutShort: false });
    assert.deepEqual([running(heard), verdicts(heard)], [[], concluded]);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
