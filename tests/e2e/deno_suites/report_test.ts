// Deno's JUnit report lists a test or a step under the module that declared it.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

const FILES = {
  "package.json": null,
  // As in @std/testing/bdd, the library declares the steps.
  "bdd.js": `export const steps = (all) => async (t) => {
      for (const [name, body] of Object.entries(all)) await t.step(name, body);
    };
    export const declare = (title, body) => Deno.test(title, body);`,
  "a_test.js": `import { declare, steps } from "./bdd.js";
    Deno.test("cart", steps({ adds() {}, pays: steps({ late() {} }) }));
    Deno.test("own", async (t) => void await t.step("step", () => {}));
    Deno.test("own > no step", () => {});
    declare("shared", () => {});`,
  "b_test.js": `import { declare, steps } from "./bdd.js";
    Deno.test("cart", steps({ adds() {}, pays: steps({ late() { throw new Error("declined"); } }) }));
    declare("shared", () => { throw new Error("only in b"); });`,
};

const EXPECTED = [
  "a_test.js cart passed: adds passed, pays passed, pays/late passed",
  "a_test.js own > no step passed: ",
  "a_test.js own passed: step passed",
  "a_test.js shared passed: ",
  "b_test.js cart failed: adds passed, pays failed, pays/late failed",
  "b_test.js shared failed: ",
];

for (
  const [how, args, avow] of [
    ["the whole command", ["deno", "test", "-A", "--coverage"], {}],
    ["each file", ["deno", "test", "-A"], { handOver: ["**"] }],
  ]
) {
  e2e(`tests and steps keep their files when Deno gets ${how}`, async (project) => {
    const { code, events, stdout } = await project.write({
      ...FILES,
      "deno.json": JSON.stringify({ avow }),
    }).run(args);
    const tests = events.filter((event) => event.type === "test-end");
    const lines = tests.map(({ file, title, outcome, steps = [] }) =>
      `${file} ${title} ${outcome}: ` +
      steps.map(({ path, outcome }) => `${path.join("/")} ${outcome}`).join(", ")
    );
    assert.deepEqual([code, lines.sort()], [1, EXPECTED]);
    assert.match(stdout, /deno test runs 2 files/);
    assert.match(stdout, /declined/);
  }, ["deno"]);
}

e2e(
  "a filter leaves out tests before the chosen one too, and an early end does not",
  async (project) => {
    project.write({
      "package.json": null,
      "deno.json": JSON.stringify({ avow: { handOver: ["**"] } }),
      "a_test.js": `Deno.test("one", () => {}); Deno.test("two", () => { throw 1; });
      Deno.test("three", () => {});`,
    });
    const run = async (...args) => {
      const { code, outcomes } = await project.run(args);
      return [code, outcomes];
    };
    const chosen = [0, { three: "passed" }];
    assert.deepEqual(await run("deno", "test", "--filter=three"), chosen);
    assert.deepEqual(await run("deno", "test", "--filter=three", "--coverage"), chosen);
    assert.deepEqual(await run("--fail-fast"), [1, {
      one: "passed",
      two: "failed",
      three: "not-run",
    }]);
  },
  ["deno"],
);
