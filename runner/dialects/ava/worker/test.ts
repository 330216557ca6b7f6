// The public `test`. It finds the running file through a global, so that every copy of avow that a
// project happens to load declares into the same run.
import { createTest, type Modifiers, type TestFn } from "./test_chain.ts";
import type { TestMeta } from "./types.ts";

/** The file that is being run, as `test` sees it. */
export interface TestRegistry {
  declare(modifiers: Modifiers, args: unknown[]): void;
  readonly mocks: {
    replace(specifier: string, exports: object): void;
    actual(specifier: string): Promise<object>;
  };
  readonly meta: TestMeta;
  readonly completionHandlers: (() => unknown)[];
}

const holder = ((globalThis as Record<symbol, unknown>)[Symbol.for("avow.registry.1")] ??= {}) as {
  current?: TestRegistry;
};

/** Makes `test` declare into this file from now on. */
export function setRegistry(registry: TestRegistry): void {
  holder.current = registry;
}

/** The file that is being run. Throws if there is none. */
export function runningRegistry(): TestRegistry {
  if (holder.current) return holder.current;
  throw new Error(
    "This file declares avow tests, but avow is not running it. Run it with the avow command, " +
      "such as `deno run -A jsr:@avow/test/cli` or `npx avow`.",
  );
}

/**
 * Declares a test. Words after it, in any order, change what is declared: `serial`, `only`, `skip`,
 * `todo`, `failing`, `cb`, `group`, the hooks `before`, `after`, `beforeEach` and `afterEach`, and
 * `always`.
 *
 * @example
 * ```ts
 * import { assert, test } from "@avow/test";
 *
 * export function declareCartTests(prices: number[]) {
 *   test("the total is the sum of the prices", () => {
 *     assert(prices.reduce((sum, price) => sum + price, 0) === 40);
 *   });
 *   test.after.always("empty the cart", () => prices.splice(0));
 * }
 * ```
 */
export const test: TestFn = createRunningTest();

/** Makes a `test` that declares into whichever file is running. */
export function createRunningTest(): TestFn {
  return createTest(
    (modifiers, args) => runningRegistry().declare(modifiers, args),
    () => runningRegistry().meta,
  );
}

/**
 * Calls a function when the file's tests and hooks have all ended. It may call `process.exit()`.
 * AVA suites use this to get past open handles, which never hold avow up.
 *
 * @example
 * ```ts
 * import { registerCompletionHandler } from "@avow/test";
 *
 * export function closeAtEnd(server: { close(): void }) {
 *   registerCompletionHandler(() => server.close());
 * }
 * ```
 */
export function registerCompletionHandler(handler: () => unknown): void {
  runningRegistry().completionHandlers.push(handler);
}
