// What `@avow/test` and `ava` are under the runner: the exports of mod.ts, at less cost.
import type { Substitute } from "../../../worker/loader/registry.ts";
import { createLightAssert } from "./light_assert.ts";
import { createMock } from "./mock.ts";
import { createRunningTest, registerCompletionHandler } from "./test.ts";

/** Makes the module. Each file has its own, so that a mark on an export reaches no other. */
export function createTestModule(): Substitute {
  const test = createRunningTest();
  const exports = {
    test,
    default: test,
    assert: createLightAssert(),
    mock: createMock(),
    registerCompletionHandler,
  };
  // `require("ava")` gives the function itself, which no ES module can stand for.
  const required = new Proxy(test, {
    get: (_, key) => Reflect.get(Object.hasOwn(exports, key) ? exports : test, key),
  });
  return { imported: () => exports, required: () => required };
}
