// What tests and packages see of ts-node and tsx, where avow compiles in their place.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { install } from "../typescript/support.ts";
import { installMocha, runMocha, verdictsOf } from "./support.ts";

const PACKAGES = ["decache@4.6.2", "proxyquire@2.1.3", "require-dir@1.2.0"];

const FILES = {
  "tsconfig.json": JSON.stringify({
    "ts-node": { transpileOnly: true },
    "compilerOptions": { module: "commonjs" },
  }),
  "src/rate.ts": "export const rate: number = 1;",
  "src/price.ts": 'import { rate } from "./rate"; export const price = (): number => rate * 10;',
  "child.ts": "enum Code { Seven = 7 } process.exitCode = Code.Seven;",
  "barrel/index.ts": `export * from "./first"; export * from "./second"; export default 3;
export { count as alias } from "./first"; export * as all from "./first";`,
  "barrel/first.ts": "export let count = 1; export function add() { count++; }",
  "barrel/second.ts": 'import { count } from "."; export const atLoad = count;',
};

const TESTS = `import { deepEqual, notEqual, ok } from "assert";
import { fork } from "child_process";
import * as barrel from "./barrel";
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
it("sees ts-node", () => notEqual(process[Symbol.for("ts-node.register.instance")], undefined));`;

function outcomesUnder(hook: string) {
  const ofTsNode = hook.startsWith("ts-node") ? "passed" : "failed";
  return {
    "stubs": "passed",
    "forgets": "passed",
    "lists": "passed",
    "forks": "passed",
    "reads exports": "passed",
    "replaces an export": ofTsNode,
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
