import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

for (const isolate of ["worker", "process", "reset", "none"]) {
  e2e(`a failure is drawn and cleaned up after, with --isolate=${isolate}`, async (project) => {
    project.write({ "cart.ts": "export class Cart { total(): number { return 42; } }" });
    project.suite(`import { Cart } from "./cart.ts";
test("total", () => {
  const cart: Cart = new Cart();
  console.log("adding up");
  assert(cart.total() === 40);
});
test("fine", async (t) => { await sleep(1); t.is(1, 1); });
test.after.always(() => mark("cleanup"));`);
    for (const name of ["b", "c"]) {
      project.suite(`test("${name}", () => assert(true));`, `${name}.test.ts`);
    }
    const result = await project.run([`--isolate=${isolate}`]);
    assert.deepEqual(result.outcomes, {
      total: "failed",
      fine: "passed",
      b: "passed",
      c: "passed",
    });
    assert.deepEqual(result.test("total").failures[0].frames, [{
      file: "a.test.ts",
      line: 5,
      column: 3,
    }]);
    assert.deepEqual(result.test("total").output, [{ stream: "stdout", text: "adding up\n" }]);
    assert.ok(result.stdout.includes(`
    › 5 │ assert(cart.total() === 40);
                 |    |       |
                 |    42      false
                 Cart {}
`));
    assert.deepEqual(project.marks(), ["cleanup"]);
    assert.equal(result.stderr, "");
    assert.equal(result.code, 1);
  });
}
