import assert from "node:assert/strict";
import * as jest from "../dialects/jest/support.ts";
import { installMocha } from "../dialects/support.ts";
import * as vitest from "../dialects/vitest/support.ts";
import { e2e } from "../harness.ts";
import { inAnotherCheckout, sinceLastRun } from "./support.ts";

const CART = `export function total(a: number) { return a + 1; }
  export function tax() { return 20; }`;

/** What Jest and Vitest have in common. `mocker` is `jest` or `vi`. */
function sharedCases(mocker, first = "") {
  const testing = (body, imports = "") => `${imports}\n${first} test("passes", () => { ${body} });`;
  const cart = 'import { tax, total } from "@/cart";';
  return {
    files: {
      "src/cart.ts": CART,
      "src/shown.js": "export const shown = () => 11;",
      "src/mocked.js": "export const real = 1;",
      "src/found/index.js": "export {};",
      "before.js": "globalThis.later = () => true;",
      "data.txt": "a",
      "total.test.js": testing("total(1)", cart),
      "tax.test.js": testing("tax()", cart),
      "dom.test.js": testing("document.title = tax()", `/** @jest-environment jsdom */\n${cart}`),
      "text.test.js": testing("String(shown)", 'import { shown } from "./src/shown";'),
      "shadowed.test.js": testing("", 'import "./src/found";'),
      "mocks.test.js": testing("", `import "./src/mocked"; ${mocker}.mock("./src/mocked");`),
      "setup.test.js": testing("later()"),
      "reads.test.js": testing('fs.readFileSync("data.txt")', 'import fs from "node:fs";'),
      "variable.test.js": testing("process.env.WORD"),
      "snapshot.test.js": testing("expect(1).toMatchSnapshot()"),
      "spawns.test.js": testing('cp.execSync("true")', 'import cp from "node:child_process";'),
    },
    async check(project) {
      const run = (WORD) => sinceLastRun(project, ["-c1"], { env: { WORD } });
      assert.equal((await run("a")).code, 0);
      const always = { spawns: "starts a process" };
      const snapshots = "__snapshots__/snapshot.test.js.snap";
      project.write({ "src/cart.ts": `// A comment.\n${CART.replace("number", "1")}` });
      assert.deepEqual(Object.keys((await run("a")).ran).sort(), ["snapshot", "spawns"]);
      assert.deepEqual((await inAnotherCheckout(project, { env: { WORD: "a" } })).ran, always);

      project.write({
        "src/cart.ts": CART.replace("a + 1", "a + 2"),
        "src/shown.js": "export const shown = () => 12;",
        "src/found.js": "export {};",
        "src/__mocks__/mocked.js": "export {};",
        "before.js": "globalThis.later = () => false;",
        "data.txt": "b",
        [snapshots]: project.read(snapshots).replace("`1`", "`2`"),
      });
      const { ran: { mocks, ...ran }, failed } = await run("b");
      assert.deepEqual(ran, {
        ...always,
        total: "src/cart.ts: total changed",
        text: "src/shown.js changed",
        shadowed: 'shadowed.test.js: "./src/found" leads elsewhere',
        setup: "before.js: later changed",
        reads: "data.txt changed",
        variable: "reads WORD",
        snapshot: `${snapshots} changed`,
      });
      assert.deepEqual([typeof mocks, failed], ["string", ["snapshot"]]);
    },
  };
}

e2e("Jest's files are remembered by what they used", async (project) => {
  const { files, check } = sharedCases("jest");
  const config = {
    moduleNameMapper: { "^@/(.*)": "<rootDir>/src/$1" },
    setupFiles: ["./before.js"],
  };
  // A new manual mock would change Jest's map of modules, and so run every file.
  jest.writeProject(project, config, { ...files, "src/__mocks__/mocked.js": "" });
  await check(project);
}, ["node24"]);

e2e("Vitest's files are remembered by what they used", async (project) => {
  const { files, check } = sharedCases("vi", 'import { expect, test, vi } from "vitest";');
  vitest.writeProject(project, {
    ...files,
    "vitest.config.js": `export default {
      resolve: { alias: { "@": import.meta.dirname + "/src" } },
      test: { setupFiles: ["./before.js"] },
    };`,
  });
  await check(project);
}, ["node24"]);

e2e("Mocha's files share a realm, so all of them run or none", async (project) => {
  installMocha(project);
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "mocha && node --test other.test.js" } }),
    "lib.js": "exports.one = () => 1; exports.two = () => 2;",
    "test/a.js": 'it("a", () => require("../lib.js").one());',
    "test/b.js": 'it("b", () => {});',
    "other.test.js": 'require("node:test")("c", () => require("./lib.js").two());',
  });
  assert.equal((await sinceLastRun(project)).code, 0);
  project.write({ "lib.js": "exports.one = () => 1; exports.two = () => 3;" });
  const second = await sinceLastRun(project);
  assert.deepEqual(second.ran, { other: "lib.js: two changed" });
  assert.deepEqual(second.outcomes, { a: "passed", b: "passed", c: "passed" });
  project.write({ "lib.js": "exports.one = () => 0; exports.two = () => 3;" });
  const reason = "lib.js: one changed";
  assert.deepEqual((await sinceLastRun(project)).ran, { a: reason, b: reason });
}, ["node24"]);
