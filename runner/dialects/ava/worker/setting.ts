// What the `t` of a test, a hook or an attempt is made from.
import type { Body } from "./declaration.ts";
import type { SharedContext } from "./shared_context.ts";
import type { Stubs } from "./stubs.ts";

/** A function as it was declared. */
export interface AnyImplementation {
  readonly body: Body;
  readonly args: readonly unknown[];
  /** Whether it ends at `t.end()`. */
  readonly cb: boolean;
}

/** What differs between the `t` of a test, of a hook and of an attempt. */
export interface Setting {
  readonly title: string;
  context(): SharedContext;
  passed(): boolean | undefined;
  log(text: string): void;
  addTeardown(teardown: () => unknown): void;
  stub(object: object, key: PropertyKey, value: unknown): ReturnType<Stubs["add"]>;
}
