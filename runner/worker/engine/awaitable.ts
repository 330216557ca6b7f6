// What a body may return to be waited for.
import { original } from "../platform/builtins.ts";

interface Awaitable {
  then?: unknown;
  subscribe?(observer: { next(): void; error(reason: unknown): void; complete(): void }): unknown;
}

/** What to wait for, when a body returns a promise or an observable. */
export function awaitableOf(result: Awaitable): PromiseLike<unknown> | undefined {
  if (typeof result.then === "function") return result as PromiseLike<unknown>;
  if (typeof result.subscribe !== "function") return undefined;
  // Stores and emitters have a `subscribe` too, but only an observable hands itself out like this.
  const key = (Symbol as { observable?: symbol }).observable ?? "@@observable";
  if (!(key in result) && !("@@observable" in result)) return undefined;
  return new original.Promise<void>((complete, error) => {
    result.subscribe!({ next() {}, error, complete });
  });
}
