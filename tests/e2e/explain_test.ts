// `--explain`: what further runs find out about a failure, and what they must leave alone.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeProject as writeJestProject } from "./dialects/jest/support.ts";
import { e2e } from "./harness.ts";

const CART = `export const prices = { pen: 15, ink: 27 };
export function total(sku, count) {
  const price = prices[sku];
  if (!price) throw new Error(\`No price among \${Object.keys(prices).length}\`);
  return price * count;
}`;

const diagnosesOf = ({ events }) =>
  Object.fromEntries(
    events.filter(({ type }) => type === "diagnosis").map((
      { title, behaviour, others = [] },
    ) => [title, [behaviour, ...others.map(({ title }) => title)].join(" ")]),
  );

e2e("--explain finds the test that breaks another, and a flaky one", async (project) => {
  project.write({ "cart.js": CART }).suite(`
    import { existsSync, writeFileSync } from "node:fs";
    import { prices, total } from "./cart.js";
    test.serial("idle 1", (t) => t.pass());
    test.serial("removes (ink)", (t) => t.true(delete prices.ink));
    test.serial("idle 2", (t) => t.pass());
    test.serial("victim", (t) => t.is(total("ink", 2), 54));
    test.serial("flaky", (t) => {
      const isFirst = !existsSync("seen");
      writeFileSync("seen", "");
      t.false(isFirst);
      t.snapshot("only in the further runs");
    });`);
  const result = await project.run(["--explain"]);
  assert.deepEqual(diagnosesOf(result), {
    victim: "depends-on-others removes (ink)",
    flaky: "flaky",
  });
  assert.deepEqual([result.code, result.test("flaky").outcome], [1, "failed"]);
  assert.match(result.stdout, /It passes alone\. This test breaks it:\n +removes \(ink\)\n/);
  assert.match(result.stdout, /2 tests failed\n +3 tests passed/);
  assert.ok(!existsSync(join(project.root, "a.test.ts.snap.txt")));
  const variables =
    /Variables in total \(cart\.js:4:\d+\):\n +sku = "ink"\n +count = 2\n +price = undefined\n +prices = \{ pen: 15 \}\n/;
  assert.equal(variables.test(result.stdout), project.runtime !== "deno", result.stdout);
}, ["deno", "node24"]);

e2e("--explain reads variables in Jest's context", async (project) => {
  writeJestProject(project, {}, {
    "cart.js": CART,
    "a.test.js": `import { total } from "./cart.js";
      test("always", () => {
        const order = { sku: "nib" };
        total(order.sku, 1);
      });
      test("flaky", () => {
        const fs = require("fs"), isFirst = !fs.existsSync("seen");
        fs.writeFileSync("seen", "");
        expect(isFirst).toBe(false);
        expect(1).toMatchSnapshot();
      });`,
  });
  const result = await project.run(["--explain", "--reporter=dot", "--silent"]);
  assert.deepEqual(diagnosesOf(result), { always: "fails-alone", flaky: "flaky" });
  assert.ok(!existsSync(join(project.root, "__snapshots__/a.test.js.snap")));
  assert.match(
    result.stdout,
    /^\n {2}✘✘\n[^]*cart\.js:4:\d+\):\n +sku = "nib"[^]*order = \{ sku: "nib" \}/,
  );
}, ["node24"]);
