// Mocha's config, what its files share, and what avow adds to it.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { install } from "../typescript/support.ts";
import {
  installMocha,
  noticesOf,
  prelude,
  runMocha,
  runNode,
  TWO,
  verdictsOf,
  writeProject,
} from "./support.ts";

e2e("a hook sees that its test was skipped, wherever that happened", async (project) => {
  writeProject(project, "mocha", {
    "test/a.js": `
function look() { mark([this.currentTest.title, this.currentTest.pending, !!this.currentTest.isPending()]); }
function skip() { this.skip(); }
describe("each", () => { beforeEach(skip); afterEach(look); it("a", () => {}); it("b", () => {}); });
describe("all", () => { before(skip); after(look); it("c", () => {}); });
describe("body", () => { afterEach(look); it("d", skip); it("e", () => {}); });`,
  });
  installMocha(project);
  const { marks } = await runMocha(project);
  assert.equal((await project.run()).code, 0);
  assert.deepEqual(project.marks().slice(marks.length), marks);
  assert.equal(marks.filter((mark) => mark.endsWith("true,true")).length, 4);
}, ["node24"]);

e2e("root hooks, fixtures, --file, leaks, .only and done are Mocha's", async (project) => {
  writeProject(project, "mocha --file support/first.js -i -g 'tdd left' spec", {
    "support/hooks.js": `
exports.mochaGlobalSetup = function () { this.n = 1; globalThis.finePort = "80"; mark("up"); };
exports.mochaGlobalTeardown = async function () { await sleep(1); mark("down " + this.n); };
exports.mochaHooks = async () => ({ beforeEach: [function () { this.fromRoot = 1; }] });`,
    "support/first.js": "setup(function () { this.fromFile = 2; });",
    "spec/deep/a.spec.js": `
suite("tdd", function () {
  test("sees all", function () {
    assert.deepEqual([this.fromRoot, this.fromFile, finePort, this.timeout()], [1, 2, "80", 30000]);
  });
  test("leaks", () => void (globalThis.leaked = 1));
  test("allowed", () => void (globalThis.fineToo = 1));
  suiteSetup(() => suite("made in a hook", () => test("runs last", () => {})));
  test("left out by grep", () => assert.fail());
  test("slow", () => sleep(500)).timeout(10);
  test("throws after done", (done) => { done(); throw new Error("ignored"); });
  test("knows its suite", function () {
    this.test.clearTimeout();
    this.test.resetTimeout();
    assert.equal(this.test.parent.total(), 8);
  });
  test("done twice", (done) => { done(); done(); });
});`,
    "spec/only.spec.js": "",
    "spec/ignored.spec.js": 'test("ignored", () => assert.fail());',
    "spec/other.js": 'test("other", () => assert.fail());',
  }, { mocha: { ui: "bdd", global: ["fine*"], checkLeaks: true } });
  installMocha(project);
  project.write({
    ".mocharc.yml":
      "ui: tdd\nrequire:\n  - support/hooks\nextension: [spec.js]\nrecursive: true\n" +
      "timeout: 30s\nignore: spec/ignored.spec.js\n",
  });
  const expected = await runMocha(
    project,
    "--file",
    "support/first.js",
    "-i",
    "-g",
    "tdd left",
    "spec",
  );
  const result = await project.run();
  assert.deepEqual(verdictsOf(result), expected.verdicts);
  assert.equal(expected.verdicts.filter((line) => line.endsWith("passed")).length, 5);
  assert.deepEqual(project.marks(), ["up", "down 1", "up", "down 1"]);
  assert.match(result.test("tdd > slow").failures[0].hint!, /this\.timeout\(/);
  assert.match(noticesOf(result), /threw after done\(\)/);
  assert.deepEqual(result.faults, []);

  project.write({
    "spec/only.spec.js": `const { describe, it } = require("mocha");
describe("a", () => { it.only("b", () => {}); describe.only("c", () => it("d", () => {})); });
describe.only("e", () => { it("f", () => {}); describe("g", () => it("h", () => {})); });
describe("i", () => it("j", () => {}));`,
  });
  assert.deepEqual(verdictsOf(await project.run(["spec/only.spec.js"])), [
    "a b: passed",
    "e f: passed",
    "e g h: passed",
  ]);
}, TWO);

e2e("files share one realm, as under Mocha, unless they are isolated", async (project) => {
  installMocha(project);
  writeProject(project, "mocha test/z.js test/b.js test/a.js test/setup.js", {
    "test/z.js": `mark("z loads");
describe("z", () => it("leaves", () => { mark("z"); require("../state.js").open++; }));`,
    "test/b.js": `mark("b loads");
describe("b", () => {
  it("finds", () => assert.equal(require("../state.js").open, 0));
  describe("inner", () => { before(() => assert.fail("no")); it("held back", () => {}); });
});
it("at the root", () => { mark("root"); assert.equal(Error.stackTraceLimit, Infinity); });`,
    "test/a.js":
      'describe("a", () => it("sees", function () { mark("a"); assert(this.ready && shared); }));',
    "test/setup.js": `globalThis.shared = true;
before(function () { this.ready = true; mark("before"); });
beforeEach(() => mark("each"));
after(() => mark("after"));`,
    "state.js": "exports.open = 0;",
  });
  const expected = await runMocha(project, "test/z.js", "test/b.js", "test/a.js", "test/setup.js");
  const result = await project.run();
  assert.deepEqual(verdictsOf(result), expected.verdicts);
  assert.deepEqual(project.marks().slice(expected.marks.length), expected.marks);
  assert.deepEqual(
    [result.test("b > finds"), result.test("at the root"), result.test("a > sees"), ...result.hooks]
      .map(({ file }) => file),
    ["test/b.js", "test/b.js", "test/a.js", "test/b.js"],
  );
  const endsOf = ({ events }) =>
    events.filter(({ type }) => type === "file-end").map(({ outcome }) => outcome);
  assert.deepEqual(endsOf(result), ["passed", "failed", "passed", "passed"]);

  const before = project.marks().length;
  assert.deepEqual((await project.run(["test/a.js"])).outcomes, { "a > sees": "passed" });
  assert.deepEqual(project.marks().slice(before), ["before", "each", "a", "after"]);
  assert.deepEqual((await project.run(["test/a.js", "test/b.js:6"])).outcomes, {
    "a > sees": "passed",
    "at the root": "passed",
  });

  assert.notEqual((await project.cli(["--match=no such test"])).code, 0);

  const apart = await project.run(["--isolate=reset"]);
  assert.deepEqual([apart.outcomes["a > sees"], apart.outcomes["b > finds"]], ["failed", "passed"]);
  assert.match(noticesOf(apart), /outside any describe.*--require/);

  project.write({ "test/a.js": 'describe("a", () => it.only("alone", () => {}));' });
  const focused = await project.run([], { env: { CI: "true" } });
  assert.deepEqual([focused.code, focused.outcomes], [0, { "a > alone": "passed" }]);

  project.write({ "test/a.js": 'throw new Error("broken");' });
  const broken = await project.run();
  assert.deepEqual(broken.faults.map(({ file }) => file), ["test/a.js"]);
  assert.deepEqual(endsOf(broken), ["not-run", "not-run", "failed", "not-run"]);
}, TWO);

e2e("Mocha's tests gain diagrams, blame and cleanup after Ctrl-C", async (project) => {
  writeProject(project, "mocha", {
    "test/a.js": `
const { expect } = require("chai");
describe("a", () => {
  const prices = [40, 2];
  it("assert", () => assert(prices.length === 3));
  it("chai", () => { expect(prices.length).to.equal(3); });
  it("leaves a timer", () => void setTimeout(() => { throw new Error("late"); }, 20));
  it("suffers", (done) => {});
  it("rejects", () => void Promise.reject(new Error("lost")));
  it("never ends", function (done) { this.timeout(0); setInterval(() => {}, 1000); mark("waits"); });
  afterEach(function () { if (this.currentTest.title === "never ends") mark("afterEach"); });
  after(() => mark("after"));
});`,
  });
  installMocha(project);
  const result = await project.run([], {
    async during(running) {
      await running.until(() => project.marks().length > 0);
      running.child.kill("SIGINT");
    },
  });
  for (const title of ["a > assert", "a > chai"]) {
    const { explanation } = result.test(title).failures[0];
    assert.ok(explanation!.values.some(({ text }) => text === "2"), title);
  }
  assert.match(result.test("a > suffers").failures[0].hint!, /"a > leaves a timer" started/);
  assert.match(noticesOf(result), /"a > rejects" went unhandled.*lost/);
  assert.deepEqual(project.marks(), ["waits", "afterEach", "after"]);
}, TWO);

e2e(
  "older Mochas fail on an unhandled rejection, can turn timeouts off, and are the main module",
  async (project) => {
    writeProject(project, "mocha", {
      "test/a.js":
        'it("a", (done) => { Promise.reject(new Error("lost")); setTimeout(done, 20); });',
      "test/b.js":
        'it("b", function () { this.timeout(5).enableTimeouts(false); return sleep(30); });',
      "test/c.js": 'it("c", () => assert(require.main.require("../package.json").version));',
    });
    for (const [version, a] of [["7.2.0", "failed"], ["10.8.2", "passed"]]) {
      installMocha(project, version);
      assert.deepEqual((await project.run()).outcomes, { a, b: "passed", c: "passed" }, version);
    }
  },
  ["node24"],
);

e2e("TypeScript is CommonJS where ts-node or tsx would make it so", async (project) => {
  project.write({
    "tsconfig.json": '{ "compilerOptions": { "module": "esnext" } }',
    "count.ts": "export const state = { n: 0 };",
    "a.ts":
      `import assert from "assert"; import { state } from "./count"; import made from "./made";
it("a", () => {
  delete require.cache[require.resolve("./count")];
  assert.deepEqual([made, require("./count").state === state], [1, false]);
});`,
    "made.js": "exports.__esModule = true; exports.default = 1;",
  });
  installMocha(project);
  for (const script of ["mocha --import=tsx", "ts-mocha -p tsconfig.json --paths"]) {
    writeProject(project, `${script} a.ts`, {});
    assert.deepEqual((await project.run()).outcomes, { a: "passed" }, script);
  }
}, TWO);

e2e("what a test or a hook declares goes to the root, as in Mocha", async (project) => {
  writeProject(project, "mocha", {
    "test/a.js": `
before(() => void it("from the root's hook", () => assert.fail()));
describe("a", () => {
  before(() => void it("from a hook", () => mark("never")));
  it("b", () => {
    it("from a test", () => mark("never"));
    before(() => mark("never"));
    after(() => mark("after"));
    beforeEach(function () { if (this.currentTest.title === "c") mark("each"); });
  });
  it("c", () => mark("c"));
});`,
  });
  installMocha(project);
  const expected = await runMocha(project);
  const result = await project.run();
  assert.deepEqual(verdictsOf(result), expected.verdicts);
  assert.deepEqual(project.marks(), ["each", "c", "after", "each", "c", "after"]);
  assert.match(noticesOf(result), /"from a test" is declared inside .* never runs/);
}, ["node24"]);

e2e("Mocha's answer is kept until what it was read from changes", async (project) => {
  const spec = (name) =>
    `it("${name}", function () { assert.equal(this.timeout(), +process.env.EXPECTED); });`;
  writeProject(project, "mocha", {
    "lib/a.js": spec("a"),
    "limit.js": "module.exports = 1234;",
    ".mocharc.js": `if (process.argv[1].includes("ask_mocha")) mark("asked");
process.env.EXPECTED = process.env.LIMIT ?? require("./limit.js");
module.exports = { spec: "lib/**/*.js", timeout: process.env.EXPECTED, checkLeaks: true };`,
  });
  const { code, stderr } = await project.cli();
  assert.notEqual(code, 0);
  assert.match(stderr, /\.mocharc\.js means, and it is not installed/);

  // On Deno, what Mocha 12's ES modules read cannot be seen, so it is asked every time.
  installMocha(project, project.runtime === "deno" ? "10.8.2" : undefined);
  const run = async (env = {}) => (await project.run([], { env })).outcomes;
  await run();
  // A file that has only just been written is never taken for unchanged.
  for (let asked = 0, tries = 0; asked !== project.marks().length; tries++) {
    assert.ok(tries < 10, "Mocha is asked for every run.");
    asked = project.marks().length;
    assert.deepEqual(await run(), { a: "passed" });
  }
  assert.deepEqual(await run({ LIMIT: "4321" }), { a: "passed" });
  await run();
  project.write({ "lib/new/b.js": prelude(project) + spec("b") });
  assert.deepEqual(await run(), { a: "passed", b: "passed" });
  project.write({ "limit.js": "module.exports = 5678;" });
  assert.deepEqual(await run(), { a: "passed", b: "passed" });
}, TWO);

e2e(
  "a worker loads @babel/register once, and every file still gets what it compiles",
  async (project) => {
    const spec = (name) =>
      `it("${name}", () => { const counter = require("../count.js"); assert.equal(counter.n++, 40); });`;
    installMocha(project);
    writeProject(project, "mocha --parallel -r @babel/register", {
      "test/a.js": spec("a"),
      "test/b.js": spec("b"),
      "test/c.js": `${spec("c")}
it("changed", () => {
  require("fs").writeFileSync("count.js", "exports.n = PRICE + 1;");
  delete require.cache[require.resolve("../count.js")];
  assert.equal(require("../count.js").n, 41);
});`,
      "node_modules/@babel/register/index.js":
        `mark("loaded " + /avow/.test(process.env.BABEL_CACHE_PATH.split("/").pop()));
const plain = require.extensions[".js"];
require.extensions[".js"] = (module, path) => {
  const compile = module._compile;
  module._compile = (code) => compile.call(module, path.endsWith("count.js") ? code.replace("PRICE", 40) : code, path);
  plain(module, path);
};`,
    });
    project.write({ "count.js": "exports.n = PRICE;" });
    const result = await project.run(["--concurrency=1"]);
    assert.deepEqual(result.outcomes, { a: "passed", b: "passed", c: "passed", changed: "passed" });
    assert.deepEqual(project.marks(), ["loaded true"]);

    writeProject(project, "mocha -r wrapper.js", {
      "count.js": "exports.n = PRICE;",
      "wrapper.js": 'require("@babel/register"); assert(!process.env.BABEL_CACHE_PATH);',
    });
    assert.deepEqual((await project.run(["test/a.js"])).outcomes, { a: "passed" });
    assert.deepEqual(project.marks(), ["loaded true", "loaded true"]);
  },
  TWO,
);

e2e("without syntax detection, an imported .js file goes to require's hook", async (project) => {
  installMocha(project);
  writeProject(project, "mocha -n no-experimental-detect-module -r hook.js", {
    "hook.js": `const plain = require.extensions[".js"];
require.extensions[".js"] = (module, path) => path.endsWith("lib.js") ? module._compile("exports.n = 1", path) : plain(module, path);`,
  });
  project.write({
    "lib.js": "export const n = 0;",
    "test/a.mjs": 'import lib from "../lib.js"; it("a", (done) => done(lib.n !== 1));',
  });
  assert.deepEqual(
    (await runMocha(project, "-n", "no-experimental-detect-module", "-r", "hook.js")).verdicts,
    ["a: passed"],
  );
  assert.deepEqual((await project.run()).outcomes, { a: "passed" });
}, ["node24"]);

e2e("a rejection fails the run only before Mocha listens for one", async (project) => {
  installMocha(project);
  const reject = 'Promise.reject(new Error("lost"));';
  const fixture = (code) => `exports.mochaGlobalSetup = () => { ${code} return sleep(5); };`;
  const cases = [["", reject, 0], [fixture(""), reject, 1], [fixture(reject), "", 1]] as const;
  for (const [setup, test, code] of cases) {
    writeProject(project, "mocha -r setup.js", {
      "setup.js": setup,
      "test/a.js": `${test} it("a", () => {});`,
    });
    const theirs = await runNode(project, ["node_modules/mocha/bin/mocha.js", "-r", "setup.js"]);
    assert.deepEqual([(await project.run()).code, theirs.code], [code, code]);
  }
}, ["node24"]);

e2e("AVA's config and files have no part in another runner's command", async (project) => {
  writeProject(project, "mocha", {
    "test/a.js": 'it("of Mocha", () => assert.fail());',
  });
  project.write({
    "ava.config.cjs": 'module.exports = { files: ["e2e/*"], require: ["./e2e/_start.js"] };',
    "e2e/_start.js": 'process.env.IS_STARTED = "yes";',
    "e2e/b.test.js": 'require("ava")("of AVA", (t) => t.is(process.env.IS_STARTED, "yes"));',
  });
  installMocha(project);
  assert.deepEqual((await project.run()).outcomes, { "of Mocha": "failed" });
  writeProject(project, "ava && mocha", {});
  assert.deepEqual((await project.run()).outcomes, { "of AVA": "passed", "of Mocha": "failed" });
}, ["node24"]);

e2e(
  "process.argv is Mocha's command line, by which code may choose its database",
  async (project) => {
    writeProject(project, "mocha --bail test/a.js", {
      "test/a.js":
        'it("a", () => mark([/mocha(.js)?$/.test(process.argv[1]), ...process.argv.slice(2)]));',
    });
    installMocha(project);
    await project.run();
    assert.deepEqual(project.marks(), ["true,--bail,test/a.js"]);
  },
  TWO,
);

e2e("a file in another language goes to the hook for its extension", async (project) => {
  writeProject(project, "mocha -r ./steps.js test/a.steps", {});
  project.write({
    "steps.js": `require.extensions[".steps"] = (module, path) =>
      module._compile("it(" + JSON.stringify(require("fs").readFileSync(path, "utf8")) + ", () => {});", path);`,
    "test/a.steps": "opens the door",
  });
  installMocha(project);
  assert.deepEqual((await project.run()).outcomes, { "opens the door": "passed" });
}, TWO);

e2e("a file that is handed over is reported though it mocks the file system", async (project) => {
  writeProject(project, "mocha", {
    "test/a.js":
      `const mock = require("mock-fs"); before(() => mock({})); after(() => mock.restore());
it("a", () => {}); it("b", () => assert.fail());`,
  });
  project.write({ "avow.config.json": '{ "handOver": ["test/a.js"] }' });
  installMocha(project);
  install(project, "mock-fs@5.5.0");
  assert.deepEqual((await project.run()).outcomes, { a: "passed", b: "failed" });
}, ["node24"]);
