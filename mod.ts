/**
 * What a test file imports: `test`, which is also the default export, `assert` and `mock`.
 *
 * @example
 * ```ts
 * import test, { assert } from "@avow/test";
 *
 * export function declareTests(cart: { total(): number }) {
 *   test("two pens cost 40", () => {
 *     assert(cart.total() === 40);
 *   });
 * }
 * ```
 *
 * @module
 */
export {
  registerCompletionHandler,
  test,
  test as default,
} from "./runner/dialects/ava/worker/test.ts";
export { type Mock, mock } from "./runner/dialects/ava/worker/mock.ts";
export { assert } from "./assert/mod.ts";
export type { Assert } from "./assert/types.ts";
export type * from "./runner/dialects/ava/worker/assertions/types.ts";
export type { TestFn } from "./runner/dialects/ava/worker/test_chain.ts";
export type * from "./runner/dialects/ava/worker/types.ts";
