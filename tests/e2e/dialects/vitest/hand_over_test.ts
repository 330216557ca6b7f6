// What avow cannot run as Vitest would, Vitest runs.
import assert from "node:assert/strict";
import { e2e, type Result } from "../../harness.ts";
import { TWO } from "../support.ts";
import { assertAsTitled, assertSame, runAvow, runVitest, writeProject } from "./support.ts";

const testOf = (title: string, body = "") =>
  `import { expect, test, vi } from "vitest"; test("${title}", async () => { ${body} });`;
const reasonsOf = ({ events }: Result) =>
  Object.fromEntries(
    events.filter(({ type }) => type === "file-end").map((
      { file, handedOver },
    ) => [file, handedOver]),
  );

let expected;

e2e("an unknown setting or member hands over just the files that it concerns", async (project) => {
  writeProject(project, {
    "vitest.config.js": `export default { test: { projects: [
      { test: { name: "own", dir: "own" } },
      { test: { name: "strict", dir: "strict", injectCjsGlobals: false } },
      { test: { name: "unused", dir: "unused", globalSetup: "./throws.js" } },
    ] } };`,
    "throws.js": "throw new Error('is not selected');",
    "own/plain.test.js": testOf("stays"),
    "own/when.test.js": testOf(
      "answers",
      "const rate = vi.fn(); vi.when(rate).calledWith(1).thenReturn(2); expect(rate(1)).toBe(2);",
    ),
    "own/require.test.js": testOf("RED by what it requires", 'require("./rate.ts");'),
    "own/rate.ts": "export const rate: number = missing;",
    "own/runner.test.js": `import { TestRunner } from "vitest";
      TestRunner.createTaskCollector(function (name, fn) { TestRunner.getCurrentSuite().task(name, { handler: fn }); })(
        "RED of its own kind", () => { throw new Error("no"); });`,
    "strict/a.test.js": testOf("RED without __dirname", "__dirname.length;"),
  });
  expected ??= await runVitest(project);
  const result = await runAvow(project);
  assertSame(result.account, expected.account);
  assertAsTitled(expected.account);
  assert.deepEqual([result.code, reasonsOf(result)], [1, {
    "own/plain.test.js": undefined,
    "own/when.test.js": "they use vi.when",
    "own/require.test.js": "they require an ES module that Vite would compile",
    "own/runner.test.js": "they use createTaskCollector",
    "strict/a.test.js": 'the project "strict" sets "injectCjsGlobals"',
  }]);
}, TWO);

e2e("a reporter or a hook that fails Vitest's run fails avow's", async (project) => {
  writeProject(project, {
    "a.test.js": testOf(
      "passes",
      'console.log("stray"); await new Promise((go) => setTimeout(go, 50));',
    ),
  });
  for (
    const option of [
      "reporters: [{ onTestRunEnd() { process.exitCode = 1; } }]",
      "onConsoleLog(text) { throw new Error(text); }",
    ]
  ) {
    project.write({ "vitest.config.js": `export default { test: { ${option} } };` });
    const result = await project.run();
    assert.equal(result.code, 1, option);
    assert.match(result.stdout, /may fail the run/);
  }
}, ["node24"]);

e2e(
  "an unhandled error fails its file under Vitest too, so a comparison agrees",
  async (project) => {
    writeProject(project, {
      "a.test.js": `${testOf("passes")} Promise.reject(new Error("stray"));
        await new Promise((go) => setTimeout(go, 50));`,
    });
    const { code, stdout } = await project.cli(["compare"]);
    assert.match(stdout, /The runner +failed[^]*No verdict differs/);
    assert.equal(code, 0);
  },
  ["node24"],
);

e2e("a file that is handed over may throw what is no error", async (project) => {
  writeProject(project, {
    "avow.config.json": '{ "handOver": ["*.js"] }',
    "a.test.js": testOf("answers", "throw new class { status = 500; toString() {} }();"),
  });
  const result = await project.run();
  assert.deepEqual([result.outcomes, result.faults], [{ answers: "failed" }, []]);
  assert.match(result.test("answers").failures[0].message, /500/);
}, ["node24"]);

e2e("a config that is read again finds none of the variables that it set", async (project) => {
  writeProject(project, {
    "avow.config.json": '{ "handOver": ["b.test.js"] }',
    "vitest.config.js": `process.env.READINGS = Number(process.env.READINGS ?? 0) + 1;
      export default { test: { globalSetup: "./global.js" } };`,
    "global.js": "export default () => void (process.env.IN_SETUP = process.env.READINGS);",
    ...Object.fromEntries(["a", "b"].map((name) => [
      `${name}.test.js`,
      testOf(name, 'expect(process.env.READINGS + process.env.IN_SETUP).toBe("11");'),
    ])),
  });
  assert.deepEqual((await project.run()).outcomes, { a: "passed", b: "passed" });
}, ["node24"]);

e2e("a Vitest newer than those tested runs everything by its command line", async (project) => {
  project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "vitest run --future" } }',
    "node_modules/vitest/package.json":
      '{ "name": "vitest", "version": "99.0.0", "type": "module" }',
    "node_modules/vitest/vitest.mjs": `
      import { writeFileSync } from "node:fs";
      const [, path] = process.argv.find((word) => word.startsWith("--outputFile")).split("=");
      const test = { ancestorTitles: ["got"], title: process.argv[3], status: "failed", failureMessages: ["no"] };
      writeFileSync(path, JSON.stringify({ testResults: [{ name: process.cwd() + "/a.test.js", assertionResults: [test] }] }));
      process.exitCode = 1;`,
    "a.test.js": testOf("is not run by avow"),
  });
  const { code, outcomes, stdout } = await project.run(["vitest", "run", "--future"]);
  assert.deepEqual([code, outcomes], [1, { "got > --future": "failed" }]);
  assert.match(stdout, /not been tested with Vitest 99/);

  project.write({
    "node_modules/vitest/vitest.mjs": `
      import { writeFileSync } from "node:fs";
      const [, path] = process.argv.find((word) => word.startsWith("--outputFile")).split("=");
      const testResults = process.argv.filter((word) => word.endsWith(".test.js")).map((name) =>
        ({ name, assertionResults: [{ ancestorTitles: [], title: name.at(-9), status: "passed" }] }));
      writeFileSync(path, JSON.stringify({ testResults }));`,
    "unit/b.test.js": "",
    "unit/excluded.spec.js": "",
  });
  const folder = await project.run(["unit"]);
  assert.deepEqual([folder.code, folder.outcomes], [0, { b: "passed" }]);
}, ["node24"]);
