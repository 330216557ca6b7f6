// The flags of Node's in a runner's command reach all that would run in the runner's process.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import * as jest from "./jest/support.ts";
import { installMocha } from "./support.ts";
import * as vitest from "./vitest/support.ts";

const NODE = "node --env-file=test.env";
const checking = (value) => `() => { if (${value} !== "test") throw new Error("not the test's"); }`;

/** The file that the variable names passes under both runners, and a change to it is seen. */
async function check(project) {
  const { code, stdout } = await project.write({ "test.env": "STAGE=test" }).cli(["compare"]);
  assert.equal(code, 0);
  assert.match(stdout, /The runner +passed · 1 test[^]*avow +passed · 1 test[^\n]*\n\n/);
  assert.equal((await project.write({ "test.env": "STAGE=other" }).run()).code, 1);
}

e2e("Node's flags reach Jest's config and transformers", async (project) => {
  jest.writeProject(project, undefined, {
    "jest.config.js": `module.exports = {
      testMatch: ["**/" + process.env.STAGE + ".case.js"], transform: { js$: "./transform.js" },
    };`,
    // So next/jest decides whether to leave the imports as they are.
    "transform.js": `const stage = "Module" in require("vm") && process.env.STAGE;
      exports.process = (text) => ({ code: text.replace("STAGE", JSON.stringify(stage)) });`,
    "test.case.js": `test("it", ${checking("STAGE")});`,
  }, `${NODE} --experimental-vm-modules ../node_modules/jest/bin/jest.js`);
  await check(project);
}, ["node24"]);

e2e("Node's flags reach Vitest's config", async (project) => {
  vitest.writeProject(project, {
    "package.json": JSON.stringify({
      type: "module",
      scripts: { test: `${NODE} node_modules/vitest/vitest.mjs run` },
    }),
    "vitest.config.js": 'export default { test: { env: { DB: process.env.STAGE ?? "dev" } } };',
    "a.test.js": `import { test } from "vitest"; test("it", ${checking("process.env.DB")});`,
  });
  await check(project);
}, ["node24"]);

e2e("Node's flags reach Mocha's config", async (project) => {
  installMocha(project);
  project.write({
    "package.json": JSON.stringify({
      scripts: { test: `${NODE} node_modules/mocha/bin/mocha.js` },
    }),
    ".mocharc.js": 'module.exports = { spec: process.env.STAGE + ".case.js" };',
    "test.case.js": `it("it", ${checking("process.env.STAGE")});`,
  });
  await check(project);
}, ["node24"]);

e2e("a flag that both runtimes have gets no notice on either", async (project) => {
  const { outcomes, events } = await project.write({
    "test.env": "STAGE=test",
    "a.test.js": `import test from "node:test"; test("it", ${checking("process.env.STAGE")});`,
  }).run([...NODE.split(" "), "--test"]);
  assert.deepEqual([outcomes, events.filter(({ type }) => type === "notice")], [
    { it: "passed" },
    [],
  ]);
}, ["deno", "node24"]);
