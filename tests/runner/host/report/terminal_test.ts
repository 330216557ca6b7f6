import assert from "node:assert/strict";
import { stripVTControlCharacters } from "node:util";
import { openReporters } from "../../../../runner/host/report/reporters.ts";
import { titlePrefixes } from "../../../../runner/host/report/text.ts";
import { failure, recording, report, result, runOf } from "./support.ts";

const LIVE = { live: true, color: true };
const stdout = (text) => ({ stream: "stdout", text });
const EVERY_OUTCOME = [
  result("adds"),
  result("is broken", "known-failure"),
  result("on Windows", "skipped", { reason: "needs a drive" }),
  result("later", "todo"),
];

Deno.test("a pipe gets one plain line for each test, then the summary", async () => {
  assert.equal(
    (await report(runOf(EVERY_OUTCOME))).stdout,
    `
  ✔ adds
  ✔ is broken [known failure]
  - on Windows [skipped: needs a drive]
  - later [todo]

  1 test passed
  1 known failure
  1 test skipped
  1 test todo

  ✔ Passed · 1 file · 20ms

`,
  );
});

const selected = (tests) => ({
  type: "tests-selected",
  file: "a.test.ts",
  titles: tests.map(({ title }) => title),
});
const passing = (length) => Array.from({ length }, (_, index) => result(`test ${index}`));

Deno.test("beyond a screenful, passing tests are only counted", async () => {
  const location = { file: "a.test.ts", line: 7, column: 3 };
  const many = [...passing(2000), result("breaks", "failed", { location })];
  const { stdout } = await report(runOf([selected(many), ...many]));
  assert.doesNotMatch(stdout, /✔|…/);
  assert.match(stdout, /2000 tests passed\n\n {2}a\.test\.ts:7:3 {2}breaks\n\n {2}✘ Failed/);
  const few = passing(30);
  const twice = await report(runOf([selected(few), ...few, selected(few), ...few]));
  assert.equal(twice.stdout.match(/✔ test/g).length, 30);
  assert.match(twice.stdout, /✔ test 29\n {2}… From here on.*--verbose.*\n\n {2}60 tests passed/);
});

Deno.test("dots stand for tests, and a silent report has none of their output", async () => {
  const output = [stdout("noise\n")];
  const events = runOf([
    ...passing(77),
    result("later", "todo"),
    result("talks", "passed", { output }),
    { type: "output", file: "a.test.ts", ...output[0] },
    result("breaks", "failed", { output }),
  ]);
  const head = `\n  ${"·".repeat(76)}\n  ·-`;
  const dots = (await report(events, { ...LIVE, dots: true })).stdout;
  assert.ok(stripVTControlCharacters(dots).startsWith(`${head}\n  ✔ talks\n    │ noise\n`), dots);
  const silent = (await report(events, { dots: true, silent: true })).stdout;
  assert.ok(silent.startsWith(`${head}·✘\n\n  ──`), silent);
  assert.doesNotMatch(silent, /noise/);
});

Deno.test("a terminal without colour gets just what a pipe gets", async () => {
  const events = runOf([...EVERY_OUTCOME, result("breaks", "failed")]);
  assert.equal((await report(events, { live: true })).stdout, (await report(events)).stdout);
});

Deno.test("a failure shows its place, source, message, diff, details, hint, output and frames", async () => {
  const failures = [failure({
    name: "t.is",
    message: "The values differ",
    hook: "afterEach hook",
    comparison: { actual: "1", expected: "2" },
    details: [{ label: "Cart", text: "{\n  size: 1,\n}" }],
    hint: "Count again.",
    frames: [
      { file: "help.ts", line: 10, column: 3, name: "check" },
      { file: "a.test.ts", line: 4, column: 1 },
    ],
    excerpt: { firstLine: 9, lines: ["function check(t) {", "\tt.is(1, 2);", "}"] },
  })];
  const output = [{ stream: "log", text: "one\ntwo" }, stdout("three\n")];
  assert.equal(
    (await report(runOf([result("counts", "failed", { failures, output })]), { columns: 40 }))
      .stdout,
    `
  ✘ counts

  ────────────────────────────────────

  ✘ counts
    help.ts:10:3 · in afterEach hook

       9 │ function check(t) {
    › 10 │     t.is(1, 2);
      11 │ }

    The values differ

    Difference (- expected, + actual):
    - 2
    + 1

    Cart:
      {
        size: 1,
      }

    Hint: Count again.

    ℹ one
      two
    │ three

    at check (help.ts:10:3)
    at a.test.ts:4:1

  ────────────────────────────────────

  1 test failed

  a.test.ts  counts

  ✘ Failed · 1 file · 20ms

`,
  );
});

Deno.test("a failure's diagram is drawn", async () => {
  const values = [{ start: 7, end: 12, anchor: 7, text: "false" }];
  const explanation = {
    ...{ file: "a.test.ts", line: 1, column: 0, indent: "", equalities: [] },
    ...{ source: "t.true(ready)", values },
  };
  const failed = result("waits", "failed", { failures: [failure({ explanation })] });
  assert.match(
    (await report(runOf([failed]))).stdout,
    /\n {4}t\.true\(ready\)\n {11}\|\n {11}false\n/,
  );
});

Deno.test("errors say their class and how they escaped", async () => {
  for (
    const [kind, line] of [
      ["thrown", "TypeError: boom"],
      ["uncaught", "Uncaught TypeError: boom"],
      ["rejection", "Unhandled rejection: TypeError: boom"],
    ]
  ) {
    const failures = [failure({ kind, name: "TypeError", message: "boom" })];
    const { stdout } = await report(runOf([result("a", "failed", { failures })]));
    assert.ok(stdout.includes(`\n    ${line}\n`), stdout);
  }
});

Deno.test("a live terminal lists only what needs attention, unless it is verbose", async () => {
  const steps = [
    { path: ["outer"], outcome: "passed", duration: 1 },
    { path: ["outer", "inner"], outcome: "skipped", duration: 0 },
  ];
  const events = runOf([
    result("quiet", "passed", { duration: 1500, steps }),
    result("noisy", "passed", { output: [stdout("hello\n")] }),
    result("shaky", "flaky"),
    result("broken", "known-failure"),
  ]);
  const brief = stripVTControlCharacters((await report(events, LIVE)).stdout);
  assert.doesNotMatch(brief, /quiet|outer/);
  assert.match(brief, /✔ noisy\n {4}│ hello\n {2}↻ shaky \[flaky]\n {2}✔ broken \[known failure]/);
  assert.match(brief, /↻ shaky \[flaky: passed on a retry]\n {4}a\.test\.ts\n\n {4}No\n/);
  assert.match(
    stripVTControlCharacters((await report(events, { ...LIVE, verbose: true })).stdout),
    /✔ quiet \(1\.5s\)\n {4}✔ outer\n {6}- inner \[skipped]\n {2}✔ noisy\n/,
  );
});

Deno.test("progress is drawn while the run waits, and erased at its end", async () => {
  const { seen, options } = recording(LIVE);
  const reporter = await openReporters(options);
  const events = runOf([result("a"), result("b", "failed")]);
  for (const event of events.slice(0, -2)) await reporter.report(event);
  while (seen.writes < 2) await new Promise((resolve) => setTimeout(resolve, 10));
  const status = stripVTControlCharacters(seen.stdout.split("\r").at(-1));
  assert.match(status, /^ {2}\S 1 failed · 1 passed · 0\/1 file · \d+\.\ds · a\.test\.ts$/);
  seen.stdout = "";
  for (const event of events.slice(-2)) await reporter.report(event);
  await reporter.close();
  assert.ok(seen.stdout.startsWith("\r\x1b[K"));
  assert.doesNotMatch(seen.stdout, /0\/1 file|1\/1 file/);
});

Deno.test("output keeps its order and its owner, and loses only its colours", async () => {
  const output = [
    stdout("\x1b[3"),
    stdout("1mred\x1b[0m and "),
    stdout("whole\r\n\n"),
    { stream: "stderr", text: "\x1b[2Jbell\x07\rback" },
    { stream: "log", text: "logged" },
  ];
  const { stdout: text } = await report(runOf([
    { type: "output", file: "a.test.ts", ...stdout("loading\n") },
    { type: "output", file: "a.test.ts", ...stdout("still\n") },
    {
      type: "hook-end",
      file: "a.test.ts",
      title: "before hook",
      failures: [],
      output: [stdout("up")],
    },
    result("talks", "passed", { output }),
    { type: "output", file: "a.test.ts", title: "talks", ...stdout("late\n") },
  ]));
  assert.equal(
    text.split("\n\n")[0],
    String.raw`
  · a.test.ts
    │ loading
    │ still
  · before hook
    │ up
  ✔ talks
    │ red and whole
    │
    ┃ \x1b[2Jbell\x07\rback
    ℹ logged
  · talks (after it had ended)
    │ late`,
  );
});

Deno.test("the summary tells of all that kept the run from being whole", async () => {
  const file = "a.test.ts";
  const { stdout } = await report(runOf([
    { type: "notice", message: "The key `babel` has no effect" },
    { type: "tests-selected", file, titles: ["a", "b"], leftOutByOnly: 3 },
    result("a"),
    result("b", "not-run"),
    { type: "hook-end", file, title: "after hook", failures: [failure()], output: [] },
    { type: "fault", file, title: "a", failure: failure({ kind: "uncaught" }) },
  ], { files: [file, "b.test.ts"], ends: { "b.test.ts": "not-run" }, stoppedBy: "fail-fast" }));
  assert.equal(
    stdout.split("─\n").at(-1),
    `
  1 hook failed
  1 error outside tests
  1 test passed
  1 test did not run
  1 file did not run: b.test.ts

  ! The key \`babel\` has no effect
  ! .only in a.test.ts left out 3 tests
  ! --fail-fast stopped the run

  ✘ Failed · 2 files · 20ms

`,
  );
});

Deno.test("the summary of a failed run has no green in it, whatever the tests did", async () => {
  const passing = [result("a")];
  for (
    const [events, cause] of [
      [runOf(passing, { passed: false }), "The run did not finish every file."],
      [runOf(passing, { passed: false, stoppedBy: "interrupt" }), "The run was interrupted."],
      [
        runOf(passing, { passed: false, ends: { "a.test.ts": "failed" } }),
        "The file did not finish.",
      ],
      [runOf(passing).slice(0, -1), "The run ended before it had a verdict."],
    ]
  ) {
    const { stdout } = await report(events, LIVE);
    assert.ok(stdout.includes(cause) && stdout.includes("✘ Failed"), stdout);
    assert.ok(!stdout.includes("\x1b[32m") && !stdout.includes("✔"), stdout);
  }
});

Deno.test("a run that never started prints nothing", async () => {
  assert.equal((await report([])).stdout, "");
});

Deno.test("prefixes drop common folders, test affixes and extensions", () => {
  const prefixes = (...files) => [...titlePrefixes({ files }).values()];
  assert.deepEqual(prefixes("test/a.ts"), []);
  assert.deepEqual(
    prefixes(
      "t/a.test.ts",
      "t/b.spec.mjs",
      "t/c_test.tsx",
      "t/test-d.js",
      "t/test.js",
      "t/latest-e.js",
    ),
    ["a > ", "b > ", "c > ", "d > ", "test > ", "latest-e > "],
  );
  assert.deepEqual(prefixes("src/x/__tests__/a.js", "src/xy/b.js"), ["x > a > ", "xy > b > "]);
  assert.deepEqual(prefixes("t/a.test.ts", "t/a.spec.ts"), ["a.test.ts > ", "a.spec.ts > "]);
  const shard = { index: 1, total: 2, allFiles: ["t/x/a.js", "t/b.js"] };
  assert.equal(titlePrefixes({ files: ["t/x/a.js"], shard }).get("t/x/a.js"), "x > a > ");
});

Deno.test("20,000 results take a handful of writes", async () => {
  const events = runOf(Array.from({ length: 20_000 }, (_, index) => result(`test ${index}`)));
  const { stdout, writes } = await report(events, { verbose: true });
  assert.equal(stdout.match(/✔ test/g).length, 20_000);
  assert.ok(writes < 10, `${writes} writes`);
});

Deno.test("a passing run imports nothing but the terminal's report", async () => {
  const entry = new URL("../../../../runner/host/report/reporters.ts", import.meta.url).href;
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["info", "--json", entry] })
    .output();
  const { modules } = JSON.parse(new TextDecoder().decode(stdout));
  const loaded = new Set([entry]);
  for (const specifier of loaded) {
    const { dependencies = [] } = modules.find((module) => module.specifier === specifier) ?? {};
    for (const { code, isDynamic } of dependencies) {
      if (code && !isDynamic) loaded.add(code.specifier);
    }
  }
  assert.deepEqual([...loaded].map((url) => url.split("/").at(-1)), [
    "reporters.ts",
    "causes.ts",
    "sink.ts",
    "terminal.ts",
    "text.ts",
    "titles.ts",
  ]);
});

Deno.test("the diff in a message of @std/assert reads without colour", async () => {
  const message = "Values are not equal.\n\n\n    \x1b[1m[Diff]\x1b[22m Actual / Expected\n\n\n" +
    "\x1b[31m-   3\x1b[39m\n+   4\n";
  const failures = [message, ""].map((message) => failure({ name: "AssertionError", message }));
  const { stdout } = await report(runOf([result("a", "failed", { failures })]));
  assert.ok(stdout.includes(`
    Values are not equal.

    Difference (- actual, + expected):
    -   3
    +   4
`));
  assert.match(stdout, /^ {4}The assertion failed$/m);
});
