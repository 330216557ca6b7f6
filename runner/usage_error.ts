/** Bad flags, config or paths. The message names the cause and the remedy, and needs no stack. */
export class UsageError extends Error {
  override name = "UsageError";
}
