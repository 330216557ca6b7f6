// What the config adds to loading, and which calls count as assertions.
import assert from "node:assert/strict";
import { join } from "node:path";
import { installPeers } from "../../support/peers.ts";
import { e2e, type Result } from "../harness.ts";
import { CJS, ESM, ISOLATIONS, link, probeEachWay, writeProbes } from "./probes.ts";

const json = JSON.stringify;
const drawn = (result: Result, title: string) =>
  result.test(title).failures[0].explanation?.values.map(({ text }) => text);
const stack = (result: Result, title: string) =>
  result.test(title).failures[0].frames.map(({ file, line, column }) =>
    `${file}:${line}:${column}`
  );

e2e("preloads run first with their arguments, and extensions can be added", async (project) => {
  const require = [["./_setup.ts", "o"], ["./_more", { letter: "k" }], "./_old.cjs", "preload"];
  project.write({
    "package.json": json({
      type: "module",
      dependencies: { preload: "*" },
      avow: { require, extensions: ["js", "cjs", "check"] },
    }),
    "_setup.ts": "export default async (a: string) => { await 0; process.env.WORD = a; };",
    "_more.ts":
      "export default ({ letter }: { letter: string }) => { process.env.WORD += letter };",
    "_old.cjs": 'module.exports = () => { process.env.OLD = "ok"; };',
    "node_modules/preload/package.json": "{}",
    "node_modules/preload/index.js": 'module.exports = () => { process.env.PACKAGE = "ok"; };',
  });
  await probeEachWay(project, {
    "a.test.js": [ESM, "process.env.WORD"],
    "b.test.cjs": [CJS, "process.env.OLD"],
    "c.test.check": [ESM, "process.env.PACKAGE"],
  });
});

const LOADERS = [["--import=tsx"], ["--loader=ts-node/esm", "--no-warnings"]];

e2e("a project keeps its diagrams when it names a loader of TypeScript", async (project) => {
  const peers = installPeers("tsx@4.20.6", "ts-node@10.9.2", "typescript@5.9.3");
  link(project, "node_modules", join(peers, "node_modules"));
  project.write({
    "src/word.ts": 'export const word: string = "ok";',
    "tsconfig.json": '{ "ts-node": { "transpileOnly": true } }',
  });
  const check = writeProbes(project, {
    "a.test.ts": [`${ESM} import { word } from "./src/word.js";`, "word"],
    "b.test.cts": [CJS, '"ok"'],
  });
  for (const nodeArguments of LOADERS) {
    const ava = { extensions: { ts: "module", cts: "commonjs" }, nodeArguments };
    project.write({ "package.json": json({ type: "module", ava }) });
    const { stdout } = await check();
    assert.equal(/"nodeArguments" has no effect/.test(stdout), project.runtime === "deno");
  }
});

for (const type of ["module", "commonjs"]) {
  e2e(`helpers get diagrams and stacks are the user's, in type ${type}`, async (project) => {
    project.write({
      "package.json": json({ type, avow: { signatures: ["verify(value)"] } }),
      "test/helpers/check.ts":
        'import assert from "node:assert";\ntype N = number;\nexport function check(n: N) {\n  assert(n > 5);\n}',
      "test/helpers/old.cjs":
        'const { ok } = require("node:assert");\nexports.old = (n) => {\n  ok(n > 6);\n};',
      "src/cart.ts":
        'interface A {\n  a: 1;\n}\nexport function boom(): A {\n  throw new RangeError("boom");\n}',
      "a.test.ts": `${ESM} import { boom } from "./src/cart.ts";
import { check } from "./test/helpers/check.ts"; import { old } from "./test/helpers/old.cjs";
const verify = (value: unknown) => { if (!value) throw new Error("unverified"); };
test("helper", () => { check(1); });
test("old helper", () => { old(2); });
test("signature", () => { verify([3].length === 0); });
test("source", () => { [0].map(() => boom()); });
test("eager", (t) => { t.throws(boom() as never); });
test("lazy", (t) => { t.throws(() => 1); });`,
      "b.test.cts": `type A = {\n  a: 1;\n};\n${CJS}\ntest("fifth", (t) => {\n  t.pass();\n});
test("eighth", (t) => t.fail());`,
    });
    for (const isolate of ISOLATIONS) {
      const result = await project.run([`--isolate=${isolate}`, "a.test.ts", "b.test.cts:6"]);
      assert.deepEqual(drawn(result, "helper"), ["1", "false"]);
      assert.deepEqual(stack(result, "helper"), ["test/helpers/check.ts:4:3", "a.test.ts:4:24"]);
      assert.deepEqual(drawn(result, "old helper"), ["2", "false"]);
      assert.deepEqual(stack(result, "old helper"), ["test/helpers/old.cjs:3:3", "a.test.ts:5:28"]);
      assert.deepEqual(drawn(result, "signature"), ["[3]", "1", "false"]);
      assert.deepEqual(stack(result, "source"), [
        "src/cart.ts:5:9",
        "a.test.ts:7:38",
        "a.test.ts:7:28",
      ]);
      assert.match(result.test("eager").failures[0].hint, /t\.throws\(\(\) => boom\(\)/);
      assert.doesNotMatch(result.test("lazy").failures[0].hint ?? "", /threw before/);
      assert.deepEqual([result.outcomes.fifth, result.outcomes.eighth], ["passed", undefined]);
    }
    assert.deepEqual(Object.keys((await project.run(["a.test.ts:5"])).outcomes), ["old helper"]);
  });
}

e2e("a test that only asserts what is thrown has made an assertion", async (project) => {
  const calls = {
    ours: "assert.throws(boom)",
    node: "await node.rejects(async () => boom(), /boom/)",
    named: "throws(function () { boom(); }, Error)",
    quiet: "node.doesNotThrow(() => {})",
    spread: "node.equal(...[1, 1])",
    std: 'if (assertThrows(boom).message !== "boom") boom()',
    later: "await assertRejects(async () => boom())",
    inline: "expect(() => boom()).toThrow()",
    negated: "expect(() => {}).not.toThrow()",
  };
  const others = { unmet: "assert.throws(() => {})", none: "expect(() => boom())" };
  const library = (name: string, code: string) => ({
    [`node_modules/@std/${name}/package.json`]: json({ type: "module", exports: "./mod.js" }),
    [`node_modules/@std/${name}/mod.js`]: code,
  });
  project.write({
    "package.json": json({
      type: "module",
      dependencies: { "@std/assert": "*", "@std/expect": "*" },
    }),
    ...library(
      "assert",
      `export function assertThrows(fn) { try { fn(); } catch (error) { return error; } throw 1; }
       export const assertRejects = (fn) => fn().then(() => { throw 1; }, (error) => error);`,
    ),
    ...library("expect", "export const expect = () => ({ toThrow() {}, not: { toThrow() {} } });"),
  });
  project.suite(
    `import node, { throws } from "node:assert";
    import { assertRejects, assertThrows } from "@std/assert"; import { expect } from "@std/expect";
    const boom = (): never => { throw new Error("boom"); };\n` +
      Object.entries({ ...calls, ...others })
        .map(([title, call]) => `test("${title}", async () => { ${call}; });`).join("\n"),
  );
  const result = await project.run();
  assert.deepEqual(result.outcomes, {
    ...Object.fromEntries(Object.keys(calls).map((title) => [title, "passed"])),
    unmet: "failed",
    none: "failed",
  });
  assert.match(result.test("unmet").failures[0].message, /Missing expected exception/);
  assert.deepEqual(stack(result, "unmet"), ["a.test.ts:13:36"]);
  assert.match(result.test("none").failures[0].message, /assertion/);
});

e2e("no file sees another's copy of a module, however it was loaded", async (project) => {
  project.write({
    "src/a.mjs": "export const seen = [];",
    "src/b.ts": "export const seen: number[] = [];",
    "src/c.cjs": "exports.seen = [];",
    "src/d.json": '{ "seen": [] }',
  });
  const ways = ["a.mjs", "b.ts", "c.cjs", "d.json"].flatMap((name) => [
    `require("./src/${name}")`,
    name.endsWith("json")
      ? `(await import("./src/${name}", { with: { type: "json" } })).default`
      : `(await import("./src/${name}"))`,
  ]);
  const probes = ways.flatMap((way, index) =>
    [1, 2].map((copy) => [`${index}_${copy}.test.cjs`, [CJS, `${way}.seen.push(0) === 1 && "ok"`]])
  );
  await writeProbes(project, Object.fromEntries(probes))(["--concurrency=1"]);
});

for (const manifest of ["package.json", "deno.json"]) {
  e2e(`avow's own dependencies load in a project with a ${manifest}`, async (project) => {
    project.write({ "package.json": null }).write({
      [manifest]: "{}",
      "a.test.ts": `${ESM} import full from "@avow/test/assert";
        import { proxy } from "@avow/test/chain"; import * as signature from "@avow/test/signature";
        test("full", (t) => {
          const word = "字";
          t.regex(t.throws(() => full.equal(word + word, "a\\nb")).message, /字字/);
          t.truthy(proxy && signature.parse);
        });`,
      "b.test.ts": `import test, { assert } from "@avow/test";
        const custom = assert.customize({ output: { maxDepth: 3 } });
        test("custom", (t) => { t.regex(t.throws(() => custom([7].length === 2)).message, /\\|/); });`,
    });
    for (const isolate of ISOLATIONS) {
      const { outcomes, faults } = await project.run([`--isolate=${isolate}`]);
      assert.deepEqual([outcomes, faults], [{ full: "passed", custom: "passed" }, []]);
    }
    const names = [...Deno.readDirSync(project.root)].map(({ name }) => name);
    assert.deepEqual(names.sort(), ["a.test.ts", "b.test.ts", manifest]);
  }, manifest === "deno.json" ? ["deno"] : undefined);
}

e2e("a module runs once and in its turn, whether it is required or imported", async (project) => {
  const noting = (name: string) => `(globalThis.order ??= []).push("${name}");`;
  project.write({
    "first.mjs": noting("first"),
    "_base.ts": `${noting("base")} export const base: object = {};`,
    "_left.ts": `import "./first.mjs"; export { base } from "./_base.ts"; ${noting("left")}`,
    "_right.ts": `export { base } from "./_base.js"; ${noting("right")}`,
  });
  const order = 'same && globalThis.order.join() === "first,base,left,right" ? "ok" : order';
  await writeProbes(project, {
    "required.test.cjs": [
      `${CJS} const same = require("./_left.ts").base === require("./_right.ts").base;`,
      order,
    ],
    "both.test.ts": [
      `${ESM} import { base } from "./_left.ts"; import { createRequire } from "node:module";
      const same = createRequire(import.meta.url)("./_right.ts").base === base;`,
      order,
    ],
    "refused.test.ts": [
      `${ESM} const codeOf = (name: string) => import(name).catch(({ code }) => code);`,
      '[await codeOf("gone"), await codeOf("./gone.ts")].every((code) => code === "ERR_MODULE_NOT_FOUND") && "ok"',
    ],
  })();
});
