// What avow cannot run as Jest does, Jest runs.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { noticesOf, TWO } from "../support.ts";
import { writeProject } from "./support.ts";

const handedOver = ({ events }) =>
  events.filter((event) => event.type === "file-end" && event.handedOver).map(({ file }) => file);

e2e("a project with a runner of its own is Jest's, beside the others", async (project) => {
  const projects = [
    { displayName: "ours", roots: ["ours"], transform: {} },
    { displayName: "theirs", roots: ["theirs"], transform: {}, runner: "./runner.js" },
  ];
  writeProject(project, { projects }, {
    "runner.js": 'module.exports = class extends require("jest-runner").default {};',
    "ours/a.test.js": 'test("ours", () => {});',
    "theirs/a.test.js":
      'describe("theirs", () => { test("fails", () => expect(1).toBe(2)); test("too", () => {}); });',
    "theirs/left_out.test.js": 'throw new Error("does not fit the pattern");',
  }, "jest a.test -t 'ours|fails'");
  const result = await project.run(["--grep=rs"]);
  assert.deepEqual(result.outcomes, {
    "ours": "passed",
    "theirs > fails": "failed",
    "theirs > too": "skipped",
  });
  assert.deepEqual(handedOver(result), ["theirs/a.test.js"]);
  assert.match(noticesOf(result), /jest runs 1 file .*"runner"/);
  assert.equal(result.code, 1);
}, TWO);

e2e("a reporter of the project's can fail the run", async (project) => {
  writeProject(project, { transform: {}, reporters: ["./strict.js"] }, {
    "strict.js": 'module.exports = class { getLastError() { return new Error("no"); } };',
    "a.test.js": 'test("passes", () => {});',
  });
  const { outcomes, code } = await project.run();
  assert.deepEqual([outcomes, code], [{ passes: "passed" }, 1]);
}, ["node24"]);

e2e("a config that Jest refuses stops the run, in Jest's words", async (project) => {
  writeProject(project, { preset: "absent" }, { "a.test.js": 'test("runs", () => {});' });
  const { code, stderr } = await project.cli();
  assert.match(stderr, /Preset absent not found/);
  assert.equal(code, 1);
}, ["node24"]);
