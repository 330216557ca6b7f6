import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

e2e("the compiler of standard decorators loads, and a failure keeps its place", async (project) => {
  project.write({
    "package.json": '{ "type": "module" }',
    "a.test.ts": `import test from "ava";
const twice = () => (n: number) => n * 2;
class A { @twice x = 2; }
test("a", (t) => {
  t.is(new A().x, 5);
});`,
  });
  const [{ explanation, frames }] = (await project.run()).test("a").failures;
  assert.equal(explanation.values.at(-1).text, "4");
  assert.deepEqual([frames[0].line, frames[0].column], [5, 5]);
});
