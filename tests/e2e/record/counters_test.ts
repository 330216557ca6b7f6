// The record puts a counter in each of the project's functions. A plain run is the oracle.
import assert from "node:assert/strict";
import * as jest from "../dialects/jest/support.ts";
import * as vitest from "../dialects/vitest/support.ts";
import { e2e } from "../harness.ts";
import { sinceLastRun } from "./support.ts";

const SOURCES = {
  "text.js": `export const arrow = (a) => () => a;
    export class Shape { constructor() {} get size() { return 1; } }`,
  "sloppy.cjs": `exports.isStrict = function () { "use strict"
      return this === undefined }
    let n = 0
    const next = () => n++
    (exports.sameLine = next)`,
  "scoped.cjs":
    `const all = new Proxy({}, { has: () => true, get: (_, key) => key === "a" || undefined });
    exports.read = (() => { with (all) return () => a; })();`,
  "place.js": "export const place = () => [0].map(() => { return new Error().stack; })[0];",
};

const seeing = (first) =>
  `${first} import fs from "node:fs"; import { arrow, Shape } from "./text.js";
  import sloppy from "./sloppy.cjs"; import scoped from "./scoped.cjs"; import { place } from "./place.js";
  test("sees", () => fs.writeFileSync("seen.json", JSON.stringify([
    [String(arrow), String(Shape), (0, eval)("(" + arrow + ")")(1)()],
    [(0, sloppy.isStrict)(), sloppy.sameLine(), scoped.read()],
    place().match(/place\\.js:\\d+:\\d+/g),
    Object.getOwnPropertyNames(globalThis).filter((name) => /idle$/i.test(name)),
  ])));`;

async function compare(project) {
  assert.equal((await project.run()).code, 0);
  const plain = JSON.parse(project.read("seen.json"));
  assert.deepEqual([plain[1], plain[2].length], [[true, 0, true], 2]);
  project.write({ "seen.json": null });
  assert.equal((await sinceLastRun(project)).code, 0);
  assert.deepEqual(JSON.parse(project.read("seen.json")), plain);
}

e2e("a test sees nothing of the counters", async (project) => {
  await compare(
    project.write({ ...SOURCES, "a.test.js": seeing('import test from "node:test";') }),
  );
}, ["deno", "node20", "node24"]);

e2e("a Jest test sees nothing of the counters", async (project) => {
  // Babel takes every file for strict code.
  const transformIgnorePatterns = ["/node_modules/", "\\.cjs$"];
  jest.writeProject(project, { transformIgnorePatterns }, { ...SOURCES, "a.test.js": seeing("") });
  await compare(project);
}, ["node24"]);

e2e("a Vitest test sees nothing of the counters", async (project) => {
  vitest.writeProject(project, {
    ...SOURCES,
    "a.test.js": seeing('import { test } from "vitest";'),
    "vitest.config.js": "export default { test: { server: { deps: { external: [/cjs$/] } } } };",
  });
  await compare(project);
}, ["node24"]);

e2e("what the runtime's own loader imports is never remembered", async (project) => {
  const loading = (how) =>
    `import test from "node:test"; import vm from "node:vm";
    const url = JSON.stringify(new URL("outer.js", import.meta.url));
    test("passes", async () => { if ((await ${how}).one() !== 1) throw new Error("wrong"); });`;
  const options = "{ importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER }";
  project.write({
    "outer.js": 'export * from "./inner.js";',
    "inner.js": "export const one = () => 1;",
    "script.test.js": loading(`vm.runInThisContext("import(" + url + ")", ${options})`),
    "function.test.js": loading(
      `vm.compileFunction("return import(" + url + ")", [], ${options})()`,
    ),
    "eval.test.js": loading('(0, eval)("import(" + url + ")")'),
    "made.test.js": loading('new Function("return import(" + url + ")")()'),
  });
  assert.deepEqual((await sinceLastRun(project)).failed, []);
  project.write({ "inner.js": "export const one = () => 2;" });
  assert.deepEqual((await sinceLastRun(project)).failed, ["eval", "function", "made", "script"]);
}, ["deno", "node20", "node24"]);
