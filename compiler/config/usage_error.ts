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
  /** Always `"UsageError"`. */
  override name = "UsageError";
}
