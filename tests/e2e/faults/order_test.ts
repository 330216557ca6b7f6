// The order of hooks, what a failure skips, and the members of `t` that steer a test.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { type Case, eventsOf, runCases } from "./support.ts";

const STEPS = [
  "before",
  "beforeEach",
  "body",
  "teardown",
  "afterEach",
  "afterEach.always",
  "beforeEach teardown",
  "after",
  "after.always",
  "before teardown",
];

/** A file with one of everything, in which `broken` throws and `skipped` must not run. */
function breaking(broken: string, story: string[], skipped: string[], chain = "test"): Case {
  return {
    body: `const step = (name) => { note(name); if (name === "${broken}") throw new Error(name); };
test.after.always("after.always", () => step("after.always"));
test.after("after", () => step("after"));
test.afterEach.always(() => step("afterEach.always"));
test.afterEach(() => step("afterEach"));
${chain}("a", (t) => { t.teardown(() => step("teardown")); step("body"); t.pass(); });
test.beforeEach((t) => { t.teardown(() => step("beforeEach teardown")); step("beforeEach"); });
test.before("before", (t) => { t.teardown(() => step("before teardown")); step("before"); });`,
    story: [...story, broken ? "file failed" : "file passed"],
    notes: STEPS.filter((step) => !skipped.includes(step)),
  };
}

e2e("a failure skips the plain hooks that it should, and no cleanup", async (project) => {
  const failed = ["a: failed thrown"];
  await runCases(project, {
    "none": breaking("", ["a: passed"], []),
    "before": breaking("before", ["before: failed thrown", "a: not-run"], STEPS.slice(1, 8)),
    "before-each": breaking("beforeEach", failed, ["body", "teardown", "afterEach", "after"]),
    "body": breaking("body", failed, ["afterEach", "after"]),
    "serial-body": breaking("body", failed, ["afterEach", "after"], "test.serial"),
    "teardown": breaking("teardown", failed, ["afterEach", "after"]),
    "after-each": breaking("afterEach", failed, ["after"]),
    "after-each-always": breaking("afterEach.always", failed, ["after"]),
    "each-teardown": breaking("beforeEach teardown", failed, ["after"]),
    "after": breaking("after", ["a: passed", "after: failed thrown"], []),
    "after-always": breaking("after.always", ["a: passed", "after.always: failed thrown"], []),
    "before-teardown": breaking("before teardown", ["a: passed", "fault of before: thrown"], []),
    "nothing-to-run": breaking("", ["a: skipped"], STEPS, "test.skip"),
    "serial-first": {
      body: `let open; const gate = new Promise((go) => open = go);
test("c", async (t) => { note("c starts"); await gate; note("c ends"); t.pass(); });
test.serial("a", async (t) => { await sleep(10); note("a"); t.pass(); });
test("d", (t) => { note("d"); open(); t.pass(); });
test.serial("b", (t) => { note("b"); t.pass(); });`,
      story: ["a: passed", "b: passed", "c: passed", "d: passed", "file passed"],
      notes: ["a", "b", "c starts", "d", "c ends"],
    },
  });
});

e2e("t.plan, t.teardown, t.try, t.context, cb and failing", async (project) => {
  const each = (tests: Record<string, [code: string, verdict: string]>, chain = "test"): Case => {
    const entries = Object.entries(tests);
    const failed = entries.some(([, [, verdict]]) => verdict.startsWith("failed"));
    return {
      body: entries.map(([title, [code]]) => `${chain}("${title}", ${code});`).join("\n"),
      story: [
        ...entries.map(([title, [, verdict]]) => `${title}: ${verdict}`),
        failed ? "file failed" : "file passed",
      ],
    };
  };
  await runCases(project, {
    "plan": each({
      exact: ["(t) => { t.plan(2); t.pass(); t.is.skip(1, 2); }", "passed"],
      zero: ["(t) => t.plan(0)", "passed"],
      few: ["(t) => { t.plan(2); t.pass(); }", "failed assertion"],
      many: ["(t) => { t.plan(1); t.pass(); t.pass(); }", "failed assertion"],
      negative: ["(t) => t.plan(-1)", "failed misuse"],
      none: ["() => {}", "failed misuse"],
      pending: ["(t) => { t.pass(); t.notThrowsAsync(sleep(5)); }", "failed misuse"],
      caught: ["(t) => { try { t.fail(); } catch {} t.pass(); }", "failed assertion"],
    }),
    "cb": each({
      ends: ["(t) => { setTimeout(() => { t.pass(); t.end(); }, 5); }", "passed"],
      atOnce: ["(t) => { t.end(); t.pass(); }", "passed"],
      error: ['(t) => { t.pass(); setTimeout(t.end, 5, new Error("e")); }', "failed thrown"],
      asserts: ["(t) => { setTimeout(() => { t.is(1, 2); t.end(); }, 5); }", "failed assertion"],
      rejects: ['async () => { await null; throw new Error("e"); }', "failed thrown"],
      twice: ["(t) => { t.pass(); t.end(); t.end(); }", "failed misuse"],
    }, "test.cb"),
    "failing": each({
      asserts: ["(t) => t.fail()", "known-failure"],
      throws: ['async () => { throw new Error("e"); }', "known-failure"],
      empty: ["() => {}", "known-failure"],
      passes: ["(t) => t.pass()", "failed misuse"],
      teardown: [
        '(t) => { t.teardown(() => { throw new Error("e"); }); t.fail(); }',
        "failed thrown",
      ],
    }, "test.failing"),
    "try": each({
      committed: ["async (t) => (await t.try((t) => t.pass())).commit()", "passed"],
      discarded: ["async (t) => { (await t.try((t) => t.fail())).discard(); t.pass(); }", "passed"],
      onlyDiscarded: ["async (t) => (await t.try((t) => t.pass())).discard()", "failed misuse"],
      failed: ["async (t) => (await t.try((t) => t.fail())).commit()", "failed assertion"],
      undecided: ["async (t) => { t.pass(); await t.try((t) => t.pass()); }", "failed misuse"],
      unawaited: ["(t) => { t.pass(); t.try(() => sleep(1e6)); }", "failed misuse"],
      reversed: [
        "async (t) => { const it = await t.try((t) => t.pass()); it.commit(); it.discard(); }",
        "failed misuse",
      ],
      outerT: [
        "async (t) => (await t.try((u) => { t.pass(); u.pass(); })).commit()",
        "failed misuse",
      ],
    }),
    "teardowns": {
      body: `test("a", (t) => {
  t.teardown(() => note("third"));
  t.teardown({ [Symbol.dispose]: () => { note("second"); throw new Error("e"); } });
  t.teardown(async () => { await sleep(10); note("first"); });
  t.pass();
});`,
      story: ["a: failed thrown", "file failed"],
      notes: ["first", "second", "third"],
    },
    "context": {
      body: `test.before((t) => { t.context = { count: 1, shared: [] }; });
test.beforeEach((t) => { t.context.count++; });
for (const title of ["a", "b"]) test.serial(title, async (t) => {
  t.context.shared.push(title);
  (await t.try((t) => { t.context.count = 9; t.pass(); })).commit();
  t.is(title, "a");
});
test.afterEach.always((t) => note([t.title, t.passed, t.context.count]));
test.after.always((t) => note(JSON.stringify(t.context)));`,
      story: ["a: passed", "b: failed assertion", "file failed"],
      notes: [
        "afterEach.always hook for a,true,2",
        "afterEach.always hook for b,false,2",
        '{"count":1,"shared":["a","b"]}',
      ],
    },
  });
});

e2e("--retry runs a failed test again with its hooks", async (project) => {
  const flaky: Case = {
    body: `let tries = 0;
test.beforeEach((t) => note("setup " + t.context.used));
test.afterEach.always(() => note("cleanup"));
test("a", async (t) => {
  t.context.used = true;
  if (++tries === 1) t.fail();
  if (tries === 2) process.exit(0);
  t.pass();
});
test.after(() => note("after"));`,
    story: ["a: flaky assertion exit", "file passed"],
    notes: [...Array(3).fill(["setup undefined", "cleanup"]).flat(), "after"],
  };
  assert.equal((await runCases(project, { flaky }, ["--retry=2", "--fail-fast"])).code, 0);
  const broken: Case = {
    body: 'test("a", (t) => { note("try"); t.fail(); });',
    story: ["a: failed assertion", "file failed"],
    notes: ["try", "try", "try"],
  };
  assert.equal((await runCases(project, { broken }, ["--retry=2", "broken.test.ts"])).code, 1);
});

e2e("--fail-fast lets cleanup finish and starts nothing new", async (project) => {
  const waitFor = (name: string): string => `while (!fs.existsSync("${name}")) await sleep(5);`;
  const result = await runCases(
    project,
    {
      "a": {
        body: `import fs from "node:fs";
test.serial("fails", async (t) => { ${waitFor("b-started")} t.fail(); });
test.serial("next", () => note("next")); test("last", () => note("last"));
test.afterEach.always(async () => {
  fs.writeFileSync("a-failed", ""); ${
          waitFor("b-ended")
        } await sleep(200); note("slow cleanup"); });
test.after(() => note("after")); test.after.always(() => note("always"));`,
        story: ["fails: failed assertion", "next: not-run", "last: not-run", "file failed"],
        notes: ["slow cleanup", "always"],
      },
      "b": {
        body: `import fs from "node:fs";
test.serial("started", async (t) => {
  fs.writeFileSync("b-started", ""); ${waitFor("a-failed")} await sleep(1500); t.pass(); });
test("next", () => note("next"));
test.after.always(() => { note("always"); fs.writeFileSync("b-ended", ""); });`,
        story: ["started: passed", "next: not-run", "file not-run"],
        notes: ["always"],
      },
      "c": { body: 'note("loaded"); test("c", (t) => t.pass());', story: ["file not-run"] },
    },
    ["--fail-fast", "--concurrency=2"],
    { env: { CI: "1" } },
  );
  const next = eventsOf(result, "b").find((event) => event.title === "next");
  assert.equal(next.reason, "--fail-fast stopped the run");
  assert.equal(result.events.at(-1).stoppedBy, "fail-fast");
  assert.equal(result.code, 1);
});

e2e(".only narrows its own file, and says so", async (project) => {
  const result = await runCases(project, {
    a: {
      body: 'test.only("a", (t) => t.pass()); test("left out", (t) => t.fail());',
      story: ["a: passed", "file passed"],
    },
    b: { body: 'test("b", (t) => t.pass());', story: ["b: passed", "file passed"] },
  });
  assert.equal(
    eventsOf(result, "a").find(({ type }) => type === "tests-selected").leftOutByOnly,
    1,
  );
  assert.match(result.stdout, /\.only/);
  assert.equal(result.code, 0);
});
