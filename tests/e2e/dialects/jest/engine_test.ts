// What avow's engine adds to a run of Jest's files, and what fails one besides its tests.
import assert from "node:assert/strict";
import { installPeers } from "../../../support/peers.ts";
import { e2e } from "../../harness.ts";
import { TWO } from "../support.ts";
import { writeProject } from "./support.ts";

const CONFIG = { transform: {}, setupFilesAfterEnv: ["./setup.js"] };
const marksOf = (project) => project.marks().map((line) => JSON.parse(line)[1]);
const withCleanup = (body) => `
  afterAll(() => mark("afterAll"));
  afterEach(() => mark("afterEach"));
  test("stuck", ${body}, 600_000);
  describe("later", () => { beforeAll(() => mark("never")); test("one", () => mark("never")); });`;

e2e("cleanup runs after Ctrl-C", async (project) => {
  writeProject(project, CONFIG, { "a.test.js": withCleanup('(_done) => { mark("started"); }') });
  const { outcomes } = await project.run([], {
    async during(running) {
      await running.until(() => project.marks().length > 0);
      running.child.kill("SIGINT");
    },
  });
  assert.deepEqual(marksOf(project), ["started", "afterEach", "afterAll"]);
  assert.equal(outcomes["later > one"], "not-run");
}, ["node24"]);

e2e("cleanup runs after a loop that never ends", async (project) => {
  writeProject(project, CONFIG, {
    "a.test.js": withCleanup("() => { for (;;); }").replace(", 600_000", ""),
  });
  const { outcomes } = await project.run(["--timeout=4s"]);
  assert.deepEqual(outcomes, { "stuck": "failed", "later > one": "not-run" });
  assert.deepEqual(marksOf(project), ["afterEach", "afterAll"]);
}, TWO);

e2e("avow's own flags pick tests, and try them again", async (project) => {
  writeProject(project, CONFIG, {
    "a.test.js": `let tries = 0;
      describe("picked", () => {
        test("flaky", () => expect(++tries).toBe(2));
      });
      test.only("left out", () => {});`,
  });
  const { outcomes } = await project.run(["a.test.js:2", "--retry=1"]);
  assert.deepEqual(outcomes, { "picked > flaky": "flaky" });
}, ["node24"]);

e2e("a polyfill or a window's timer does not reach the next file", async (project) => {
  const file = `/** @jest-environment jsdom */
    test("is alone", () => {
      mark([].polyfilled, require("fs").stubbed, require("worker_threads").threadId);
      Object.defineProperty(Array.prototype, "polyfilled", { value: true });
      require("fs").stubbed = true;
      setInterval(() => {}, 5);
    });`;
  writeProject(project, CONFIG, { "a.test.js": file, "b.test.js": file });
  assert.equal((await project.cli(["--concurrency=1"])).code, 0);
  const [first, second] = marksOf(project);
  assert.match(first, /^undefined undefined \d+$/);
  assert.equal(second, first, "One worker ran both.");
}, ["node24"]);

e2e("late output and snapshots without a test fail the run, as under Jest", async (project) => {
  const snapshots = "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\n" +
    "exports[`gone 1`] = `1`;\n";
  writeProject(project, CONFIG, {
    "late.test.js": `test("logs", () => {
      const poll = () => jest.isEnvironmentTornDown() ? console.log("saved") : setTimeout(poll, 5);
      poll();
    });`,
    "a.test.js": 'test("passes", () => {});',
    "__snapshots__/a.test.js.snap": snapshots,
    "__snapshots__/orphan.test.js.snap": snapshots,
  }, "jest --runInBand");
  const { faults, outcomes } = await project.run();
  assert.deepEqual(outcomes, { logs: "passed", passes: "passed" });
  const messages = faults.map(({ failure }) => failure.message).join("\n");
  for (const said of [/Attempted to log "saved"/, /- gone 1/, /orphan\.test\.js\.snap/]) {
    assert.match(messages, said);
  }
  assert.equal((await project.cli(["-u", "a.test.js"])).code, 0);
  assert.deepEqual([...Deno.readDirSync(`${project.root}/__snapshots__`)], []);
}, ["node24"]);

e2e("in one process, a timer fires however long after its file it is due", async (project) => {
  const file = (name, act, delay) =>
    `test("${name}", () => void (mark("${name}"), setTimeout(() => { ${act} }, ${delay})));`;
  writeProject(project, CONFIG, {
    "a.test.js": file("a", 'throw new Error("too late");', 2000),
    "b.test.js": file("b", "", 1500),
    "c.test.js": file("c", "", 300_000),
    "d.test.js": 'test("d", () => {});',
  }, "jest --runInBand");
  const { faults, events } = await project.run();
  const messages = Object.fromEntries(faults.map(({ file, failure }) => [file, failure.message]));
  assert.deepEqual(Object.keys(messages).sort(), ["a.test.js", "c.test.js"]);
  assert.match(messages["a.test.js"], /too late/);
  assert.match(messages["c.test.js"], /a timer that "c" set/);
  const at = (type, file) =>
    events.findIndex((event) => event.type === type && event.file === file);
  assert.ok(at("file-start", "b.test.js") < at("file-end", "a.test.js"));
}, TWO);

e2e(
  "an environment's own ES modules are not transformed, though a test's would be",
  async (project) => {
    writeProject(project, {
      testEnvironment: "./node_modules/place/index.js",
      transform: { "\\.m?js$": "babel-jest" },
      transformIgnorePatterns: ["node_modules/(?!.*\\.mjs$)"],
    }, {
      "node_modules/place/index.js": `const { TestEnvironment } = require("jest-environment-node");
      module.exports = class extends TestEnvironment {
        async setup() { this.global.word = require("./outer.mjs").word; }
      };`,
      "node_modules/place/outer.mjs": 'export { word } from "./inner.mjs";',
      "node_modules/place/inner.mjs": 'export const word = "here";',
      "a.test.js":
        'test("a", () => expect(word + require("place/outer.mjs").word).toBe("herehere"));',
    });
    const { outcomes, faults } = await project.run();
    assert.deepEqual([outcomes, faults], [{ a: "passed" }, []]);
  },
  TWO,
);

for (const version of ["28.1.3", "29.3.1"]) {
  e2e(`the files of Jest ${version} run in avow's workers, with diagrams`, async (project) => {
    Deno.symlinkSync(
      `${
        installPeers(`jest@${version}`, `jest-cli@${version}`, `jest-environment-node@${version}`)
      }/node_modules`,
      `${project.root}/node_modules`,
    );
    project.write({
      "package.json": '{ "scripts": { "test": "jest" } }',
      "a.test.js": `const prices = [40, 2];
        test("passes", async () => expect(await prices[0]).toBe(40));
        test("fails", () => { expect(prices.length).toBe(3); });`,
    });
    const result = await project.run();
    assert.deepEqual(result.outcomes, { passes: "passed", fails: "failed" });
    assert.ok(
      result.test("fails").failures[0].explanation!.values.some(({ text }) => text === "2"),
    );
  }, ["node24"]);
}
