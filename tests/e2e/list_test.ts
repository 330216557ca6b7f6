// What editors read: `avow list`, ids, locations, `test-start` and the jest-json report.
import assert from "node:assert/strict";
import { join } from "node:path";
import { installPeers } from "../support/peers.ts";
import * as jest from "./dialects/jest/support.ts";
import * as vitest from "./dialects/vitest/support.ts";
import { e2e, type Project } from "./harness.ts";

const ofType = (events, wanted) => events.filter(({ type }) => type === wanted);
const declaredIn = (events) => ofType(events, "tests-selected").flatMap(({ tests }) => tests);
const placesOf = (tests) => tests.map(({ id, location }) => `${location?.line} ${id}`).sort();

async function list(project: Project, ...args: string[]) {
  const { stdout, stderr, code } = await project.cli(["list", "--reporter=json", ...args]);
  assert.equal(code, 0, stdout + stderr);
  return stdout.trim().split("\n").map((line) => JSON.parse(line));
}

/** The same tests in any dialect with groups. Whatever runs leaves a mark. */
const suite = (project: Project, head: string, before = "beforeAll", after = "afterAll") =>
  `${head}
  const mark = () => fs.appendFileSync(${JSON.stringify(join(project.outside, "marks"))}, "ran\\n");
  ${before}(mark); ${after}(mark);
  describe("cart", () => {
    it("adds", mark);
    it("adds", mark);
    it.skip("a: #1", mark);
  });
  describe("cart", () => {
    it("adds", mark);
  });`;
const placesIn = (file) =>
  [
    `5 ${file}::cart::adds`,
    `6 ${file}::cart::adds#2`,
    `7 ${file}::cart::a%3a %231`,
    `10 ${file}::cart#2::adds`,
  ].sort();

/** Each test that ran has started once before its end, under what was announced. */
function assertPaired(events): void {
  const ends = ofType(events, "test-end");
  assert.deepEqual(placesOf(ends), placesOf(declaredIn(events)));
  for (const end of ends) {
    const starts = ofType(events.slice(0, events.indexOf(end)), "test-start");
    const own = starts.filter(({ id }) => id === end.id);
    assert.equal(own.length, /^(skipped|todo)$/.test(end.outcome) ? 0 : 1, end.id);
  }
}

/** The list runs nothing, and agrees with a run of everything and of one line. */
async function assertListed(project: Project, files: string[]) {
  const listed = await list(project);
  assert.deepEqual(placesOf(declaredIn(listed)), files.flatMap(placesIn).sort());
  const [{ groups, tests, file }] = ofType(listed, "tests-selected");
  assert.deepEqual(placesOf(groups), [`4 ${file}::cart`, `9 ${file}::cart#2`]);
  assert.deepEqual(tests.map(({ parent }) => parent), [0, 0, 0, 1].map((at) => groups[at].id));
  assert.deepEqual(project.marks(), []);
  const { events, code } = await project.run([`${files[0]}:6`, ...files.slice(1)]);
  assert.equal(code, 0);
  assertPaired(events);
  assert.deepEqual(
    placesOf(declaredIn(events)),
    [`6 ${files[0]}::cart::adds#2`, ...files.slice(1).flatMap(placesIn)].sort(),
  );
  assert.notDeepEqual(project.marks(), []);
}

const NODE_TEST =
  'import fs from "node:fs"; import { after, before, describe, it } from "node:test";';

e2e("list names avow's and Deno's tests, past .only and a file that is broken", async (project) => {
  project.suite(`
    test.before(() => mark("hook")); test.after.always(() => mark("hook"));
    test.only("first", () => mark("test"));
    test.todo("second \\x1b[2J");`).write({
    "b_test.ts": `\nDeno.test("plain", () => {});\nDeno.test({ name: "named", fn() {} });`,
    "c_test.ts": `Deno.test({ name: "sealed", permissions: "none", fn() {} });`,
    "d.test.ts": "\nthrow new Error('cannot load');",
    "setup.ts": "throw new Error('the global setup ran');",
    "package.json": JSON.stringify({
      type: "module",
      avow: { globalSetup: "./setup.ts", reporters: "junit=out.xml" },
    }),
    "out.xml": "<testsuites/>",
  });
  const { stdout, stderr, code } = await project.cli(["list"]);
  assert.deepEqual(stdout.split("\n").filter((line) => !line.includes("second")), [
    "a.test.ts:3  first",
    "b_test.ts:2  plain",
    "b_test.ts:3  named",
    "c_test.ts:1  sealed",
    "",
  ]);
  assert.match(stdout, /^a\.test\.ts:4 {2}second /m);
  assert.ok(!stdout.includes("\x1b"));
  assert.match(stderr, /d\.test\.ts:2[^]*cannot load/);
  assert.doesNotMatch(stderr, /global setup/);
  assert.deepEqual([code, project.marks(), project.read("out.xml")], [1, [], "<testsuites/>"]);
  const files = await project.cli(["list", "--files"]);
  assert.deepEqual([files.code, files.stdout], [0, "a.test.ts\nb_test.ts\nc_test.ts\nd.test.ts\n"]);
  assert.equal(
    (await project.cli(["list", "*_test.ts", "-m", "s*"])).stdout,
    "c_test.ts:1  sealed\n",
  );
  assert.match((await project.cli(["list", "--coverage"])).stderr, /does not take --coverage/);

  project.write({ "package.json": '{ "type": "module" }' });
  const { events } = await project.run(["b_test.ts", "c_test.ts"]);
  assertPaired(events);
  assert.deepEqual(placesOf(declaredIn(events)), [
    "1 c_test.ts::sealed",
    "2 b_test.ts::plain",
    "3 b_test.ts::named",
  ]);
}, ["deno"]);

e2e("a script's commands are listed without running the script", async (project) => {
  const test = "node prepare.js && node --test a.test.js && cd inner && node --test";
  project.write({
    "package.json": JSON.stringify({ type: "module", scripts: { test } }),
    "prepare.js": `import fs from "node:fs"; fs.appendFileSync("../marks", "prepared\\n");`,
    "a.test.js": suite(project, NODE_TEST, "before", "after"),
    "inner/package.json": '{ "type": "module" }',
    "inner/a.test.js": suite(project, NODE_TEST, "before", "after"),
  });
  await assertListed(project, ["a.test.js", "inner/a.test.js"]);
}, ["node24"]);

e2e("subtests get ids and locations as they run", async (project) => {
  project.write({
    "a.test.js": `import test from "node:test";
      await test("outer", async (t) => {
        await t.test("inner", () => {});
        await t.test("inner", () => {});
      });
      test("after an await", () => {});`,
  });
  const outer = ["2 a.test.js::outer", "6 a.test.js::after an await"];
  assert.deepEqual(placesOf(declaredIn(await list(project))), outer);
  const { events } = await project.run();
  assertPaired(events);
  assert.deepEqual(
    placesOf(declaredIn(events)),
    [...outer, "3 a.test.js::outer::inner", "4 a.test.js::outer::inner#2"].sort(),
  );
}, ["node20"]);

e2e("Mocha's files are listed each with its own tests", async (project) => {
  const text = suite(project, 'const fs = require("fs");', "before", "after");
  project.write({
    "package.json": '{ "scripts": { "test": "mocha" } }',
    "test/a.js": text,
    "test/b.js": text,
  });
  const modules = join(installPeers("mocha@12.0.3", "chai@4.5.0"), "node_modules");
  Deno.symlinkSync(modules, join(project.outside, "node_modules"));
  await assertListed(project, ["test/a.js", "test/b.js"]);
}, ["node24"]);

/** What tools read of a report. */
function gistOf(text: string) {
  const { testResults, ...report } = JSON.parse(text);
  return {
    totals: ["Total", "Passed", "Failed", "Pending", "Todo"].map((it) => report[`num${it}Tests`]),
    success: report.success,
    files: testResults.map(({ name, status, assertionResults }) => ({
      name,
      // Jest alone has this word, for a file that passed with some tests skipped.
      status: status === "focused" ? "passed" : status,
      tests: assertionResults.map(({ ancestorTitles, title, fullName, status, ...test }) => [
        [ancestorTitles, title, fullName, status, test.location.line],
        test.failureMessages.length,
      ]),
    })).sort((a, b) => a.name.localeCompare(b.name)),
  };
}

e2e("Jest's tests are listed, and --json writes what Jest's does", async (project) => {
  jest.writeProject(project, {}, { "a.test.js": suite(project, 'const fs = require("fs");') });
  await assertListed(project, ["a.test.js"]);
  project.write({
    "b.test.js": `test("fails", () => { throw new Error("no"); });\ntest.todo("t");`,
  });
  const flags = ["jest", "--json", "--testLocationInResults", "--outputFile"];
  const ours = await project.cli([...flags, "ours.json"]);
  assert.doesNotMatch(ours.stdout, /jest runs/);
  // A setting that avow does not follow has Jest itself run the command and write the file.
  const { events } = await project.run([...flags, "theirs.json", "--testFailureExitCode=0"]);
  assert.ok(ofType(events, "file-end").every(({ handedOver }) => handedOver));
  assertPaired(events);
  assert.ok(placesOf(declaredIn(events)).includes("6 a.test.js::cart::adds#2"));
  assert.deepEqual(gistOf(project.read("ours.json")), gistOf(project.read("theirs.json")));
  assert.equal(ours.code, 1);
}, ["node24"]);

e2e("Vitest's tests are listed, and its json reporter's file is written", async (project) => {
  const head =
    'import fs from "node:fs"; import { afterAll, beforeAll, describe, it } from "vitest";';
  vitest.writeProject(project, { "a.test.ts": suite(project, head) });
  await assertListed(project, ["a.test.ts"]);
  project.write({ "b.test.ts": "throw new Error('cannot load');" });
  await project.cli(["vitest", "run", "--reporter=json", "--outputFile=out/report.json"]);
  const text = project.read("out/report.json");
  const { totals, success, files } = gistOf(text);
  assert.deepEqual([totals, success], [[4, 3, 0, 1, 0], false]);
  assert.deepEqual(files.map(({ status }) => status), ["passed", "failed"]);
  assert.match(text, /cannot load/);
}, ["node24"]);
