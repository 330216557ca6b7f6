import { Context } from "./execution_context.ts";
import { registerCompletionHandler } from "./test.ts";

/** What every file of a worker gets the same of, by name. A mark on one must not reach the next. */
export const SHARED_BY_FILES: Readonly<Record<string, unknown>> = {
  registerCompletionHandler,
  t: Context,
};
