/**
 * What a test file imports: `test`, which is also the default export, and `assert`.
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
export { registerCompletionHandler, test, test as default } from "./runner/declare/test.ts";
export { assert } from "./assert/mod.ts";
export type { Assert } from "./assert/types.ts";
export type * from "./runner/assertions/types.ts";
export type { TestFn } from "./runner/declare/test_chain.ts";
export type * from "./runner/declare/types.ts";
