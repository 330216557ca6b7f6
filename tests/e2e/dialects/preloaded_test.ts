// What tests and packages see of ts-node and tsx, where avow compiles in their place.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { install } from "../typescript/support.ts";
import { installMocha, runMocha, verdictsOf } from "./support.ts";

const PACKAGES = ["decache@4.6.2", "proxyquire@2.1.3", "require-dir@1.2.0"];

const FILES = {
  "tsconfig.json": JSON.stringify({
    "ts-node": { transpileOnly: true },
    "compilerOptions": {
      module: "commonjs",
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  }),
  "src/rate.ts": "export const rate: number = 1;",
  "src/price.ts": 'import { rate } from "./rate"; export const price = (): number => rate * 10;',
  "late.ts": "export const late = process.env.LATE;",
  "child.ts": "enum Code { Seven = 7 } process.exitCode = Code.Seven;",
  "barrel/index.ts": `export * from "./first"; export * from "./second"; export default 3;
export { count as alias } from "./first"; export * as all from "./first";`,
  "barrel/first.ts": "export let count = 1; export function add() { count++; }",
  "barrel/second.ts": 'import { count } from "."; export const atLoad = count;',
};

const TESTS = `import { deepEqual, notEqual, ok } from "assert";
import { fork } from "child_process";
process.env.LATE = "set";
import * as barrel from "./barrel";
import { late } from "./late";
it("imports in order", () => deepEqual(late, "set"));
it("stubs", () => {
  deepEqual(require("proxyquire")("./src/price", { "./rate": { rate: 2 } }).price(), 20);
});
it("forgets", () => {
  const before = require("./src/rate");
  require("decache")("./src/rate");
  notEqual(require("./src/rate"), before);
});
it("lists", () => deepEqual(Object.keys(require("require-dir")("./src")), ["price", "rate"]));
it("forks", () => new Promise((end) => fork("child.ts", { stdio: "ignore" }).on("exit", end))
  .then((code) => deepEqual(code, 7)));
it("reads exports", () => {
  barrel.add();
  deepEqual([barrel.atLoad, barrel.count, barrel.alias, barrel.all.count, barrel.default], [1, 2, 2, 2, 3]);
});
it("replaces an export", () => ok(Reflect.defineProperty(require("./src/rate"), "rate", { value: 2 })));
it("has metadata", () => {
  const keys = [];
  Reflect.metadata = (key) => () => void keys.push(key);
  class Box { @((() => {}) as any) size: number }
  deepEqual(keys, ["design:type"]);
});
it("sees ts-node", () => notEqual(process[Symbol.for("ts-node.register.instance")], undefined));`;

function outcomesUnder(hook: string) {
  const ofTsNode = hook.startsWith("ts-node") ? "passed" : "failed";
  return {
    "imports in order": ofTsNode,
    "stubs": "passed",
    "forgets": "passed",
    "lists": "passed",
    "forks": "passed",
    "reads exports": "passed",
    "replaces an export": ofTsNode,
    "has metadata": ofTsNode,
    "sees ts-node": ofTsNode,
  };
}

function writeProject(project, files) {
  install(project, "tsx@4.20.6", "ts-node@10.9.2", "typescript@5.9.3", ...PACKAGES);
  project.write({ ...FILES, ...files });
}

e2e("under Mocha, ts-node and tsx show as the real ones do", async (project) => {
  writeProject(project, { "a.ts": TESTS });
  installMocha(project);
  for (const hook of ["ts-node/register", "tsx/cjs"]) {
    const mocha = { "node-option": [`require=${hook}`], "spec": "a.ts", "timeout": 0 };
    project.write({ "package.json": JSON.stringify({ scripts: { test: "mocha" }, mocha }) });
    const result = await project.run();
    assert.deepEqual(result.outcomes, outcomesUnder(hook), hook);
    assert.deepEqual(verdictsOf(result), (await runMocha(project)).verdicts, hook);
  }
}, ["node20"]);

e2e("so does tsx in each file of `node --test`, however it is started", async (project) => {
  const text = `import { it } from "node:test";\n${TESTS}`;
  writeProject(project, { "a.ts": text, "b.ts": text });
  const expected = Object.entries(outcomesUnder("tsx"));
  for (const start of ["node --import tsx", "tsx", "NODE_OPTIONS=--import=tsx node"]) {
    const scripts = { test: `${start} --test a.ts b.ts` };
    project.write({ "package.json": JSON.stringify({ scripts }) });
    const ends = (await project.run(["-c1"])).events.filter(({ type }) => type === "test-end");
    assert.deepEqual(
      ends.map(({ title, outcome }) => [title, outcome]),
      [...expected, ...expected],
      start,
    );
  }
}, ["node24"]);

e2e("under tsx even JavaScript may leave out an extension", async (project) => {
  project.write({
    "rate.js": "",
    "a.test.js": 'import { it } from "node:test"; import "./rate"; it("loads", () => {});',
    "package.json": JSON.stringify({ type: "module", scripts: { test: "tsx --test" } }),
  });
  assert.deepEqual((await project.run()).outcomes, { loads: "passed" });
}, ["node24"]);

const STRICT = { module: "commonjs", strict: true, types: [], lib: ["es5"] };

/** Where each failure of a run is placed, and whether it has a diagram. */
function failuresOf({ events }) {
  return events.flatMap((event) => event.failures ?? event.failure ?? [])
    .map(({ name, frames: [frame], explanation }) =>
      name?.startsWith("TS") ? name : `${frame.file}:${frame.line}${explanation ? " drawn" : ""}`
    );
}

e2e("in AVA's `require`, ts-node only checks the types, and tsx nothing", async (project) => {
  const types = "declare function require(name: string): any;";
  writeProject(project, {
    "tsconfig.json": JSON.stringify({ compilerOptions: STRICT }),
    "a.test.ts": `${types}
import { price } from "./src/price";
const test = require("ava");
test("stubs", (t: any) => t.is(require("proxyquire")("./src/price", { "./rate": { rate: 2 } }).price(), 20));
test("fails", (t: any) => t.assert(price() === 11));`,
  });
  const run = async (hook: string, environmentVariables = {}) => {
    const key = hook.startsWith("-") ? "nodeArguments" : "require";
    const ava = { extensions: ["ts"], [key]: [hook], environmentVariables };
    project.write({ "package.json": JSON.stringify({ scripts: { test: "ava" }, ava }) });
    return failuresOf(await project.run()).sort();
  };
  assert.deepEqual(await run("ts-node/register"), ["a.test.ts:5 drawn"]);
  project.write({ "src/rate.ts": "export const rate: string = 1;" });
  for (const hook of ["ts-node/register", "--require=ts-node/register"]) {
    assert.deepEqual(await run(hook), ["TS2322", "TS2362", "a.test.ts:5 drawn"], hook);
  }
  const unchecked = await run("ts-node/register", { TS_NODE_TRANSPILE_ONLY: "true" });
  assert.deepEqual([unchecked, await run("tsx/cjs")], Array(2).fill(["a.test.ts:5 drawn"]));
}, ["node24"]);

e2e("a ts-node that the project's code registers gets the source", async (project) => {
  writeProject(project, {
    "package.json": JSON.stringify({ scripts: { test: "mocha -r ./register.js a.ts" } }),
    "tsconfig.json": JSON.stringify({ compilerOptions: STRICT }),
    "register.js": 'require("ts-node").register();',
    "a.ts": `declare function it(title: string, body: () => void): void;
import { price } from "./src/price";
const twice = (value: number) => value * 2;
it("passes", () => void twice(price()));
it("fails", () => { throw new Error("no"); });`,
  });
  installMocha(project);
  const result = await project.run();
  assert.deepEqual(
    verdictsOf(result),
    (await runMocha(project, "-r", "./register.js", "a.ts")).verdicts,
  );
  assert.deepEqual(failuresOf(result), ["a.ts:5"]);
  project.write({ "src/rate.ts": "export const rate: string = 1;" });
  assert.match((await project.run()).stdout, /error TS23\d\d/);
}, ["node20"]);

e2e("files are compiled by the options that their loader would take", async (project) => {
  const tsconfig = (useDefineForClassFields: boolean, more = {}) =>
    JSON.stringify({ compilerOptions: { target: "es2022", useDefineForClassFields }, ...more });
  const defines = JSON.stringify({ useDefineForClassFields: true });
  const ofTsNode = { "ts-node": { compilerOptions: JSON.parse(defines) } };
  writeProject(project, {
    "tsconfig.json": tsconfig(false),
    "defines.json": tsconfig(true),
    "section.json": tsconfig(false, ofTsNode),
    "test/tsconfig.json": tsconfig(true),
    "test/a.ts": `class Box { size?: number }
require("node:test").test("defines", () => require("assert").ok("size" in new Box()));`,
  });
  const tsNode = "node -r ts-node/register/transpile-only --test test/a.ts";
  const run = (test: string) => {
    project.write({ "package.json": JSON.stringify({ scripts: { test } }) });
    return project.run();
  };
  for (
    const [test, defined] of [
      [tsNode, "failed"],
      [`TS_NODE_PROJECT=defines.json ${tsNode}`, "passed"],
      [`TS_NODE_PROJECT=test ${tsNode}`, "passed"],
      [`TS_NODE_PROJECT=section.json ${tsNode}`, "passed"],
      [`TS_NODE_COMPILER_OPTIONS='${defines}' ${tsNode}`, "passed"],
      ["tsx --tsconfig tsconfig.json --test test/a.ts", "failed"],
    ]
  ) {
    assert.deepEqual((await run(test)).outcomes, { defines: defined }, test);
    assert.deepEqual((await project.cli(["compare"])).code, 0, test);
  }
  assert.match(
    (await run(`TS_NODE_PROJECT=gone.json ${tsNode}`)).stderr,
    /there is no .*gone\.json/,
  );
}, ["node24"]);

e2e("a ts-node that does more than compile is left to the runner", async (project) => {
  const test = "node -r ts-node/register/transpile-only --test a.ts";
  writeProject(project, {
    "package.json": JSON.stringify({ scripts: { test } }),
    "tsconfig.json": '{ "extends": "./base.json", "ts-node": { "pretty": true } }',
    "base.json": '{ "ts-node": { "require": ["./env.js"] } }',
    "env.js": 'process.env.DATABASE = "test";',
    "a.ts": 'require("node:test").test("a", () => require("assert").ok(process.env.DATABASE));',
  });
  const result = await project.run();
  assert.deepEqual(result.outcomes, { a: "passed" });
  assert.match(result.stdout, /because ts-node is set to load \.\/env\.js/);
}, ["node24"]);

e2e("ts-node checks the types though it is Node that is told to load it", async (project) => {
  writeProject(project, {
    "package.json": "{}",
    "tsconfig.json": JSON.stringify({ compilerOptions: STRICT }),
    "a.ts": 'declare const it: any; export const size: string = 1; it("a", () => {});',
  });
  installMocha(project);
  const result = await project.run([
    "node",
    "-r",
    "ts-node/register",
    "node_modules/mocha/bin/mocha.js",
    "a.ts",
  ]);
  assert.deepEqual(failuresOf(result), ["TS2322"]);
}, ["node24"]);
