// Keeps where a spy was called from, which the spies of Vitest and of Jest do not.
import { original } from "../platform/builtins.ts";

/** As many as a report lists. */
const MOST_KEPT = 10;
const { defineProperty, getOwnPropertyDescriptor } = Object;

// By each call's list of arguments. A stack is only turned into text if it is read.
const origins = new WeakMap<object, Error>();

/**
 * Watches the `mock` property of a spy. Both libraries add to its `calls`, and then read its
 * `invocationCallOrder` to add to that.
 */
export function noteCallSites(state: { readonly calls: readonly object[] }): void {
  let order: unknown = getOwnPropertyDescriptor(state, "invocationCallOrder")?.value;
  // A stack keeps its functions and their receivers alive, which a test of memory could tell.
  if (order === undefined || "gc" in globalThis) return;
  defineProperty(state, "invocationCallOrder", {
    get(): unknown {
      const { calls } = state;
      const args = calls.length <= MOST_KEPT && calls[calls.length - 1];
      if (args && !origins.has(args)) origins.set(args, new original.Error());
      return order;
    },
    set: (value) => void (order = value),
  });
}

/** The stack of the call that had this very list of arguments. */
export function stackOfCall(args: object): string | undefined {
  return origins.get(args)?.stack;
}
