// Each of these runs under `deno test` too, which says what is right.
import assert from "node:assert/strict";
import { NEEDS_DENO_TEST } from "../../../runner/dialects/deno/options.ts";
import { assertAgreement, denoSuite, denoTest, noticesOf, onDeno, verdictsOf } from "./support.ts";

onDeno(
  "every call form of Deno.test is taken or refused as by Deno",
  async (project) => {
    denoSuite(
      project,
      `
const pass = () => {}, fail = () => { throw new Error("no"); };
Deno.test("name", pass);
Deno.test("name", fail);
Deno.test("  spaced   out ", pass);
Deno.test(function named() {});
Deno.test({ name: "definition", fn: fail });
Deno.test({ fn: function byField() {} });
Deno.test("options", { ignore: true }, fail);
Deno.test({ name: "options first" }, pass);
Deno.test({ ignore: false }, function byFunction() {});
Deno.test.ignore("ignored", { ignore: false }, fail);
const row = { a: { b: 1 }, s: "%#" };
Deno.test.each([[1.7, "s", row, 2.5], ["x"], []])("%d %s %j %f %# %% %x $0", (...all) => {
  mark(all.length + " " + all.at(-1).name);
});
Deno.test.each([row, 5, null, 1n])("%o $a $a.b $s $a.z.z", { ignore: false }, (v) => assert(v));
Deno.test.ignore.each([1])("ignored %i", fail);
for (const given of [
  [], ["x"], [() => {}], ["", pass], [{ name: "x" }], [{}, () => {}], ["x", { name: "y" }, pass],
  ["x", { fn: pass }, pass], [{ fn: pass }, pass], [pass, {}], ["x", { timeout: -1 }, pass],
  ["x", { retry: 1.5 }, pass], ["x", { repeats: "2" }, pass],
]) assert.throws(() => Deno.test(...given), TypeError);
assert.throws(() => Deno.test.each("ab")("x", pass), TypeError);
assert.throws(() => Deno.test.each([1])("x"), TypeError);
assert.throws(() => Deno.test.beforeAll(), TypeError);
assert.throws(() => Deno.test.sanitizer(), TypeError);`,
    );
    await assertAgreement(project, 18);
  },
);

onDeno(
  "steps have the verdicts and the context that Deno gives them",
  async (project) => {
    denoSuite(
      project,
      `
const never = () => new Promise(() => {});
let ended;
Deno.test("context", async (t) => {
  ended = t;
  mark([t.name, t.origin, t.parent, t]);
  mark(await t.step("outer", async (outer) => {
    mark([outer.name, outer.origin, outer.parent === t]);
    mark(await outer.step("inner", () => assert.equal(1, 2)));
    mark(await outer.step(function named() {}));
  }));
  mark(await t.step({ name: "ignored", ignore: true, fn: () => mark("ran") }));
  mark(await t.step({ name: "defined", fn() {} }));
  for (const given of [[], ["x"], [() => {}]]) mark(await t.step(...given).catch((e) => e.name));
});
Deno.test("late", () => ended.step("step", () => {}));
Deno.test("not awaited", (t) => void t.step("slow", never));
Deno.test("quick, not awaited", async (t) => void t.step("quick", () => {}));
Deno.test("nested, not awaited", (t) => t.step("outer", (t) => void t.step("inner", never)));
const both = (t) => Promise.all([t.step("a", () => sleep(5)), t.step("b", () => mark("b"))]);
Deno.test("at once", both);
Deno.test("at once, unsanitized", { sanitizeExit: false }, both);
Deno.test("wrong t", (t) => t.step("a", () => t.step("b", () => {})));
Deno.test("exit code", () => void (Deno.exitCode = 3));
Deno.test("exit code in a step", (t) => t.step("s", () => void (Deno.exitCode = 3)));
Deno.test("exit", () => Deno.exit(0));
Deno.test("declares", () => Deno.test("inside", () => {}));
Deno.test("limit", { timeout: 20 }, () => sleep(200));
Deno.test("last", () => mark(Deno.exitCode));`,
    );
    await assertAgreement(project, 30);
  },
);

onDeno(
  "hooks, retry and repeats run in Deno's order, one test at a time",
  async (project) => {
    denoSuite(
      project,
      `
for (const hook of ["beforeAll", "beforeEach", "afterEach", "afterAll"]) {
  for (const n of [1, 2]) {
    Deno.test[hook](async (...given) => { await sleep(3 - n); mark([hook, n, given.length]); });
  }
}
let tests = 0, tries = 0, rounds = 0;
Deno.test.beforeEach(() => assert.notEqual(++tests, 2));
Deno.test("slow", async () => { await sleep(20); mark("slow"); });
Deno.test("its hook fails", () => mark("not reached"));
Deno.test("fails", () => assert.fail());
Deno.test("retried", { retry: 1, repeats: 1 }, () => { mark("try"); assert(++tries % 2 === 0); });
Deno.test("hopeless", { retry: 2 }, () => { mark("hopeless"); assert.fail(); });
Deno.test("repeated", { repeats: 5 }, () => { mark("round"); assert(++rounds < 3); });`,
    );
    const result = await assertAgreement(project, 6);
    assert.equal(result.outcomes.retried, "flaky");
    assert.equal(result.test("hopeless").failures.length, 1);
  },
);

onDeno(
  "sanitizers find leaked timers and resources, however they are set",
  async (project) => {
    const leak = "() => void Deno.openSync(import.meta.filename)";
    denoSuite(
      project,
      `
let file;
Deno.test.afterEach(() => { file?.close(); file = undefined; });
Deno.test("off", ${leak});
Deno.test("leaks", { sanitizeResources: true }, ${leak});
Deno.test.sanitizer({ resources: true });
Deno.test("for the module", ${leak});
Deno.test("opted out", { sanitizeResources: false }, ${leak});
Deno.test("its hook closes it", () => void (file = Deno.openSync(import.meta.filename)));`,
    );
    denoSuite(
      project,
      `
Deno.test("timer", { sanitizeOps: true }, () => void setTimeout(() => {}, 60_000).unref());
Deno.test("tidy", { sanitizeOps: true, sanitizeResources: true }, () => sleep(1));`,
      "b_test.ts",
    );
    const result = await assertAgreement(project, 7);
    assert.match(
      result.test("leaks").failures[0].message,
      /left a resource open \(fsFile\)/,
    );
    assert.deepEqual(noticesOf(result), [
      `deno test runs 1 file (b_test.ts), because ${NEEDS_DENO_TEST}.`,
    ]);

    const variable = await project.run([], {
      env: { DENO_TEST_SANITIZE_RESOURCES: "1" },
    });
    assert.equal(variable.outcomes.off, "failed");
    project.write({
      "deno.json": null,
      "deno.jsonc":
        '{ "test": { /* "//" */ "sanitizeResources": true, }, // "sanitizeOps": true\n}',
    });
    assert.equal((await assertAgreement(project, 7)).outcomes.off, "failed");
  },
);

onDeno("tests of node:test run, and fail", async (project) => {
  // Node runs the hook before a subtest too, and Deno does not. The dialect follows Node.
  denoSuite(
    project,
    `import test, { beforeEach } from "node:test";
beforeEach((t) => t?.name === "inner" || mark("before each"));
test("passes", () => mark("ran"));
test("subtest", (t) => t.test("inner", () => assert.equal(1, 2)));
test("callback", (t, done) => void setTimeout(() => done(new Error("no")), 1));
test("skipped", { skip: true }, () => {});
`,
  );
  assert.deepEqual(noticesOf(await assertAgreement(project, 5)), []);
  denoSuite(
    project,
    'import test from "node:test"; test("next", () => mark("next"));',
    "b_test.ts",
  );
  const before = project.marks().length;
  await project.run(["--concurrency=1"]);
  assert.deepEqual(
    project.marks().slice(before),
    ["before each", "ran", "before each", "before each", "next"],
    "A hook outlived its file.",
  );
});

onDeno("t.assertSnapshot shares its files with Deno", async (project) => {
  const write = (value: string, more = "") =>
    denoSuite(
      project,
      `Deno.test("odd \` \${name} \\\\ \\n \\x01", async (t) => {
  await t.assertSnapshot({ z: new Map([[1, 2]]), a: ["x\\r\\ny \` \${ \\\\"] });
  await t.step("step", async (t) => {
    await t.assertSnapshot(${value});
    await t.assertSnapshot(2, { name: "named", serializer: (n) => "#" + n });
    await t.assertSnapshot(3, { dir: "elsewhere" });
  });
});${more}`,
    );
  const paths = ["__snapshots__/a_test.ts.snap", "elsewhere/a_test.ts.snap"];
  const stored = () => paths.map((path) => project.read(path));
  const failureOf = ({ events }: Awaited<ReturnType<typeof project.run>>) =>
    events.flatMap((event) => event.type === "test-end" ? event.failures : [])[0];

  write("1", 'Deno.test("old", (t) => t.assertSnapshot(0));');
  assert.match(failureOf(await project.run()).message, /is missing/);
  assert.equal((await project.run(["-u"], { env: { CI: "1" } })).code, 1);
  assert.equal((await project.run(["-u"])).code, 0);
  const ours = stored();
  project.write(Object.fromEntries(paths.map((path) => [path, null])));
  assert.equal((await denoTest(project, "-u")).code, 0);
  assert.deepEqual(ours, stored());
  project.write({ [paths[0]]: ours[0].replaceAll("\n", "\r\n") });
  assert.equal((await project.run()).code, 0);

  write("5");
  const changed = await project.run();
  assert.ok(
    verdictsOf(changed).some((line) => line.endsWith("> step: failed")),
  );
  assert.ok(failureOf(changed).comparison);
  assert.equal(failureOf(changed).frames[0].line, 4);
  await project.run(["-u", "--match=odd*"]);
  assert.match(stored()[0], /`5`[^]*`old 1`/);
  await project.run(["-u"]);
  assert.doesNotMatch(stored()[0], /`old 1`/);

  project.write({ [paths[0]]: "<<<<<<< ours\n" });
  assert.match(failureOf(await project.run(["-u"])).message, /is damaged/);
  assert.equal(stored()[0], "<<<<<<< ours\n");
});
