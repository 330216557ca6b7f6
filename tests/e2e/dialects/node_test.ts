// The rest of node:test, and the flags of `node --test`.
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { e2e } from "../harness.ts";
import { installPeers, nodeExecutable } from "../../support/peers.ts";
import { noticesOf, runNode, TWO, verdictsOf, writeProject } from "./support.ts";

const IMPORTS = 'const { after, before, describe, it, mock, test } = require("node:test");';

/** Each of these passes under Node, unless its title says that it fails. */
const CASES = `${IMPORTS}
const object = { sum: (a, b) => a + b };
let ready = false, kept;
before(() => void (ready = true));
assert(ready);
test("mocks", (t) => {
  kept = t.signal;
  t.mock.method(object, "sum", () => 0);
  assert.deepEqual([object.sum(1, 2), object.sum.mock.calls[0].arguments], [0, [1, 2]]);
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const late = mock.fn();
  setTimeout(late, 1e6);
  t.mock.timers.tick(1e6);
  assert.equal(late.mock.callCount(), 1);
});
test("they are undone", async () => { await sleep(1); assert(object.sum(1, 2) === 3 && kept.aborted); });
test("modules", async (t) => {
  const fake = t.mock.module("./price.mjs", { namedExports: { price: 1 } });
  t.mock.module("node:os", { defaultExport: { fake: true } });
  assert.deepEqual([(await import("./price.mjs")).price, require("os").fake], [1, true]);
  fake.restore();
  assert.equal((await import("./price.mjs")).price, 40);
});
test("it is the program", () => assert(require.main === module && process.env.NODE_TEST_CONTEXT));
test("a capture callback takes an error", (t, done) => {
  if (globalThis.Deno) return done();
  process.setUncaughtExceptionCaptureCallback(() => { process.setUncaughtExceptionCaptureCallback(null); setTimeout(done, 5); });
  setTimeout(() => { throw new Error("taken"); });
});
test("plan waits", (t) => { t.plan(1, { wait: true }); setTimeout(() => t.assert.equal(1, 1), 5); });
test("waitFor", async (t) => { let n = 0; assert.equal(await t.waitFor(() => (assert(n++), n), { interval: 1 }), 2); });
test("busy", { timeout: 5 }, () => { for (const end = Date.now() + 20; Date.now() < end;); });
test("fails: signal", { signal: AbortSignal.abort() }, () => {});
test("fails: t.assert", (t) => { const prices = [40, 2]; t.assert.ok(prices.length === 3); });
test("fails: not awaited", async (t) => { await t.test("a", () => {}); t.test("fails", () => sleep(200)); });
test("outer", async (t) => {
  await test("inner", (t) => assert.equal(t.fullName, "outer > inner"));
  await describe("suite", () => { let up; it("deep", () => assert(up)); before(() => void (up = true)); });
});
describe("at once", { concurrency: true }, () => {
  const { promise, resolve } = Promise.withResolvers();
  it("waits", () => promise);
  it("frees", resolve.bind(null, 1));
});
describe("limited", { timeout: 20 }, () => { it("fails", () => sleep(500)); it("fails too", () => {}); });
describe("async", async () => { await sleep(5); it("late", () => {}); });
setTimeout(() => test("from a timer", () => {}), 30);`;

e2e("mocks, plans, signals and late tests are Node's", async (project) => {
  writeProject(project, "node --experimental-test-module-mocks --test", { "a.test.js": CASES });
  project.write({
    "price.mjs": "export const price = 40;",
    "b.test.mjs": `import test from "node:test";
let order = ""; await test("awaited", () => void (order += "a")); order += "b";
test("main", (t) => t.assert.ok(import.meta.main));
test("after it", (t) => t.assert.equal(order, "ab"));`,
    "test/script.js": "setTimeout(() => {}, 20);",
    "src/not.spec.js": "throw 1;",
  });
  const result = await project.run();
  const verdicts = verdictsOf(result);
  assert.deepEqual(
    verdicts.filter((line) => /fails(?!: not awaited a)/.test(line) !== line.endsWith("failed")),
    [],
  );
  const { stdout } = await runNode(project, [
    "--experimental-test-module-mocks",
    "--test",
    "--test-reporter=tap",
  ]);
  // A suite within a test is reported as a test here.
  assert.match(
    stdout,
    new RegExp(`# tests ${verdicts.length - 1}\n.*\n# pass ${verdicts.length - 7}\n`),
  );
  assert.equal(result.outcomes["test/script.js"], "passed");
  const { explanation, frames } = result.test("fails: t.assert").failures[0];
  assert.ok(explanation!.values.some(({ text }) => text === "2"));
  assert.equal(frames[0].file, "a.test.js");
  assert.deepEqual(result.faults, []);
}, TWO);

e2e("t.assert.snapshot shares its files with Node", async (project) => {
  const write = (value) =>
    writeProject(project, "node --test", {
      "a.test.js": `${IMPORTS}
describe("odd \` \${ \\\\ \\n", () => it("a", (t) => {
  t.assert.snapshot({ text: "\` \${ \\\\" });
  t.assert.snapshot(${value}, { serializers: [String] });
  t.assert.fileSnapshot(1, "one.json");
}));
test("b", (t) => t.assert.snapshot(0));`,
    });
  write(1);
  assert.match((await project.run()).test("b").failures[0].message, /--update-snapshots/);
  assert.equal((await project.run(["-u"])).code, 0);
  const ours = project.read("a.test.js.snapshot");
  await runNode(project, ["--test", "--test-update-snapshots"]);
  assert.equal(ours, project.read("a.test.js.snapshot"));
  assert.equal((await project.run()).code, 0);
  write(2);
  assert.equal((await project.run()).code, 1);
  await project.run(["-u", "--match=a"]);
  assert.equal(project.read("a.test.js.snapshot"), ours.replace("\n1\n", "\n2\n"));
}, ["deno"]);

e2e("the flags of the test script hold", async (project) => {
  const files = {
    "unit/a.js": `${IMPORTS}
test("slow", () => sleep(2000));
test.only("cart", async (t) => { mark(process.env.PORT + globalThis.loaded + process.env.WAY); await t.test("odd", () => {}); });
test("other", () => {});`,
    "b.test.js": "assert.fail();",
    "load.js": "globalThis.loaded = 1;",
    "global.js": `exports.globalSetup = () => void (process.env.PORT = "80");
exports.globalTeardown = () => mark("down");`,
  };
  const run = (
    flags,
  ) => (writeProject(project, `WAY=x node --test ${flags} "unit/*.js"`, files), project.run());
  const first = await run(
    "-r ./load.js --test-global-setup=./global.js --test-timeout 500 --test-skip-pattern=odd " +
      "--test-name-pattern='/CART|slow/i'",
  );
  assert.deepEqual(first.outcomes, { slow: "failed", cart: "passed" });
  assert.deepEqual(project.marks(), ["801x", "down"]);
  assert.match(noticesOf(first), /"only" has no effect without --only/);
  assert.deepEqual((await run("--test-only")).outcomes, {
    "cart": "passed",
    "cart > odd": "passed",
  });
}, TWO);

e2e("a retry takes back the subtests of the try before", async (project) => {
  writeProject(project, "", {
    "a.test.js": `${IMPORTS} let tries = 0; test("a", (t) => t.test("b", () => assert(tries++)));`,
  });
  const result = await project.run(["--retry=1", "--fail-fast"]);
  assert.deepEqual([result.test("a").outcome, result.test("a > b").outcome], ["flaky", "passed"]);
  assert.equal(result.code, 0);
}, ["deno", "node20"]);

e2e("a suite's timeout fails its later tests, whichever timer fires first", async (project) => {
  writeProject(project, "node --test", {
    "a.test.js": `${IMPORTS}
for (let n = 0; n < 60; n++) {
  describe("suite " + n, { timeout: 5 }, () => { it("waits", () => new Promise(() => {})); it("next", () => {}); });
}`,
  });
  const outcomes = Object.values((await project.run()).outcomes);
  assert.deepEqual(outcomes, Array(120).fill("failed"));
}, TWO);

/** Files whose verdict depends on the version of Node. */
const BY_VERSION = {
  skip: 'test("a", (t) => { t.skip(); assert.fail(); });',
  skipInSuite: 'describe("s", () => { it("a", async (t) => { t.skip(); assert.fail(); }); });',
  skipInSubtest: 'test("a", (t) => t.test("b", (t) => { t.skip(); assert.fail(); }));',
  unawaited: 'test("a", (t) => void t.test("b", () => sleep(200)));',
  expected: 'test("a", { expectFailure: /no/ }, () => assert.fail("no"));',
  unexpected: 'test("a", { expectFailure: { match: /no/ } }, () => assert.fail("other"));',
  waitFor: 'test("a", (t) => t.waitFor(() => 1));',
  callCount: 'test("a", (t) => t.assert.callCount(t.mock.fn(), 0));',
  moduleMock: 'test("a", (t) => void t.mock.module("node:os"));',
  ...Object.fromEntries([4, 5].map((length) => [
    `plan${length}`,
    `test("a", (t) => { t.plan(1); Promise.resolve()${
      ".then(() => {})".repeat(length - 1)
    }.then(() => t.assert.ok(1)); });`,
  ])),
};

e2e("a file fails where it fails under the same version of Node", async (project) => {
  const names = Object.keys(BY_VERSION).map((name) => `${name}.test.js`);
  const texts = Object.values(BY_VERSION).map((text, at) => [names[at], IMPORTS + text]);
  writeProject(project, "node --test", Object.fromEntries(texts));
  const node = nodeExecutable(Number(project.runtime.slice(4)) as 20);
  const failing = names.filter((name) =>
    !new Deno.Command(node, { args: ["--test", name], cwd: project.root }).outputSync().success
  );
  const { events } = await project.run();
  const failed = events.filter((event) => event.type === "file-end" && event.outcome === "failed");
  assert.deepEqual(failed.map(({ file }) => file).sort(), failing.sort());
  assert.ok(failing.length > 0 && failing.length < names.length);
}, ["node20", "node22", "node24"]);

e2e("--test-timeout limits a file before Node 24, and from then on a test", async (project) => {
  writeProject(project, "node --test --test-timeout=3000", {
    "a.test.js": `${IMPORTS} for (const n of "1234") test(n, () => sleep(800));`,
  });
  assert.equal((await project.run()).code, project.runtime === "node24" ? 0 : 1);
}, ["node22", "node24"]);

e2e("expectFailure takes a pattern, and t.assert knows about mocks", async (project) => {
  writeProject(project, "node --test", {
    "a.test.js": `${IMPORTS}
test("fits", { expectFailure: /no/ }, () => assert.fail("no"));
test("other error", { expectFailure: { label: "why", match: TypeError } }, () => assert.fail());
test("mocks", (t) => {
  const send = t.mock.fn();
  assert.throws(() => t.assert.called(send), /never called/);
  send(1), send(2);
  t.assert.callCount(send, 2), t.assert.nthCalledWith(send, 1, 1), t.assert.lastCalledWith(send, 2);
  assert.throws(() => t.assert.callCount(send, 1));
  assert.throws(() => t.assert.lastCalledWith(send, 1));
});`,
  });
  assert.deepEqual((await project.run()).outcomes, {
    "fits": "known-failure",
    "other error": "failed",
    "mocks": "passed",
  });
}, ["deno"]);

e2e("under --test-isolation=none all files load first, and share their hooks", async (project) => {
  writeProject(project, "node --test --test-isolation=none", {
    "a.test.js": `${IMPORTS} mark("a loads");
test("a", (t) => { mark(require("path").basename(t.filePath)); globalThis.left = 1; });`,
    "b.test.js": `${IMPORTS} mark("b loads"); test.beforeEach(() => mark("each"));
test("b", () => assert(!globalThis.left));`,
    "c.test.js": 'throw new Error("broken");',
  });
  const expected = await runNode(project, ["--test", "--test-isolation=none"]);
  const result = await project.run();
  assert.deepEqual(project.marks().slice(expected.marks.length), expected.marks.slice(0, 5));
  assert.deepEqual(result.outcomes, { a: "passed", b: "failed" });
  assert.equal(result.test("b").file, "b.test.js");
  assert.deepEqual(result.faults.map(({ file }) => file), ["c.test.js"]);
}, TWO);

e2e("Node runs what avow does not know", async (project) => {
  const files = {
    "a.test.js": `${IMPORTS}
describe("a", () => { it("passes", () => {}); it("fails", () => assert.equal(1, 2)); it.skip("waits"); });
require("./helper.js")();`,
    "helper.js": `${IMPORTS} module.exports = () => test("from a helper", () => {});`,
    "b.test.js": `${IMPORTS} test("b", (t) => t.test("inner", () => {}));`,
  };
  const outcomes = {
    "a > passes": "passed",
    "a > fails": "failed",
    "a > waits": "skipped",
    "from a helper": "passed",
    "b": "passed",
    "b > inner": "passed",
  };
  const env = { PATH: `${dirname(nodeExecutable(24))}:${Deno.env.get("PATH")}` };
  writeProject(project, "node --test --no-addons", { ...files, "c.test.js": "assert.fail();" });
  const whole = await project.run([], { env });
  assert.deepEqual(whole.outcomes, outcomes);
  // Node 20 does not say where one file's events end.
  if (project.runtime !== "node20") assert.equal(whole.test("from a helper").file, "a.test.js");
  assert.equal(whole.test("a > fails").failures[0].frames[0].line, 2);
  assert.deepEqual(whole.faults.map(({ file }) => file), ["c.test.js"]);
  assert.match(noticesOf(whole), /does not know the flag --no-addons/);

  writeProject(project, "node --test", {
    ...files,
    "c.test.js": `${IMPORTS} test("c", () => void test.run({ files: [] }).resume());`,
  });
  const part = await project.run([], { env });
  assert.deepEqual([part.outcomes, part.faults], [{ ...outcomes, c: "passed" }, []]);
  assert.match(noticesOf(part), /runs 1 file \(c\.test\.js\), because run\(\)/);
}, ["deno", "node20", "node24"]);

e2e("borp's config and its verdicts hold", async (project) => {
  Deno.symlinkSync(`${installPeers("borp@1.0.1")}/node_modules`, `${project.root}/node_modules`);
  writeProject(project, "borp", {
    "spec/a.js": `${IMPORTS} test("passes", () => {}); test.todo("todo", () => assert.fail());`,
    "other.test.js": "assert.fail();",
  });
  project.write({ ".borp.yaml": "files:\n  - 'spec/*.js'\n" });
  assert.equal((await runNode(project, ["node_modules/borp/borp.js"])).code, 1);
  assert.deepEqual((await project.run()).outcomes, { passes: "passed", todo: "failed" });

  writeProject(project, "borp --coverage --check-coverage", {
    "spec/a.js": `${IMPORTS} test("passes", () => void require("../lib.js"));`,
    "lib.js": "\nexports.unused = () => {\n  return 1;\n};",
  });
  const gated = await project.run();
  assert.deepEqual([gated.code, gated.outcomes], [1, { passes: "passed" }]);
  assert.match(gated.faults[0].failure.message, /does not meet/);
}, ["node24"]);
