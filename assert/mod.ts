/**
 * Assertions whose failures show the value of each part of the expression: an enhanced
 * `node:assert`, and `empower` for any other library. The diagrams need the calls to be rewritten,
 * which the runner, `@avow/test/register` and `@avow/test/vite` do. This module loads no parser.
 *
 * @module
 */
import { createAssert } from "./enhanced.ts";
import * as renderer from "./renderer.ts";
import type { Assert } from "./types.ts";

export { defaultOptions, empower } from "./empower.ts";
export { createFormatter } from "./render/formatter.ts";
export {
  AssertionRenderer,
  BinaryExpressionRenderer,
  DiagramRenderer,
  FileRenderer,
} from "./render/renderers.ts";
export type * from "./types.ts";

/**
 * All of `node:assert`. A rewritten call that fails also shows its source and its values.
 *
 * @example
 * ```ts
 * import { assert } from "@avow/test/assert";
 *
 * const found = ["cup", "pen"].find((item) => item.startsWith("p"));
 * assert(found);
 * assert.equal(found.length, 3);
 * ```
 */
export const assert: Assert = createAssert(() => renderer);

/**
 * The same as `assert.strict`: `equal`, `deepEqual` and their opposites compare strictly.
 *
 * @example
 * ```ts
 * import { strict as assert } from "@avow/test/assert";
 *
 * assert.notEqual(1, "1");
 * ```
 */
export const strict: Assert = assert.strict;

export default assert;
