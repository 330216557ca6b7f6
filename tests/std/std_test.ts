import assert from "node:assert/strict";
import { verdictsOf } from "../e2e/deno_suites/support.ts";
import { withStd } from "./source.ts";

withStd("the example passes, step by step", async (_, run) => {
  const result = await run();
  assert.deepEqual(verdictsOf(result), [
    "readRequest() > collects extensions: passed",
    "readRequest() > refuses an unknown flag: passed",
    "readRequest(): passed",
    "tally() > counts nested files: passed",
    "tally() > is printed by main(): passed",
    "tally() > keeps to the extensions: passed",
    "tally(): passed",
  ]);
  assert.equal(result.code, 0);
});

withStd(
  "a fault in the example is drawn at @std/assert and @std/expect",
  async (project, run) => {
    project.write({
      "tally.ts": project.read("tally.ts").replace(
        "files: 0, lines: 0",
        "files: 5, lines: 7",
      ),
    });
    const result = await run();
    assert.deepEqual(result.outcomes, {
      "readRequest()": "passed",
      "tally()": "failed",
    });
    assert.deepEqual(result.test("tally()").failures.map(({ hook }) => hook), [
      'step "counts nested files"',
      'step "keeps to the extensions"',
      'step "is printed by main()"',
    ]);
    assert.match(
      result.stdout,
      /assertEquals\(total\.lines, 3\);\n +\| +\|\n +\| +10\n/,
    );
    assert.match(
      result.stdout,
      /expect\(total\.files\)\.toBe\(1\);\n +\| +\|\n +\| +6\n/,
    );
    assert.equal(result.code, 1);
  },
);

withStd("the library's messages stay as they are", async (project, run) => {
  // A call through another name is not rewritten, so it gives the library's own message.
  project.write({
    "message_test.ts": `import { assertEquals } from "@std/assert";
import { expect } from "@std/expect";
const [plainEquals, plainExpect] = [() => assertEquals, () => expect];
const messageOf = (fail) => { try { fail(); } catch (error) { return error.message; } };
const list = [1];
Deno.test("plain", () => console.log(JSON.stringify([
  messageOf(() => plainEquals()(list, [2])), messageOf(() => plainExpect()(list).toEqual([2])),
])));
Deno.test("caught", () => console.log(JSON.stringify([
  messageOf(() => assertEquals(list, [2])), messageOf(() => expect(list).toEqual([2])),
])));
Deno.test("assert", () => assertEquals(list, [2]));
Deno.test("expect", () => expect(list).toEqual([2]));`,
  });
  const result = await run("message_test.ts");
  const printed = (title: string) => JSON.parse(result.test(title).output[0].text);
  const failures = ["assert", "expect"].map((title) => result.test(title).failures[0]);
  assert.match(printed("plain")[0], /^Values are not equal/);
  assert.deepEqual(printed("caught"), printed("plain"));
  assert.deepEqual(failures.map(({ message }) => message), printed("plain"));
  assert.ok(failures.every(({ explanation }) => explanation));
});

withStd(
  "FakeTime and the global hooks of bdd stay in their file",
  async (project, run) => {
    for (const name of ["a", "b", "c"]) {
      project.write({
        [`time/${name}_test.ts`]: `import { assertEquals } from "@std/assert";
import { beforeEach, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
let hooks = 0;
beforeEach(() => void hooks++);
it("${name}", async () => {
  using time = new FakeTime(0);
  const fired = [];
  setTimeout(() => fired.push(Date.now()), 3_600_000);
  await time.tickAsync(3_600_000);
  assertEquals([hooks, fired], [1, [3_600_000]]);
});`,
      });
    }
    for (const isolate of ["worker", "reset"]) {
      const result = await run(
        "time",
        "--concurrency=1",
        `--isolate=${isolate}`,
      );
      assert.deepEqual(
        verdictsOf(result).filter((line) => line.includes(">")),
        [
          "global > a: passed",
          "global > b: passed",
          "global > c: passed",
        ],
      );
      assert.equal(result.code, 0);
    }
  },
);

withStd(
  "@std/testing/snapshot records with -- --update, then compares",
  async (project, run) => {
    const write = (value: number) =>
      project.write({
        "shot_test.ts": `import { assertSnapshot } from "@std/testing/snapshot";
Deno.test("shot", async (t) => { await t.step("in", (t) => assertSnapshot(t, ${value})); });`,
      });
    const stored = (value: number) =>
      `export const snapshot = {};\n\nsnapshot[\`shot > in 1\`] = \`${value}\`;\n`;
    write(1);
    assert.equal((await run("shot_test.ts")).outcomes.shot, "failed");
    assert.equal((await run("shot_test.ts", "--", "--update")).code, 0);
    assert.equal(project.read("__snapshots__/shot_test.ts.snap"), stored(1));
    assert.equal((await run("shot_test.ts")).code, 0);
    write(2);
    const changed = await run("shot_test.ts");
    assert.match(
      changed.test("shot").failures[0].message,
      /^Snapshot does not match/,
    );
    assert.equal(
      (await run("shot_test.ts", "--isolate=reset", "--", "--update")).code,
      0,
    );
    assert.equal(project.read("__snapshots__/shot_test.ts.snap"), stored(2));
  },
);

withStd(
  "a filtered update of @std/testing/snapshot keeps what it did not run",
  async (project, run) => {
    project.write({
      "shot_test.ts": `import { assertSnapshot } from "@std/testing/snapshot";
for (const name of ["one", "two"]) Deno.test(name, (t) => assertSnapshot(t, name));`,
    });
    await run("shot_test.ts", "--", "--update");
    const stored = project.read("__snapshots__/shot_test.ts.snap");
    assert.equal((await run("shot_test.ts", "-g", "one", "--", "--update")).code, 0);
    assert.equal(project.read("__snapshots__/shot_test.ts.snap"), stored);
    assert.match(stored, /two 1/);
  },
);

withStd("the only of bdd fails the run, unless it is allowed", async (project, run) => {
  project.write({
    "only_test.ts": `import { describe, it } from "@std/testing/bdd";
describe("a", () => { it.only("b", () => {}); it("c", () => { throw new Error(); }); });`,
  });
  const result = await run("only_test.ts");
  assert.deepEqual([result.code, verdictsOf(result)], [1, ["a > b: passed", "a: passed"]]);
  assert.match(result.faults[0].failure.message, /fails the run as it does under deno test/);
  assert.doesNotMatch(result.stdout, /left out 0/);
  assert.equal((await run("only_test.ts", "--allow-only")).code, 0);
});
