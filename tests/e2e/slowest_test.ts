// `--slowest` names what took the time, and the line to look at. No test here depends on how long.
import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

/** Keeps the thread for a time that the clock cannot undercut. */
const BUSY = "for (const end = performance.now() + 300; performance.now() < end;);";

e2e("--slowest lists tests, files, imports and what replaced workers", async (project) => {
  project.write({
    "package.json": '{ "type": "module" }',
    "node_modules/heavy/package.json": "{}",
    "node_modules/heavy/index.js": 'require("./part.js");',
    "node_modules/heavy/part.js": BUSY,
    "slow.js": `const Symbol = 1, globalThis = 2;\nimport "heavy";\n${BUSY} // No line end`,
    "a.test.js": `import test from "ava";
      import vm from "node:vm";
      import "./slow.js";
      test.skip("not run", (t) => t.pass());
      test("takes (its) time", (t) => {
        ${BUSY}
        t.is(vm.runInThisContext("1"), 1);
      });`,
    "b.test.js": 'import test from "ava";\ntest("quick", (t) => t.pass());',
  });
  const { code, stdout } = await project.cli(["--slowest", "--serial"]);
  assert.equal(code, 0, stdout);
  const rowsOf = (heading) =>
    stdout.split(heading)[1].split("\n\n")[0].split("\n").slice(1)
      .map((row) => row.replace(/^ *\S+ +/, "")).sort();
  assert.deepEqual(rowsOf("Slowest tests"), [
    "quick · b.test.js:2",
    "takes (its) time · a.test.js:5",
  ]);
  assert.deepEqual(rowsOf("Slowest files"), ["a.test.js", "b.test.js"]);
  assert.deepEqual(rowsOf("Slowest imports"), [
    "heavy, in 1 file · slow.js:2",
    "slow.js, in 1 file",
  ]);
  assert.deepEqual(rowsOf("Workers that were replaced"), [
    "because it used vm.runInThisContext · a.test.js:7",
  ]);

  const { events } = await project.run(["--slowest=1", "a.test.js"]);
  const { importTimes } = events.find(({ type }) => type === "file-end");
  assert.deepEqual(importTimes.map(({ duration }) => duration >= 299), [true, true]);

  assert.match((await project.cli(["--slowest=0"])).stderr, /--slowest .*1 or more/);
});
