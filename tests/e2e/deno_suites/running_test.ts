// What avow adds to `Deno.test`, and where it differs on purpose.
import assert from "node:assert/strict";
import { denoSuite, denoTest, noticesOf, onDeno, verdictsOf } from "./support.ts";

for (const isolate of ["worker", "process", "reset"]) {
  onDeno(
    `a failed step has its path and diagram, with --isolate=${isolate}`,
    async (project) => {
      project.suite(`
Deno.test.afterEach(() => mark("after each"));
test("avow's", (t) => { mark("avow's"); t.pass(); });
Deno.test("cart", async (t) => {
  const prices = [40, 2];
  await t.step("totals", (t) => t.step("counts", () => assert(prices.length === 3)));
  await t.step("goes on", () => console.log("still here"));
});`);
      denoSuite(
        project,
        'Deno.test("asserts nothing", () => {});',
        "b_test.ts",
      );
      const result = await project.run([
        `--isolate=${isolate}`,
        "--concurrency=1",
      ]);
      assert.deepEqual(verdictsOf(result), [
        "asserts nothing: passed",
        "avow's: passed",
        "cart > goes on: passed",
        "cart > totals > counts: failed",
        "cart > totals: failed",
        "cart: failed",
      ]);
      const { failures, output } = result.test("cart");
      assert.deepEqual(
        failures.map(({ hook, frames }) => [hook, frames[0].line]),
        [
          ['step "totals > counts"', 6],
        ],
      );
      assert.match(
        result.stdout,
        /assert\(prices\.length === 3\)\)\);\n +\| +\| +\|\n +\| +2 +false\n +\[ 40, 2 \]\n/,
      );
      assert.deepEqual(output, [{ stream: "stdout", text: "still here\n" }]);
      assert.deepEqual(project.marks(), ["after each", "avow's", "after each"]);
      assert.equal(result.code, 1);
    },
  );
}

onDeno("cleanup hooks all run, whatever fails or hangs", async (project) => {
  const hooks = `
for (const hook of ["afterEach", "afterAll"]) {
  Deno.test[hook](() => mark(hook));
  Deno.test[hook](() => assert.fail(hook));
}`;
  denoSuite(
    project,
    `${hooks}
Deno.test("hangs", { timeout: 50 }, (t) => t.step("a", (t) => t.step("b", () => sleep(1e6))));
Deno.test("hangs twice", { timeout: 50, retry: 1 }, () => sleep(1e6));
Deno.test("stray", (t) => t.step("throws", () => new Promise(() => setTimeout(assert.fail))));`,
  );
  const result = await project.run();
  assert.ok(verdictsOf(result).every((line) => line.endsWith(": failed")));
  assert.deepEqual(
    result.test("hangs").failures.map(({ kind, hook }) => [kind, hook]),
    [
      ["timeout", undefined],
      ["misuse", 'step "a > b"'],
      ["assertion", "Deno.test.afterEach()"],
    ],
  );
  assert.equal(result.test("stray").failures[0].hook, 'step "throws"');
  assert.deepEqual(project.marks(), [...Array(4).fill("afterEach"), "afterAll"]);

  denoSuite(
    project,
    `${hooks} Deno.test.beforeAll(assert.fail); Deno.test("a", () => mark("a"));`,
  );
  const unready = await project.run();
  assert.deepEqual(unready.outcomes, { a: "not-run" });
  assert.deepEqual(project.marks().slice(5), ["afterAll"]);
  assert.equal(unready.code, 1);
});

onDeno(
  "an option that is not honoured gets one notice for its file",
  async (project) => {
    denoSuite(
      project,
      `
for (const name of ["a", "b"]) {
  Deno.test(name, { novel: true }, () => {});
}`,
    );
    denoSuite(
      project,
      'Deno.test("c", { permissions: "inherit", sanitizeOps: false }, () => {});',
      "b_test.ts",
    );
    const result = await project.run();
    const notices = result.events.filter((event) => event.type === "notice");
    assert.deepEqual(
      notices.map(({ file, message }) => [file, /"(\w+)"/.exec(message)![1]]),
      [["a_test.ts", "novel"]],
    );
  },
);

onDeno("a test's own retry wins over --retry", async (project) => {
  denoSuite(
    project,
    `
const second = (name, tries = 0) => (t) => t.step("s", () => { mark(name); assert(tries++); });
Deno.test("flag", second("flag"));
Deno.test("none", { retry: 0 }, second("none"));
Deno.test("own", { retry: 1 }, second("own"));`,
  );
  const result = await project.run(["--retry=2"]);
  assert.deepEqual(result.outcomes, {
    flag: "flaky",
    none: "failed",
    own: "flaky",
  });
  assert.deepEqual(result.test("own").steps!.map(({ outcome }) => outcome), [
    "passed",
  ]);
  assert.deepEqual(project.marks(), ["flag", "flag", "none", "own", "own"]);
});

onDeno(
  "only, line numbers and --match pick tests and steps",
  async (project) => {
    denoSuite(
      project,
      `
Deno.test("cart", async (t) => {
  await t.step("adds", async (t) => { await t.step("one", () => {}); await t.step("two", () => {}); });
  await t.step("removes", () => {});
});
Deno.test.only("2 > 1", () => {});
Deno.test("other", (t) => t.step("adds", () => {}));`,
    );
    const passed = async (...args: string[]) => {
      const result = await project.run(["--allow-only", ...args]);
      assert.equal(result.code, 0);
      return verdictsOf(result).filter((line) => line.endsWith(": passed"))
        .map((line) => line.slice(0, -": passed".length));
    };
    assert.deepEqual(await passed(), ["2 > 1"]);
    assert.equal((await project.run()).code, 1);
    assert.deepEqual(await passed("a_test.ts:7"), ["other > adds", "other"]);
    assert.deepEqual(await passed("--match=2 > 1"), ["2 > 1"]);
    assert.deepEqual(await passed("--match=cart > add* > two"), [
      "cart > adds > two",
      "cart > adds",
      "cart",
    ]);
    assert.deepEqual(await passed("--match=cart", "--match=!* > adds"), [
      "cart > removes",
      "cart",
    ]);

    const loose = await project.run(["--match=* > removes"]);
    assert.ok(verdictsOf(loose).includes("other > adds: skipped"));
    assert.match(noticesOf(loose).join(), /ran without their steps/);
    const typo = await project.run(["--match=cart > ads"]);
    assert.equal(
      typo.test("cart").failures[0].message,
      "No step of this test fits --match.",
    );
  },
);

onDeno(
  "TAP and JUnit list steps, --grep picks them, and a hint fits the dialect",
  async (project) => {
    denoSuite(
      project,
      `
Deno.test("cart", async (t) => {
  await t.step("adds", (t) => t.step("one", () => assert.fail("first")));
  await t.step("sums", () => assert.fail("second"));
  await t.step("empties", () => {});
});
Deno.test("slow", () => sleep(1e6));`,
    );
    const { stdout } = await project.cli(["--tap", "--reporter=junit=out.xml", "--timeout=1s"]);
    assert.deepEqual(stdout.match(/^(not )?ok .*/gm), [
      "not ok 1 - cart",
      "not ok 2 - cart > adds",
      "not ok 3 - cart > adds > one",
      "not ok 4 - cart > sums",
      "ok 5 - cart > empties",
      "not ok 6 - slow",
    ]);
    assert.match(stdout, /give the test a longer timeout option/);
    const sums = project.read("out.xml").split("<testcase").find((text) =>
      /^ name="cart &gt; sums"/.test(text)
    )!;
    assert.deepEqual([/message="[^"]*second"/.test(sums), /^ *first$/m.test(sums)], [true, false]);
    const picked = await project.run(["--grep=^cart > emp"]);
    assert.deepEqual(verdictsOf(picked).filter((line) => !line.endsWith("skipped")), [
      "cart > empties: passed",
      "cart: passed",
    ]);
  },
);

onDeno("slow work that Deno allows is not taken for a hang", async (project) => {
  // The default limit is 10 seconds, and a busy thread gets 2 more.
  const block = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 13_000);";
  project.write({
    "busy_test.ts": `Deno.test("quick", () => {}); Deno.test("busy", () => { ${block} });`,
    "busy_load_test.ts": `${block} Deno.test("busy load", () => {});`,
    "slow_load_test.ts": `await new Promise((resolve) => setTimeout(resolve, 13_000));
Deno.test("slow load", () => {});`,
  });
  const result = await project.run(["--concurrency=3"]);
  assert.deepEqual(verdictsOf(result), [
    "busy load: passed",
    "busy: passed",
    "quick: passed",
    "slow load: passed",
  ]);
  assert.equal(result.code, 0);
});

onDeno("a missing module is announced in Deno's words", async (project) => {
  denoSuite(
    project,
    `Deno.test("missing", async () => {
  const url = new URL("./gone.ts", import.meta.url).href;
  await assert.rejects(import(url), { name: "TypeError", message: \`Module not found "\${url}".\` });
});`,
  );
  assert.equal((await denoTest(project)).code, 0);
  assert.deepEqual((await project.run()).outcomes, { missing: "passed" });
});

onDeno("a listener for unload hears only its own file, and costs no worker", async (project) => {
  for (const name of ["a", "b", "c"]) {
    const listen = `addEventListener("unload", () => mark("${name}"), ${name === "b"});`;
    denoSuite(project, `${listen} Deno.test("${name}", () => {});`, `${name}_test.ts`);
  }
  const { events, code } = await project.run(["--concurrency=1"]);
  assert.deepEqual(project.marks(), ["a", "b", "c"]);
  assert.deepEqual(events.filter((event) => event.type === "file-end" && event.workerReplaced), []);
  assert.equal(code, 0);
});
