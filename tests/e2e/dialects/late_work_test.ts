// Work that outlives the last test fails a run where it would fail the runner's own.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { installMocha, noticesOf, runNode, TWO, writeProject } from "./support.ts";

const IMPORTS = 'const { after, it } = require("node:test");';
const OPEN_SERVER = 'it("a", () => void require("net").createServer().listen(0, "127.0.0.1"));';

const ENDINGS = {
  "late-timer": 'it("a", () => void setTimeout(() => assert.fail("late"), 1300));',
  "late-response": `it("a", () => {
  const server = require("http").createServer((_, response) => setTimeout(() => response.end(), 50));
  server.listen(0, "127.0.0.1", () => require("http").get({ host: "127.0.0.1", port: server.address().port, agent: false }, (response) => {
    response.resume(); server.close(); assert.fail("late");
  }));
});`,
  "late-test": 'it("a", () => {}); sleep(1300).then(() => it("b", () => assert.fail()));',
  "harmless-timer": 'it("a", () => void setTimeout(() => {}, 50));',
  "unref-timer": 'it("a", () => void setTimeout(() => assert.fail(), 60000).unref());',
  "before-exit": 'it("a", () => {}); process.once("beforeExit", () => setTimeout(assert.fail, 5));',
  "exit-code": 'it("a", () => void (process.exitCode = 2));',
  "exit-at-the-start": 'process.exit(0); it("a", () => assert.fail());',
  "failing-exit-at-the-start": "setTimeout(() => process.exit(1));",
  "exit-at-the-end": `${OPEN_SERVER} after(() => void setTimeout(() => process.exit(0), 300));`,
};

e2e("node:test's files end as their processes would", async (project) => {
  const files = Object.entries(ENDINGS).map(([name, text]) => [`${name}.test.js`, IMPORTS + text]);
  writeProject(project, "node --test", Object.fromEntries(files));
  const codes = await Promise.all(files.map(([name]) => runNode(project, [name])));
  const expected = files.filter((_, at) => codes[at].code !== 0).map(([name]) => name);
  const { events } = await project.run();
  const failed = events.filter((event) => event.type === "file-end" && event.outcome !== "passed");
  assert.deepEqual(failed.map(({ file }) => file).sort(), expected.sort());
  assert.equal(expected.length, 6);
}, ["deno", "node20", "node24"]);

e2e("Mocha waits for late work, unless it is told to exit", async (project) => {
  installMocha(project);
  const cases = [
    ["late-timer", [], false],
    ["late-timer", ["--exit"], true],
    ["exit-code", [], true],
    ["exit-at-the-end", [], true],
  ] as const;
  for (const [name, flags, passes] of cases) {
    writeProject(project, `mocha ${flags}`, { "test/a.js": ENDINGS[name] });
    const [ours, theirs] = await Promise.all([
      project.run(),
      runNode(project, ["node_modules/mocha/bin/mocha.js", ...flags]),
    ]);
    assert.deepEqual([ours.code === 0, theirs.code === 0], [passes, passes], `${name} ${flags}`);
    assert.equal(noticesOf(ours), "");
  }
}, TWO);

e2e("a process that would never end is ended, with a notice or a failure", async (project) => {
  const files = {
    "server.test.js": IMPORTS + OPEN_SERVER,
    "timer.test.js": `${IMPORTS} it("b", () => void setTimeout(assert.fail, 3_600_000));`,
  };
  writeProject(project, "node --test", files);
  const result = await project.run(["--timeout=3s"]);
  assert.match(noticesOf(result), /kept their process alive.*--test-force-exit/);
  assert.deepEqual(result.faults.map(({ file }) => file), ["timer.test.js"]);
  assert.match(result.faults[0].failure.message, /a timer that "b" set/);

  writeProject(project, "node --test --test-force-exit", files);
  const forced = await project.run();
  assert.deepEqual([forced.code, noticesOf(forced)], [0, ""]);
}, TWO);

e2e("in a project of AVA's, a file must end by itself", async (project) => {
  const open = (more) =>
    `import test, { registerCompletionHandler } from "ava"; import { createServer } from "node:net";
test("opens", (t) => { createServer().listen(0, "127.0.0.1"); t.pass(); }); ${more}`;
  project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "ava --timeout=3s" } }',
    "node_modules/ava/package.json": '{ "version": "6.0.0" }',
    "open.test.js": open(""),
    "exits.test.js": open("registerCompletionHandler(() => process.exit());"),
  });
  const result = await project.run();
  assert.deepEqual(result.faults.map(({ file }) => file), ["open.test.js"]);
  assert.match(result.faults[0].failure.hint!, /registerCompletionHandler/);
}, TWO);

e2e("an after hook that is declared with late tests runs after them", async (project) => {
  writeProject(project, "node --test", {
    "a.test.js": `${IMPORTS} after(() => mark("first")); it("a", () => {});
setTimeout(() => { after(() => mark("second")); it("b", () => mark("b")); }, 1000);`,
  });
  const { marks } = await runNode(project, ["--test"]);
  await project.run();
  // Where "first" stands depends on how busy the machine is.
  const order = (marks) => [marks.length, marks.filter((mark) => mark !== "first")];
  assert.deepEqual(order(marks), [3, ["b", "second"]]);
  assert.deepEqual(order(project.marks().slice(3)), order(marks));
}, ["node24"]);
