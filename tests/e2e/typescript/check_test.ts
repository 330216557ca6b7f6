import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { install } from "./support.ts";

const OPTIONS = { strict: true, types: [], lib: ["es5"], skipLibCheck: true };
const PASSES = 'import test from "@avow/test"; test("runs", (t) => t.pass());';
const placesOf = ({ faults }) =>
  faults.map(({ failure: { kind, name, frames: [at] } }) =>
    `${kind} ${name} ${at?.file}:${at?.line}:${at?.column}`
  );

e2e("--check reports tsc's errors in every referenced config", async (project) => {
  project.write({
    "tsconfig.json": '{ "files": [], "references": [{ "path": "a.json" }, { "path": "b.json" }] }',
    "a.json": JSON.stringify({ compilerOptions: OPTIONS, include: ["src"] }),
    "b.json": JSON.stringify({ compilerOptions: OPTIONS, include: ["src", "tool (1).ts"] }),
    "src/a.ts": '\nexport const n: number = "one";',
    "tool (1).ts": "export const f: (a: { n: 1 }) => void = (a: { n: 2 }) => {};",
    "a.test.ts": PASSES,
  });
  const missing = await project.run(["--check"]);
  assert.equal(missing.code, 1);
  assert.match(missing.faults[0].failure.message, /needs TypeScript for a.json/);

  install(project, "typescript@5.9.3");
  const result = await project.run(["--check", "--reporter=junit=junit.xml"]);
  assert.deepEqual([result.code, result.outcomes], [1, { runs: "passed" }]);
  assert.deepEqual(placesOf(result), [
    "types TS2322 src/a.ts:2:14",
    "types TS2322 tool (1).ts:1:14",
  ]);
  assert.match(result.faults[1].failure.message, /\n +Types of parameters/);
  assert.match(
    result.stdout,
    /Type error at src.a.ts:2:14\n[^]*const n: number[^]*TS2322: Type 's/,
  );
  assert.match(result.stdout, /--check leaves out a.test.ts/);
  assert.match(project.read("junit.xml"), /TS2322/);

  project.write({ "src/a.ts": "export {};", "tool (1).ts": "export {};" });
  assert.equal((await project.run(["--check"])).code, 0);
}, ["deno", "node24"]);

e2e("a Deno project's types are checked, as deno test checks them", async (project) => {
  project.write({
    "package.json": null,
    "deno.json": '{ "compilerOptions": { "lib": ["deno.ns", "es2020"] } }',
    "n.ts": '\nexport const n: number = "one";\nexport const m: 1 = 2;',
    "a_test.ts": 'import "./n.ts"; Deno.test("runs", () => {});',
  });
  const result = await project.run();
  assert.deepEqual([result.code, result.outcomes], [1, { runs: "passed" }]);
  assert.deepEqual(placesOf(await project.run(["--check"])), placesOf(result));
  assert.deepEqual(placesOf(result), ["types TS2322 n.ts:2:14", "types TS2322 n.ts:3:14"]);
  assert.equal(
    result.faults[0].failure.message,
    "Type 'string' is not assignable to type 'number'.",
  );
  assert.equal((await project.run(["--no-check"])).code, 0);
  assert.equal((await project.run(["deno", "test", "--no-check"])).code, 0);
  project.write({ "n.ts": 'import type { T } from "./gone.ts"; export type { T };' });
  assert.equal((await project.run(["--check"])).code, 1);
  project.write({ "n.ts": "" });
  assert.equal((await project.run(["--check"])).code, 0);
}, ["deno"]);
