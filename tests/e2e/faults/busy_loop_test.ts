// A busy loop is broken off: its test alone fails, at the line where it spun, and cleanup runs.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { type Case, eventsOf, FOREVER, runCases } from "./support.ts";

// It sleeps and does not spin, which spares the machine. One case below does spin.
const SPIN = `function spin() {
  for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5); }`;

e2e("cleanup runs after a busy loop", async (project) => {
  const looping = (code: string, kind = "async"): Case => ({
    body: `${SPIN}
test.before((t) => t.teardown(() => note("before's teardown")));
test.serial("earlier", (t) => t.pass());
test.serial("a", ${kind} (t) => { t.timeout(1000); t.teardown(() => note("teardown"));
  t.signal.onabort = () => note("aborted"); ${code} });
test("later", (t) => t.pass());
test.afterEach.always(async (t) => { await sleep(5); note(t.title); });
test.after(() => note("after")); test.after.always(async () => { await sleep(5); note("always"); });`,
    story: ["earlier: passed", "a: failed timeout", "later: not-run", "file failed"],
    notes: [
      "afterEach.always hook for earlier",
      "aborted",
      "teardown",
      "afterEach.always hook for a",
      "always",
      "before's teardown",
    ],
  });
  const isDeno = project.runtime === "deno";
  // Deno can break off only a call that avow has made, and does not say where it spun.
  const afterAwait = looping("await sleep(1); spin();");
  const lost = {
    story: ["fault: crash", ...afterAwait.story],
    notes: afterAwait.notes!.slice(0, 1),
  };
  const cases = {
    "at-once": looping("spin();", ""),
    "before-await": looping("spin();"),
    "after-await": { ...afterAwait, ...isDeno && lost },
    "in-timer": looping(`setTimeout(spin, 1); await ${FOREVER};`),
    "in-immediate": looping(`setImmediate(spin); await ${FOREVER};`),
  };
  const result = await runCases(project, {
    ...cases,
    "hot": looping("for (;;);"),
    "loading": {
      body: `${SPIN} test.after.always(() => note("always")); spin();`,
      story: ["fault: timeout", "file failed"],
      notes: isDeno ? [] : ["always"],
    },
    "neighbours": {
      body: `${SPIN} for (const name of ["b", "c"]) {
  test(name, (t) => { t.teardown(() => note(name)); return ${FOREVER}; }); }
test("a", () => new Promise(() => setTimeout(spin, 5)));`,
      story: ["a: failed timeout", "b: not-run", "c: not-run", "file failed"],
      notes: ["c", "b"],
    },
    "again-in-cleanup": {
      body: `${SPIN} test("a", (t) => { t.timeout(200); t.teardown(spin); spin(); });
test.after.always(() => note("always"));`,
      story: ["a: failed timeout timeout", ...isDeno ? [] : ["fault: crash"], "file failed"],
      notes: isDeno ? ["always"] : [],
    },
    "gives-itself-time": {
      body: `test("a", (t) => { t.timeout(60_000);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5500); t.pass(); });`,
      story: ["a: passed", "file passed"],
    },
  }, ["--timeout=3s", "--concurrency=11"]);
  for (const name in cases) {
    const events = eventsOf(result, name);
    const [failure] = events.find((event) =>
      event.type === "test-end" && event.title === "a"
    ).failures;
    assert.match(failure.message, /stayed busy past the limit of 1000 ms/);
    if (isDeno) continue;
    assert.deepEqual([failure.frames[0].file, failure.frames[0].line], [`${name}.test.ts`, 3]);
  }
});

// Node aborts if it finds that code has entered an asynchronous scope and not left it. Such a loop
// keeps entering them, and between two timers it runs inside one of Node's own.
e2e("cleanup runs after a loop of microtasks", async (project) => {
  const loops = {
    awaits: "for (;;) await null;",
    queues: "await new Promise(function again() { queueMicrotask(again); nap(); });",
    enters: "for (;;) await new AsyncResource('step').runInAsyncScope(nap);",
  };
  const starts = {
    "at-once": "",
    "between-timers": `await new Promise((go) => {
  setTimeout(go, 1); setTimeout(() => {}, 1); nap(5); });`,
  };
  const cases = Object.entries(loops).flatMap(([name, loop]) =>
    Object.entries(starts).map(([when, start]) => [`${name}-${when}`, {
      body: `import { AsyncResource } from "node:async_hooks";
const still = new Int32Array(new SharedArrayBuffer(4));
const nap = (milliseconds = 0.01) => Atomics.wait(still, 0, 0, milliseconds);
test("a", async (t) => { t.timeout(1000); t.teardown(() => note("teardown")); ${start} ${loop} });
test.after.always(async () => { await sleep(5); note("always"); });`,
      story: ["a: failed timeout", "file failed"],
      notes: ["teardown", "always"],
    }])
  );
  await runCases(project, Object.fromEntries(cases), ["--concurrency=6"]);
}, ["node20", "node22", "node24"]);
