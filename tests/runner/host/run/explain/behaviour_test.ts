import assert from "node:assert/strict";
import { behaviourOf } from "../../../../../runner/host/run/explain/behaviour.ts";

const numbers = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const failingWith = (...needed) => (others) =>
  Promise.resolve(needed.every((test) => others.includes(test)));

Deno.test("any one test that breaks another is found, be it earlier or overlapping", async () => {
  for (const culprit of numbers(0, 13)) {
    assert.deepEqual(await behaviourOf(failingWith(culprit), numbers(0, 9), numbers(9, 13)), {
      behaviour: "depends-on-others",
      others: [culprit],
    });
  }
});

Deno.test("two tests that break it together are among those named", async () => {
  const { others } = await behaviourOf(failingWith(5, 6), numbers(0, 16), []);
  assert.deepEqual(others, [4, 5, 6, 7]);
});

Deno.test("a test that fails by turns is flaky, and no other is blamed", async () => {
  for (const period of [2, 3]) {
    for (let runs of numbers(0, period)) {
      const fails = () => Promise.resolve(runs++ % period === 0);
      assert.deepEqual(await behaviourOf(fails, numbers(0, 8), []), { behaviour: "flaky" });
    }
  }
});
