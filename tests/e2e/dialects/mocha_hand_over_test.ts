// What avow cannot run as Mocha would, Mocha runs.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { installMocha, noticesOf, TWO, writeProject } from "./support.ts";

const FILES = {
  "test/a.js": `describe("a", () => {
  it("passes", () => assert(shared));
  it("fails", () => assert.equal(1, 2));
  it("waits");
});`,
  "test/b.js": 'describe("b", () => it("passes", () => {}));',
  "test/setup.js": "before(() => void (globalThis.shared = true));",
};
const OUTCOMES = {
  "a > passes": "passed",
  "a > fails": "failed",
  "a > waits": "skipped",
  "b > passes": "passed",
};

const handedOver = ({ events }) =>
  events.filter((event) => event.type === "file-end" && event.handedOver).map(({ file }) => file);

e2e("an unknown option or a custom reporter has Mocha run the suite", async (project) => {
  installMocha(project);
  writeProject(project, "mocha --flavour=mint", FILES);
  const result = await project.run();
  assert.deepEqual([result.code, result.outcomes, result.faults], [1, OUTCOMES, []]);
  assert.equal(result.test("a > fails").failures[0].frames[0].line, 3);
  assert.match(noticesOf(result), /mocha runs 3 files .* the option "flavour"/);

  const narrowed = await project.run(["test/a.js", "--match=*passes"]);
  assert.deepEqual([narrowed.code, narrowed.outcomes], [0, { "a > passes": "passed" }]);

  writeProject(project, "mocha -R ./strict.js -g passes", {
    "strict.js":
      'module.exports = function (runner) { runner.on("end", () => runner.failures++); };',
  });
  const strict = await project.run();
  assert.deepEqual(strict.outcomes, { "a > passes": "passed", "b > passes": "passed" });
  assert.equal(strict.code, 1);
}, TWO);

e2e("old versions, other interfaces and parallel runs are Mocha's too", async (project) => {
  installMocha(project, "5.2.0");
  writeProject(project, "mocha", FILES);
  const old = await project.run();
  assert.deepEqual([old.code, old.outcomes], [1, OUTCOMES]);
  assert.match(noticesOf(old), /Mocha 5\.2\.0/);

  installMocha(project);
  writeProject(project, "mocha --ui exports --parallel --jobs 2 spec", {
    "spec/a.js": "exports.a = { passes() {}, fails: () => assert.fail() };",
    "spec/b.js": 'exports.b = { before: () => assert.fail("hook"), "held back"() {} };',
  });
  const result = await project.run();
  assert.deepEqual(result.outcomes, { "a > passes": "passed", "a > fails": "failed" });
  assert.deepEqual(result.faults.map(({ failure }) => failure.message), ["hook"]);
}, ["node24"]);

e2e("a member of Mocha's API that avow lacks has Mocha run the files", async (project) => {
  installMocha(project);
  const uses = [
    'const { Test } = require("mocha"); describe("b", function () { this.addTest(new Test("passes", () => {})); });',
    'describe("b", () => it("passes", function () { assert(this.test.id); }));',
    'require("mocha/lib/suite.js"); describe("b", () => it("passes", () => {}));',
  ];
  for (const text of uses) {
    writeProject(project, "mocha", { ...FILES, "test/b.js": text });
    const result = await project.run();
    assert.deepEqual(result.outcomes, OUTCOMES, text);
    assert.equal(handedOver(result).length, 3, text);
  }
}, ["node24"]);
