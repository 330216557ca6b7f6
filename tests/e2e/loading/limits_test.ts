// The limits of docs/guarantees.md are for what the user wrote.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { CJS, ESM, faultOf } from "./probes.ts";

e2e("a chain of requires loads up to its limit, and past it is named", async (project) => {
  const length = 2500;
  for (let n = 0; n < length; n++) {
    project.write({ [`chain/${n + 1}.cjs`]: `exports.n = require("./${n}.cjs").n + 1;` });
  }
  const file = (n) =>
    `${CJS} const { n } = require("./chain/${n}.cjs");
    test("${n}", (t) => t.is(n, ${n}));`;
  project.write({
    "package.json": "{}",
    "chain/0.cjs": "exports.n = 0;",
    "short.test.cjs": file(400),
    "long.test.cjs": file(length),
  });
  const result = await project.run();
  assert.deepEqual(result.outcomes, { 400: "passed" });
  assert.match(JSON.stringify(faultOf(result, "long.test.cjs")), /chain of imports is too long/);
});

e2e("CommonJS output imports a package that awaits below its entry", async (project) => {
  project.write({
    "package.json": "{}",
    "tsconfig.json": '{ "compilerOptions": { "module": "commonjs" } }',
    "node_modules/late/package.json": '{ "type": "module", "exports": "./index.js" }',
    "node_modules/late/index.js": 'export * from "./middle.js";',
    "node_modules/late/middle.js": 'import{a}from"./inner.js";export const value = a;',
    "node_modules/late/inner.js": 'export const a = await Promise.resolve("ok");',
    "a.test.ts": `${ESM} import { value } from "late"; test("a", (t) => t.is(value, "ok"));`,
  });
  assert.deepEqual((await project.run()).outcomes, { a: "passed" });
});
