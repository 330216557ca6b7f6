// The public `mock`. Like `test`, it finds the running file through a global.
import { runningRegistry } from "./test.ts";

/** Replaces modules for one test file. */
export interface Mock {
  /**
   * From now on `import` and `require` give `exports` in place of a module of the project, a
   * package or a `node:` module. `require` gives its `default` if it has no other export. The
   * specifier means what it would in an import at the place of the call.
   *
   * Static imports have run before any call, so load the code under test with `await import()`.
   * It is an error if that has imported the module already.
   */
  <Module extends object = Record<string, unknown>>(
    specifier: string,
    exports: Partial<NoInfer<Module>>,
  ): void;
  /** Imports a module itself, though it be mocked. */
  actual<Module extends object = Record<string, unknown>>(specifier: string): Promise<Module>;
}

/** Makes `mock` for whichever file is running. */
export function createMock(): Mock {
  const mock = (specifier: string, exports: object): void =>
    runningRegistry().mocks.replace(specifier, exports);
  const actual = (specifier: string): Promise<never> =>
    runningRegistry().mocks.actual(specifier) as Promise<never>;
  return Object.assign(mock, { actual });
}

/**
 * Replaces a module until the test file ends.
 *
 * @example
 * ```ts
 * import { assert, mock, test } from "@avow/test";
 *
 * type Os = typeof import("node:os");
 *
 * export async function declareTests() {
 *   mock<Os>("node:os", { ...await mock.actual<Os>("node:os"), hostname: () => "till-3" });
 *   const { hostname } = await import("node:os");
 *
 *   test("the till knows its name", () => {
 *     assert(hostname() === "till-3");
 *   });
 * }
 * ```
 */
export const mock: Mock = createMock();
