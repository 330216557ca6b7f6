import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

// Each assertion, with arguments that pass and arguments that fail.
const ASSERTIONS = {
  assert: ["1", "0"],
  truthy: ["'a'", "''"],
  falsy: ["null", "[]"],
  true: ["true", "1"],
  false: ["false", "0"],
  is: ["NaN, NaN", "0, -0"],
  not: ["{}, {}", "1, 1"],
  deepEqual: ["[{ a: 1 }], [{ a: 1 }]", "new URL('file:///a'), new URL('file:///b')"],
  notDeepEqual: ["{ a: undefined }, {}", "new Set([1]), new Set([1])"],
  like: ["{ a: 1, b: 2 }, { a: 1 }", "{ a: 1 }, { b: 2 }"],
  closeTo: ["0.1 + 0.2, 0.3", "1, 1.1"],
  regex: ["'abc', /b/", "'abc', /d/"],
  notRegex: ["'abc', /d/", "'abc', /b/"],
  throws: ["() => JSON.parse('{'), { instanceOf: SyntaxError }", "() => {}"],
  notThrows: ["() => {}", "() => JSON.parse('{')"],
  throwsAsync: ["Promise.reject(new Error('a')), { message: 'a' }", "async () => {}"],
  notThrowsAsync: ["async () => {}", "async () => { throw new Error('a'); }"],
};

e2e("every assertion passes, fails though it is caught, and can be skipped", async (project) => {
  const expected = {};
  const tests = Object.entries(ASSERTIONS).map(([name, [good, bad]]) => {
    Object.assign(expected, {
      [`${name} good`]: "passed",
      [`${name} bad`]: "failed",
      [`${name} skip`]: "passed",
    });
    return `
      test("${name} good", async ({ ${name}: destructured }) => { await destructured(${good}); });
      test("${name} bad", async (t) => { try { await t.${name}(${bad}); } catch {} });
      test("${name} skip", (t) => { t.plan(1); t.${name}.skip(${bad}); });`;
  });
  project.suite(tests.join(""));
  const result = await project.run();
  assert.deepEqual(result.outcomes, expected);
  Object.keys(ASSERTIONS).forEach((name, index) => {
    const [failure, ...more] = result.test(`${name} bad`).failures;
    assert.deepEqual([failure.name, failure.frames[0].line, more], [
      `t.${name}`,
      3 + 3 * index,
      [],
    ]);
  });
  assert.deepEqual([result.faults, result.code], [[], 1]);
});

e2e("a test must assert, with t or with a library, and await what it asserts", async (project) => {
  project.suite(`import strict from "node:assert/strict";
    test("nothing", () => {});
    test("assert", () => assert(true));
    test("node:assert", async () => { await sleep(1); strict.equal(1, 1); });
    test("not awaited", (t) => { t.notThrowsAsync(sleep(5)); t.pass(); });
    test("plan of none", (t) => t.plan(0));
    test("plan missed", (t) => { t.plan(2); t.pass(); });
  `);
  assert.deepEqual((await project.run()).outcomes, {
    "nothing": "failed",
    "assert": "passed",
    "node:assert": "passed",
    "not awaited": "failed",
    "plan of none": "passed",
    "plan missed": "failed",
  });
  project.write({
    "package.json": '{ "type": "module", "avow": { "failWithoutAssertions": false } }',
  });
  assert.equal((await project.run(["-m", "nothing"])).code, 0);
});

e2e("a failure shows the diagram as typed, a diff, and the test's logs", async (project) => {
  project.suite(`
test("equal", (t) => {
  const user: { tags?: string[] } = { tags: ["a", "b"] };
  t.log("user is", user.tags);
  t.is(user.tags?.join("\\n") as string, "a\\nc", "tags differ");
});`);
  const { stdout } = await project.run();
  assert.ok(stdout.includes(String.raw`
    › 5 │ t.is(user.tags?.join("\n") as string, "a\nc", "tags differ");
               |    |     |
               |    |     "a\nb"
               |    [ "a", "b" ]
               { tags: […] }
`));
  assert.match(stdout, /a\.test\.ts:5:5/);
  assert.match(stdout, /tags differ/);
  assert.match(stdout, /- +.?c.*\n.*\+ +.?b/);
  assert.match(stdout, /user is \[/);
});

e2e("test and assert keep their diagrams when a helper passes them on", async (project) => {
  project.write({
    "_setup.ts": `import anyTest from "ava"; export const test = anyTest;`,
    "deps.ts": `export { default as assert } from "node:assert";`,
    "own.ts": `export const assert = (value) => { if (!value) throw new Error("own"); };`,
    "a.test.ts": `import { test } from "./_setup.ts";
      import { assert } from "./deps.ts";
      import { assert as own } from "./own.ts";
      const n = 2;
      test("t", (t) => t.true(n > 2));
      test("assert", () => assert(n > 2));
      test("counted", () => assert(n > 1));
      test("own", () => own(n > 2));`,
  });
  const result = await project.run();
  const drawn = (title) =>
    result.test(title).failures[0].explanation?.values.map(({ text }) => text);
  assert.deepEqual(["t", "assert", "own"].map(drawn), [["2", "false"], ["2", "false"], undefined]);
  assert.equal(result.outcomes.counted, "passed");
});
