/**
 * Bad flags, config or paths. The message names the cause and the remedy, and needs no stack.
 *
 * @example
 * ```ts
 * import { run, UsageError } from "@avow/test/runner";
 *
 * const refusal = await run({ timeout: "soon" }).next().catch((error) => error);
 * if (!(refusal instanceof UsageError)) throw new Error("The timeout was accepted.");
 * ```
 */
export class UsageError extends Error {
  /** `"UsageError"`, or `"ConfigError"` for a JSON config that cannot be read or followed. */
  override name = "UsageError";

  /** Goes by name: the compiler has an error of its own, and each bundle its own copy of a class. */
  static override [Symbol.hasInstance](error: unknown): boolean {
    return error instanceof Error && /^(Usage|Config)Error$/.test(error.name);
  }
}
