// Plain `avow` gives the verdict of `npm test`. The runner here is mostly `node --test`, which needs no install.
import assert from "node:assert/strict";
import { chmodSync, existsSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { installPeers } from "../support/peers.ts";
import { linkPeers } from "./dialects/vitest/support.ts";
import { installMocha } from "./dialects/support.ts";
import { commandFor, e2e } from "./harness.ts";

const manifest = (scripts, more = {}) => JSON.stringify({ type: "module", scripts, ...more });
const nodeTest = (title, body = "") =>
  `import test from "node:test"; import assert from "node:assert"; import fs from "node:fs";
  test(${JSON.stringify(title)}, async () => { ${body} });`;
const linkJest = ({ root }) =>
  symlinkSync(join(installPeers("jest@30.2.0"), "node_modules"), join(root, "node_modules"));
const names = ({ events }) => events[0].files;
const notices = ({ events }) =>
  events.filter(({ type }) => type === "notice").map(({ message }) => message).join("\n");
/** The script's `node` is the one that avow runs on. */
const on = (project, env = {}) => ({
  env: { PATH: `${dirname(commandFor(project.runtime)[0])}:${Deno.env.get("PATH")}`, ...env },
});

e2e("what prepares the tests happens, and every test command counts", async (project) => {
  project.write({
    "package.json": manifest({
      pretest: "echo built >> log",
      test: "eslint . && . ./env && TZ=UTC node --test a.test.js && npm run again && sh smoke",
      again: "TZ=Asia/Tokyo node --test a.test.js b.test.js",
      posttest: "echo $npm_lifecycle_event >> log",
    }),
    "env": "export DATABASE=test",
    "smoke": "echo smoke >> log; echo it burns; exit $SMOKE",
    "a.test.js": nodeTest(
      "a",
      'fs.appendFileSync("log", `${process.env.DATABASE} ${process.env.TZ}\\n`)',
    ),
    "b.test.js": nodeTest("b $(touch hacked)", "assert(!/avow-/.test(process.env.NODE_OPTIONS))"),
  });
  const failed = await project.run([], on(project, { SMOKE: "3" }));
  assert.equal(project.read("log"), "built\ntest UTC\ntest Asia/Tokyo\nsmoke\n");
  assert.deepEqual(names(failed), ["a.test.js", "a.test.js [run 2]", "b.test.js"]);
  assert.deepEqual([failed.code, failed.events.at(-1).tests.passed], [1, 3]);
  assert.match(failed.stdout, /it burns[^]*ended with code 3/);
  assert.match(notices(failed), /only check the code: eslint \./);

  project.write({ log: "" });
  const narrowed = await project.run(["b.test", "-m", "b $(touch hacked)"], on(project));
  assert.deepEqual([narrowed.code, names(narrowed)], [0, ["b.test.js"]]);
  assert.equal(project.read("log"), "built\nposttest\n");
  assert.ok(!existsSync(join(project.root, "hacked")));
  const nothing = await project.run(["-g", "no such title"], on(project));
  assert.match(nothing.faults[0].failure.message, /None of its commands has such a test/);
  assert.equal(nothing.code, 1);
}, ["deno", "node24"]);

e2e("a workspace's packages join one report, and its shards merge", async (project) => {
  project.write({
    "package.json": manifest({ test: "npm test --workspaces" }, { workspaces: ["packages/*"] }),
    "packages/a/package.json": manifest({ test: "NODE_OPTIONS=--no-warnings node --test" }, {
      name: "a",
    }),
    "packages/a/a.test.js": nodeTest("a", "assert.equal(1, 2)"),
    "packages/a/b.test.js": nodeTest("b"),
    "packages/b c/package.json": manifest({ test: "node --test" }, { name: "b" }),
    "packages/b c/c.test.js": nodeTest("c", 'assert(fs.existsSync("c.test.js"))'),
  });
  for (const index of [1, 2]) {
    await project.cli([`--shard=${index}/2`, `--reporter=json=${index}.jsonl`], on(project));
  }
  const merged = await project.run(["merge", "1.jsonl", "2.jsonl"]);
  assert.deepEqual([merged.code, merged.outcomes], [1, { a: "failed", b: "passed", c: "passed" }]);
  assert.equal(merged.test("a").failures[0].frames[0].file, "packages/a/a.test.js");

  project.write({ "package.json": manifest({}, { workspaces: ["packages/*"] }) });
  const narrowed = await project.run(["packages/b c"], on(project));
  assert.deepEqual([narrowed.code, names(narrowed)], [0, ["packages/b c/c.test.js"]]);
}, ["node20"]);

e2e(
  "a launcher's Jest is avow's, and the Jest that a test command tries is not",
  async (project) => {
    linkJest(project);
    project.write({
      "package.json": JSON.stringify({
        scripts: { test: "node launch.js && node try.js && sh bin.sh" },
      }),
      "launch.js": 'process.env.SET = "yes"; require("jest").run(["good"]);',
      "try.js": `const { status, stderr } = require("child_process").spawnSync("jest", ["bad"]);
      require("assert")(status === 1 && /Tests: +1 failed/.test(stderr));`,
      "bin.sh": "SET=yes jest good",
      "good.test.js": 'test("good", () => expect(process.env.SET).toBe("yes"));',
      "bad.test.js": 'test("bad", () => expect(1).toBe(2));',
    });
    const result = await project.run([], on(project));
    assert.deepEqual([result.code, names(result)], [0, ["good.test.js", "good.test.js [run 2]"]]);
  },
  ["node24"],
);

e2e("a launcher that calls Jest leaves NODE_ENV unset, which the command sets", async (project) => {
  linkJest(project);
  const expecting = (value) => `test("it", () => expect(process.env.NODE_ENV).toBe(${value}));`;
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "node launch.js && jest typed" } }),
    "launch.js": 'require("jest").run(["called"]);',
    "called.test.js": expecting("undefined"),
    "typed.test.js": expecting('"test"'),
  });
  const { code, stdout } = await project.cli(["compare"], on(project));
  assert.equal(code, 0);
  assert.match(stdout, /The runner +passed · 2 tests[^]*avow +passed · 2 tests/);
}, ["node24"]);

e2e("a runner that the shell has to find can be given paths", async (project) => {
  linkJest(project);
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "node --no-warnings $(command -v jest)" } }),
    "good.test.js": 'test("good", () => {});',
    "bad.test.js": 'test("bad", () => expect(1).toBe(2));',
  });
  const { code, outcomes } = await project.run(["good.test.js"], on(project));
  assert.deepEqual([code, outcomes], [0, { good: "passed" }]);
}, ["node24"]);

e2e("a runner's command that runs no tests is a step like any other", async (project) => {
  linkJest(project);
  project.write({
    "package.json": JSON.stringify({
      scripts: { test: "jest --version && jest --clearCache && jest" },
      jest: { cacheDirectory: "<rootDir>/kept" },
    }),
    "kept/old": "",
    "a.test.js": 'test("a", () => {});',
  });
  const result = await project.run([], on(project));
  assert.deepEqual([result.code, result.outcomes], [0, { a: "passed" }]);
  assert.ok(!existsSync(join(project.root, "kept/old")));
}, ["node24"]);

e2e("Nx's executor runs its Jest in avow, unless it has options of its own", async (project) => {
  const executor = "tools/node_modules/@nx/jest/jest.impl.js";
  linkJest(project);
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "node tools/node_modules/nx/nx.js jest" } }),
    "tools/node_modules/nx/nx.js": 'require("@nx/jest/jest.impl.js");',
    [executor]: `const { runCLI } = require("jest");
    async function run(name, options) {
      const { results } = await runCLI(options, [require("path").resolve(name, "jest.config.js")]);
      require("fs").appendFileSync("log", name + " " + results.success + "\\n");
      if (!results.success) process.exitCode = 1;
    }
    const usual = { $0: undefined, _: [], bail: undefined, ci: false, testPathIgnorePatterns: [] };
    run("a", { ...usual, _: ["one"], testNamePattern: "good", runInBand: true })
      .then(() => run("b", usual))
      .then(() => run("c", { group: "unit", ...usual }));`,
    "a/jest.config.js": "module.exports = {};",
    "a/one.test.js": 'test("good", () => {}); test("other", () => expect(1).toBe(2));',
    "a/two.test.js": 'test("good too", () => expect(1).toBe(2));',
    "b/jest.config.js": "module.exports = {};",
    "b/b.test.js": 'test("bad", () => expect(1).toBe(2));',
    "c/jest.config.js": "module.exports = {};",
    "c/c.test.js": 'test("grouped", () => {});',
  });
  const result = await project.run([], on(project));
  assert.deepEqual([result.code, names(result)], [1, ["a/one.test.js", "b/b.test.js"]]);
  assert.deepEqual([result.outcomes.good, result.outcomes.bad], ["passed", "failed"]);
  assert.equal(project.read("log"), "a true\nb false\nc true\n");
}, ["node24"]);

e2e("Nx's executor runs its Vitest in avow, unless an option is no flag", async (project) => {
  const folder = "tools/node_modules/@nx/vitest";
  linkPeers(project, "vitest", "vite");
  const test = (body) => `import { test } from "vitest"; test("it", () => { ${body} });`;
  project.write({
    "package.json": manifest({ test: "node tools/node_modules/nx/nx.js" }),
    "tools/node_modules/nx/nx.js": `const executor = require("@nx/vitest/vitest.impl").default;
    async function run(root, options) {
      const context = { projectName: "one", projectsConfigurations: { projects: { one: { root } } } };
      const { value } = await executor(options, context).next();
      require("fs").appendFileSync("log", root + " " + value.success + "\\n");
      if (!value.success) process.exitCode = 1;
    }
    run("a", { testFiles: ["one"], mode: "ci", runMode: "test" }).then(() => run("b", {})).then(() => run("b", { env: {} }));`,
    [`${folder}/vitest.impl.js`]:
      'exports.default = async function* vitestExecutor() { return { success: "by Nx" }; };',
    [`${folder}/lib/utils.js`]:
      'exports.getOptions = (_, __, root) => ({ root, config: require("path").resolve("vitest.mjs") });',
    "vitest.mjs": "export default {};",
    "a/one.test.js": test('if (import.meta.env.MODE !== "ci") throw 1;'),
    "a/two.test.js": test("throw 1;"),
    "b/b.test.js": test("throw 1;"),
  });
  const result = await project.run([], on(project));
  assert.deepEqual([result.code, names(result)], [1, ["a/one.test.js", "b/b.test.js"]]);
  assert.equal(project.read("log"), "a true\nb false\nb by Nx\n");
}, ["node24"]);

e2e(
  "a runner's config and tests find the packages that pnpm's script lets it find",
  async (project) => {
    const hoisted = join(project.root, "node_modules/.pnpm/node_modules");
    project.write({
      "package.json": JSON.stringify({ scripts: { test: "mocha" } }),
      "node_modules/.bin/mocha":
        `#!/bin/sh\nif [ -z "$NODE_PATH" ]; then\n  export NODE_PATH="${hoisted}"\nfi`,
      "node_modules/.pnpm/node_modules/unlisted/index.js": 'exports.spec = "a.js";',
      ".mocharc.js": 'module.exports = require("unlisted");',
      "a.js": 'it("a", () => require("assert").equal(require("unlisted").spec, "a.js"));',
    });
    installMocha(project);
    for (const args of [[], ["mocha"]]) {
      assert.deepEqual((await project.run(args)).outcomes, { a: "passed" });
    }
  },
  ["node24"],
);

e2e("a comparison without tests says how the script ended, and how to see why", async (project) => {
  project.write({ "package.json": manifest({ test: "sh -c 'exit 3'" }) });
  const { code, stderr } = await project.cli(["compare"]);
  assert.equal(code, 1);
  assert.match(stderr, /nothing to compare with[^]*code 3[^]*Run `avow` alone/);
}, ["deno"]);

e2e("a script that starts avow prepares once, whoever starts it", async (project) => {
  project.write({
    "package.json": manifest({ test: "echo built >> log && avow --reporter junit=r.xml" }),
    "node_modules/.bin/avow": `#!/bin/sh\nexec ${commandFor(project.runtime).join(" ")} "$@"`,
  }).suite('test("a", (t) => t.pass(mark("ran")));');
  chmodSync(join(project.root, "node_modules/.bin/avow"), 0o755);
  assert.deepEqual((await project.run()).outcomes, { a: "passed" });
  assert.match(project.read("r.xml"), /<testcase/);
  const npm = await new Deno.Command("npm", { args: ["test"], cwd: project.root }).output();
  assert.deepEqual([npm.code, project.read("log"), project.marks()], [0, "built\nbuilt\n", [
    "ran",
    "ran",
  ]]);
}, ["node24"]);

e2e("a signal lets the script's tests clean up, and starts nothing more", async (project) => {
  project.write({ "package.json": manifest({ test: "true && avow; touch later" }) })
    .suite(`test.after.always(async () => { await sleep(300); mark("cleaned"); });
      test("waits", () => (mark("started"), sleep(60_000)));`);
  const { code, events } = await project.run(["--timeout=1m"], {
    async during(running) {
      await running.until(() => project.marks().length > 0);
      running.child.kill("SIGTERM");
    },
  });
  assert.deepEqual([code, project.marks()], [143, ["started", "cleaned"]]);
  assert.equal(events.at(-1).stoppedBy, "interrupt");
  assert.ok(!existsSync(join(project.root, "later")));
}, ["deno", "node22"]);

e2e(
  "a narrowed run does not build for a later runner that has none of its files",
  async (project) => {
    project.write({
      "package.json": manifest({
        test: "node --test a.test.js && touch built && node --test b.test.js",
      }),
      "a.test.js": nodeTest("a", 'assert(!fs.existsSync("built"))'),
      "b.test.js": nodeTest("b", 'assert(fs.existsSync("built"))'),
    });
    assert.deepEqual((await project.run(["a.test.js"])).outcomes, { a: "passed" });
    assert.ok(!existsSync(join(project.root, "built")));
    assert.deepEqual((await project.run(["b.test.js"])).outcomes, { b: "passed" });
  },
  ["node22"],
);

e2e("a package's script keeps its meaning under the root's", async (project) => {
  project.write({
    "package.json": manifest({ test: "(cd a && avow) && cd b && npm test" }),
    "a/package.json": manifest({ test: ". ./env && node --test" }),
    "a/env": "export DATABASE=test",
    "a/a.test.js": nodeTest("a", 'assert.equal(process.env.DATABASE, "test")'),
    "b/package.json": manifest({ test: "node --test | grep -q 'pass 1'" }),
    "b/b.test.js": nodeTest("b"),
  });
  const result = await project.run([], on(project));
  assert.deepEqual([result.code, names(result), result.outcomes], [0, ["a/a.test.js"], {
    a: "passed",
  }]);
  const mistyped = await project.run(["a", "c"], on(project));
  assert.match(mistyped.faults[0].failure.message, /has a test at .*c\.$/);
}, ["node24"]);

e2e("watch mode has what the script sources", async (project) => {
  const body = (title) => `test("${title}", (t) => t.is(process.env.DATABASE, "test"));`;
  project.write({
    "package.json": manifest({ test: ". ./env && avow" }),
    env: "export DATABASE=test",
  })
    .suite(body("first"));
  const running = project.start(["--watch"]);
  await running.until(() => /✔ first[^]*Passed/.test(running.stdout));
  project.suite(body("second"));
  await running.until(() => /✔ second[^]*Passed/.test(running.stdout));
  running.child.kill("SIGTERM");
  assert.equal((await running.ended).code, 143);
}, ["node24"]);

e2e("a task runs by Deno's shell", async (project) => {
  const tasks = { build: "echo built > built", unit: "STAGE=$(cat built) deno test -A" };
  project.write({
    "package.json": null,
    "deno.json": JSON.stringify({
      tasks: {
        ...tasks,
        test: { dependencies: ["build"], command: "deno fmt --check && deno task unit" },
      },
    }),
    "a_test.ts": 'Deno.test("a", () => { if (Deno.env.get("STAGE") !== "built") throw 1; });',
  });
  const { code, outcomes } = await project.run();
  assert.deepEqual([code, outcomes], [0, { a: "passed" }]);
}, ["deno"]);

e2e("compare lists the verdicts that differ, and the line that mends them", async (project) => {
  const tasks = { test: "deno test -A" };
  project.write({
    "package.json": null,
    "deno.json": JSON.stringify({ tasks }),
    "same_test.ts": 'Deno.test("fails in both", () => { throw 1; });',
    "[id]_test.ts": `Deno.test("knows its runner", () => {
      if (!new Error().stack?.includes("ext:cli")) throw new Error("not Deno's");
    });`,
  });
  const { code, stdout } = await project.cli(["compare"]);
  assert.match(stdout, /knows its runner\n.*: passed; avow: failed\n +not Deno's/);
  assert.doesNotMatch(stdout, /fails in both/);
  assert.equal(code, 1);
  const avow = JSON.parse(`{${/"handOver".*/.exec(stdout)[0]}}`);
  project.write({ "deno.json": JSON.stringify({ tasks, avow }) });
  const mended = await project.cli(["compare"]);
  assert.match(mended.stdout, /handed over 1 of 2 files[^]*No verdict differs/);
  assert.equal(mended.code, 0);
}, ["deno"]);
