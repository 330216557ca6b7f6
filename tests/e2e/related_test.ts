import assert from "node:assert/strict";
import * as jest from "./dialects/jest/support.ts";
import * as vitest from "./dialects/vitest/support.ts";
import { e2e } from "./harness.ts";

async function filesOf(project, ...args) {
  const { events, stderr } = await project.run(args);
  assert.ok(events.length > 0, stderr);
  return events[0].files.map((file) => file.replace(/\.test\.\w+$/, "")).join(" ");
}

e2e("--last-failed runs what failed, until the whole file passes", async (project) => {
  project.suite('test("a", (t) => t.pass());', "a.test.js");
  project.suite('test("good", (t) => t.pass()); test("bad", (t) => t.fail());', "b.test.js");
  assert.equal(await filesOf(project, "--last-failed"), "a b");
  assert.equal(await filesOf(project, "--last-failed", "--match=good"), "b");
  project.suite('test("mended", (t) => t.pass());', "b.test.js");
  assert.equal(await filesOf(project, "--last-failed"), "b");
  assert.equal(await filesOf(project, "--last-failed"), "a b");
  assert.match((await project.cli(["related"])).stderr, /needs the files that have changed/);
}, ["deno"]);

e2e("avow related follows Jest's aliases, requireActual and what configs load", async (project) => {
  const testing = (first) => `${first}; test("passes", () => {});`;
  jest.writeProject(project, { moduleNameMapper: { "^@/(.*)": "<rootDir>/src/$1" } }, {
    "postcss.config.js": 'module.exports = require("./src/options.js");',
    "src/options.js": "",
    "src/tax.js": "",
    "a.test.js": testing('require("./src/tax.js"); require("./src/options.js")'),
    "b.test.js": testing('jest.requireActual("@/tax")'),
    "c.test.js": testing(""),
  });
  assert.equal(await filesOf(project, "related", "src/tax.js"), "a b");
  assert.equal(await filesOf(project, "related", "src/options.js"), "a b c");
}, ["deno"]);

e2e("avow related follows Vitest's aliases, setup files and global setups", async (project) => {
  const testing = (first) => `import { test } from "vitest"; ${first}; test("passes", () => {});`;
  vitest.writeProject(project, {
    "vitest.config.js": `export default {
      resolve: { alias: { "@": import.meta.dirname + "/src" } },
      test: { globalSetup: ["./first.js", "./second.js"], setupFiles: ["./before.js"] },
    };`,
    "first.js": "export default () => {};",
    "second.js": 'import "@/port.js"; export default () => {};',
    "before.js": 'import "./src/clock.js";',
    "src/clock.js": "",
    "src/port.js": "",
    "src/tax.js": "",
    "a.test.js": testing('import "./src/port.js"; import "./src/clock.js"'),
    "b.test.js": testing('import "@/tax.js"'),
  });
  assert.equal(await filesOf(project, "related", "src/tax.js"), "b");
  assert.equal(await filesOf(project, "related", "src/port.js"), "a b");
  assert.equal(await filesOf(project, "related", "src/clock.js"), "a b");
}, ["deno"]);
