// A value that follows the code that it was set for into timers, promises and callbacks.
import { builtin } from "./node_modules.ts";

/** As much of `AsyncLocalStorage` as the runner uses. */
export interface AsyncContext<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, act: () => Result): Result;
  /** Stops following code until the next `run`. */
  disable(): void;
}

/** Makes a context that holds nothing yet. */
export function createAsyncContext<Value>(): AsyncContext<Value> {
  return new (builtin("node:async_hooks").AsyncLocalStorage)<Value>();
}
