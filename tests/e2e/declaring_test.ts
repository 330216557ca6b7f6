import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

e2e("modifiers come in any order, and macros make titles", async (project) => {
  project.suite(`
    const sum = test.macro({
      exec: (t, a, b, total) => t.is(a + b, total),
      title: (given = "", a, b) => given + " " + a + " plus " + b,
    });
    test(sum, 1, 2, 3);
    test("wrong:", sum, 1, 2, 4);
    test("  extra\\n arguments ", (t, ...rest) => t.deepEqual(rest, [1, "two"]), 1, "two");
    test.failing.serial("known", (t) => t.fail());
    test.serial.failing("fixed", (t) => t.pass());
    test.skip.serial("skipped", () => mark("skipped"));
    test.todo("later");
    test.skipIf(true).serial("skipIf", () => mark("skipIf"));
    test.runIf(true)("runIf", (t) => t.pass());
    test.runIf(0).skipIf(false)("runIf not", () => mark("runIf not"));
    test.cb("callback", (t) => { t.pass(); setTimeout(t.end, 1); });
    test.serial.cb("callback with an error", (t) => setTimeout(t.end, 1, new Error("no")));
    test("meta", (t) => t.is(test.meta.file, import.meta.url));
    test.always.after(() => mark("always.after"));
    test.skip.before(() => mark("skipped hook"));
  `);
  const { outcomes, code } = await project.run();
  assert.deepEqual(outcomes, {
    "1 plus 2": "passed",
    "wrong: 1 plus 2": "failed",
    "extra arguments": "passed",
    "known": "known-failure",
    "fixed": "failed",
    "skipped": "skipped",
    "later": "todo",
    "skipIf": "skipped",
    "runIf": "passed",
    "runIf not": "skipped",
    "callback": "passed",
    "callback with an error": "failed",
    "meta": "passed",
  });
  assert.deepEqual(project.marks(), ["always.after"]);
  assert.equal(code, 1);
});

const REFUSALS = [
  [`test.always(() => {})`, /always.*after/s],
  [`test.only.skip("a", () => {})`, /only.*skip|skip.*only/s],
  [`test.before.always(() => {})`, /always/],
  [
    `test("a", (t) => t.pass()); test(" a ", (t) => t.pass())`,
    /Two tests .* "a".* title of its own/,
  ],
  [`test((t) => t.pass())`, /needs a title/],
  [`test("a")`, /needs a function.*test\.todo/],
  [`test.todo("a", () => {})`, /only a title.*test\.skip/],
  [`test.before("a")`, /needs a function/],
  [`test.beforeAll(() => {})`, /beforeAll.*before/s],
] as const;

e2e("a declaration that cannot be meant fails its file, with the remedy", async (project) => {
  REFUSALS.forEach(([source], index) => project.suite(`\n${source};`, `${index}.test.ts`));
  project.suite(`test("fine", (t) => t.pass());`, "fine.test.ts");
  const { faults, outcomes, code } = await project.run();
  REFUSALS.forEach(([source, remedy], index) => {
    const [{ failure }, ...more] = faults.filter(({ file }) => file === `${index}.test.ts`);
    assert.match(failure.message, remedy, source);
    assert.deepEqual([failure.frames[0].line, more], [2, []], source);
  });
  assert.deepEqual(outcomes, { fine: "passed" });
  assert.equal(code, 1);
});

e2e("a late declaration fails even when its error is caught", async (project) => {
  project.suite(
    `test("outer", (t) => { t.pass(); try { test("inner", (t) => t.pass()); } catch {} });`,
  );
  project.suite(
    `test("b", (t) => t.pass()); setTimeout(() => test("late", (t) => t.fail()), 200);`,
    "b.test.ts",
  );
  project.suite(
    `test("c", (t) => t.pass()); await sleep(5); test("d", (t) => t.pass());`,
    "c.test.ts",
  );
  const result = await project.run();
  assert.deepEqual(result.outcomes, { outer: "failed", b: "passed", c: "passed", d: "passed" });
  assert.match(result.test("outer").failures[0].message, /"inner" was declared after/);
  assert.deepEqual(result.faults.map(({ file }) => file), ["b.test.ts"]);
  assert.match(result.faults[0].failure.hint, /top-level await/);
  assert.equal(result.code, 1);
});

e2e("titles and lines select tests, and selecting none fails", async (project) => {
  project.suite(`interface Erased { lines: number }
test("Parses dates", (t) => t.pass());
test.only("parses slowly", (t) => {
  t.pass();
});
const declare = (title: string) => test(title, (t) => t.pass());
declare("prints");`);
  const titles = async (...args) => Object.keys((await project.run(args)).outcomes);
  assert.deepEqual(await titles("-m", "parses*", "-m", "!*slowly"), ["Parses dates"]);
  assert.deepEqual(await titles("a.test.ts:2,4"), ["Parses dates", "parses slowly"]);
  assert.deepEqual(await titles("a.test.ts:7"), ["prints"]);
  for (
    const [args, cause] of [[["-m", "parse"], /No test .* matches "parse"/], [
      ["a.test.ts:1"],
      /line 1/,
    ]]
  ) {
    const { code, stdout } = await project.cli(args);
    assert.match(stdout, cause);
    assert.equal(code, 1);
  }
});

e2e(".only narrows its own file, or with --only the run, and fails in CI", async (project) => {
  project.suite(`test.only("a1", (t) => t.pass()); test("a2", (t) => t.fail());`);
  project.suite(`test("b", (t) => t.pass()); test.before(() => mark("b"));`, "b.test.ts");
  const focused = await project.run(["--only"]);
  assert.deepEqual([focused.outcomes, focused.code, project.marks()], [{ a1: "passed" }, 0, []]);
  const local = await project.run();
  assert.deepEqual([local.outcomes, local.code], [{ a1: "passed", b: "passed" }, 0]);
  assert.match(local.stdout, /\.only/);
  const env = { CI: "true" };
  const inCi = await project.run([], { env });
  assert.match(inCi.faults[0].failure.hint, /--allow-only/);
  assert.equal(inCi.code, 1);
  assert.equal((await project.cli(["--allow-only"], { env })).code, 0);
  const none = await project.cli(["--only", "b.test.ts"]);
  assert.match(none.stdout, /No test is marked \.only/);
  assert.equal(none.code, 1);
});
