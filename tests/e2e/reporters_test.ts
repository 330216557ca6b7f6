import assert from "node:assert/strict";
import { descendants, parseTap, parseXml } from "../runner/host/report/parsers.ts";
import { e2e } from "./harness.ts";

const HOSTILE = 'x # SKIP <a b="&">]]> \x1b[2J\n::error::forged\nnot ok 99 ##[group]';
const ESCAPE = "\x1b";

function mixedSuite(project) {
  return project.suite(
    `
test("passes", (t) => { t.log("a log"); t.pass(); });
test("fails", () => { const age = 3; assert(age > 4); });
test.skip("skipped", (t) => t.fail());
test.todo("later");
test.failing("known", (t) => t.fail());
const hostile = ${JSON.stringify(HOSTILE)};
test(hostile, (t) => {
  console.log(hostile); console.error(hostile); t.log(hostile);
  throw new Error(hostile);
});`,
    "test/shop/cart_test.ts",
  ).suite(
    `
let tries = 0;
test("flaky", (t) => t.is(++tries, 2));
test.after("tidy", () => { throw new Error("untidy"); });`,
    "test/user.test.ts",
  ).write({ "test/broken.test.ts": "const = 1;" });
}

const eventsOf = (text) => text.trimEnd().split("\n").map((line) => JSON.parse(line));

e2e("every format tells the same story of one run, beside the terminal report", async (project) => {
  const { code, stdout, events } = await mixedSuite(project).run([
    "--retry=1",
    "--reporter=tap=out/run.tap",
    "--reporter=junit=out/run.xml",
    "--reporter=github=out/github.txt",
  ]);
  assert.equal(code, 1);
  assert.match(stdout, /✔ shop > cart > passes\n +ℹ a log\n/);
  assert.match(stdout, /2 tests failed\n +1 hook failed\n +1 error outside tests\n/);
  assert.ok(!stdout.includes(ESCAPE));
  assert.doesNotMatch(stdout, /^\s*::|##\[/m);

  assert.ok(events.some(({ failures }) => failures?.[0]?.message === HOSTILE));
  assert.deepEqual(events.at(-1).tests, {
    "passed": 1,
    "failed": 2,
    "known-failure": 1,
    "flaky": 1,
    "skipped": 1,
    "todo": 1,
    "not-run": 0,
  });

  const { points, result, strays } = parseTap(project.read("out/run.tap"));
  assert.deepEqual(strays, []);
  assert.deepEqual([result.ok, result.count, result.skip, result.todo], [false, 9, 1, 1]);
  assert.equal(points.filter(({ ok, todo }) => !ok && !todo).length, 4);
  const { diag } = points.find(({ name }) => name === "shop > cart > fails");
  assert.equal(diag.at, "test/shop/cart_test.ts:3:38");
  assert.match(diag.diagram, /^assert\(age > 4\)\n.*\n +3 +false/);

  const xml = parseXml(project.read("out/run.xml"));
  const counts = ["testsuite", "testcase", "failure", "error", "skipped", "flakyFailure"]
    .map((name) => descendants(xml, name).length);
  assert.deepEqual(counts, [3, 9, 2, 2, 2, 1]);
  const { tests, failures, errors } = xml.attributes;
  assert.deepEqual([tests, failures, errors], ["9", "2", "2"]);
  assert.ok(descendants(xml, "testcase").some((it) => it.attributes.name.includes('<a b="&">]]>')));

  const annotations = project.read("out/github.txt").trimEnd().split("\n");
  assert.deepEqual(
    annotations.map((line) => /^::(\w+) .*?file=([^,:]+)/.exec(line)?.slice(1).join(" ")).sort(),
    [
      "error test/broken.test.ts",
      "error test/shop/cart_test.ts",
      "error test/shop/cart_test.ts",
      "error test/user.test.ts",
      "warning test/user.test.ts",
    ],
  );
  assert.ok(annotations.some((line) => /line=3,col=38/.test(line)));
});

e2e("a format on standard output has it to itself, whatever tests print", async (project) => {
  mixedSuite(project);
  const tap = await project.cli(["--tap", "--reporter=github"]);
  assert.deepEqual(parseTap(tap.stdout).strays, []);
  assert.equal(parseTap(tap.stdout).result.ok, false);
  assert.match(tap.stderr, /^::error /m);
  assert.doesNotMatch(tap.stderr, /^\s*::error::forged/m);
  const junit = await project.cli(["--reporter=junit"]);
  assert.equal(parseXml(junit.stdout).name, "testsuites");
  const json = await project.cli(["--reporter=json"]);
  assert.equal(eventsOf(json.stdout).at(-1).passed, false);
  for (const { code, stdout, stderr } of [tap, junit, json]) {
    assert.equal(code, 1);
    assert.ok(!(stdout + stderr).includes(ESCAPE));
  }
});

e2e("a failed assertion says each thing once, and lines up in the locale", async (project) => {
  project.suite(`
import nodeAssert from "node:assert/strict";
const age = 3;
test("plain", () => {
  assert(age > 4);
});
test("node's", () => {
  nodeAssert.ok(age > 5);
});
test("diff", () => nodeAssert.deepEqual({ age }, { age: 40 }));
test("wide", () => assert("±" === age));`);
  const { stdout } = await project.cli([], { env: { LANG: "en_GB.UTF-8" } });
  assert.ok(stdout.includes(`
  ✘ plain
    a.test.ts:5:3

      4 │ test("plain", () => {
    › 5 │   assert(age > 4);
                   |   |
                   3   false

`));
  assert.match(stdout, /nodeAssert\.ok\(age > 5\);\n +\| {3}\|\n +3 {3}false\n\n {2}─/);
  assert.equal(stdout.match(/^ +[-+] +age: 40/gm).length, 1);
  assert.match(stdout, /assert\("±" === age\)\);\n {41}\| {3}\|$/m);
  const japanese = await project.cli(["--match=wide"], { env: { LANG: "ja_JP.UTF-8" } });
  assert.match(japanese.stdout, /assert\("±" === age\)\);\n {42}\| {3}\|$/m);
});

e2e("colour is only sent when wanted, and .only is announced", async (project) => {
  project.suite('test.only("one", (t) => t.pass()); test("two", (t) => t.fail());');
  const plain = await project.cli([], { env: { NO_COLOR: "1" } });
  assert.equal(plain.code, 0);
  assert.match(plain.stdout, /^ {2}✔ one$/m);
  assert.match(plain.stdout, /! \.only in a\.test\.ts left out 1 test/);
  assert.ok(!plain.stdout.includes(ESCAPE));
  const inCi = await project.cli(["--color"], { env: { CI: "true" } });
  assert.equal(inCi.code, 1);
  assert.ok(inCi.stdout.includes(`${ESCAPE}[31m`));
  assert.match(inCi.stdout, /Remove \.only, or pass --allow-only/);
});

e2e("shards split the files, and merge joins all of them or none", async (project) => {
  for (const name of "abcd") {
    project.suite(`test("${name}", (t) => t.not("${name}", "d"));`, `${name}.test.ts`);
  }
  const filesOf = (name) => eventsOf(project.read(name))[0].files.map((file) => file[0]).join("");
  const first = await project.cli(["--shard=1/2", "--reporter=json=1.jsonl"]);
  assert.equal(first.code, 0);
  assert.match(first.stdout, /✔ Passed · shard 1\/2 · 2 files/);
  const env = { CI: "true", GITLAB_CI: "true", CI_NODE_INDEX: "2", CI_NODE_TOTAL: "2" };
  assert.equal((await project.cli(["--reporter=json=2.jsonl"], { env })).code, 1);
  assert.deepEqual([filesOf("1.jsonl"), filesOf("2.jsonl")], ["ab", "cd"]);

  const merged = await project.cli(["merge", "2.jsonl", "1.jsonl", "--reporter=junit=all.xml"]);
  assert.equal(merged.code, 1);
  assert.match(merged.stdout, /✘ d > d[^]*1 test failed\n +3 tests passed[^]*4 files/);
  assert.equal(descendants(parseXml(project.read("all.xml")), "testcase").length, 4);

  const missing = await project.cli(["merge", "1.jsonl", "--reporter=junit=half.xml"]);
  assert.equal(missing.code, 1);
  assert.match(missing.stderr, /Shard 2\/2 is missing/);
  assert.throws(() => project.read("half.xml"));

  const timings = [..."abcd"].map((name) => {
    const duration = name === "a" ? 9000 : 100;
    return JSON.stringify({ type: "file-end", file: `${name}.test.ts`, duration });
  });
  project.write({ "timings.jsonl": timings.join("\n") });
  for (const index of [1, 2]) {
    const report = `--reporter=json=timed-${index}.jsonl`;
    await project.cli([`--shard=${index}/2`, "--timings=timings.jsonl", report]);
  }
  assert.deepEqual([filesOf("timed-1.jsonl"), filesOf("timed-2.jsonl")].sort(), ["a", "bcd"]);
  const mixed = await project.cli(["merge", "1.jsonl", "timed-2.jsonl"]);
  assert.equal(mixed.code, 1);
  assert.match(mixed.stderr, /The shards split the files differently/);
});
